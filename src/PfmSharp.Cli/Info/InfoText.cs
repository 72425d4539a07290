using System.Text;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Info;

/// <summary>The facts of a dataset for a person, one a line.</summary>
internal static class InfoText
{
    private const int NameWidth = 12;
    private const int ItemsShown = 12;

    public static string Format(DatasetFacts facts)
    {
        var (dataset, header) = (facts.Dataset, facts.Dataset.Header);
        var text = new StringBuilder();
        void Show(string name, params IEnumerable<string?> lines)
        {
            foreach (string? line in lines.Where(line => !string.IsNullOrEmpty(line)))
            {
                text.Append(name.PadRight(NameWidth)).Append(InertText.OneLine(line!)).Append('\n');
                name = "";
            }
        }

        Show("file", header.Files);
        Show("format", $"{header.Format} ({header.Storage})");
        Show("table", dataset.Table is { } table ? $"{table.Rows} rows, {table.Columns} columns" : null);
        Show(header.Space is VolumeSpace ? "grid" : "space", header.Space.Describe());
        if (header.Space is VolumeSpace grid)
        {
            Show("affine", grid.Affine.Values.Chunk(4).Select(row => string.Join(' ', row.Select(value => Numbers.Brief(value).PadLeft(13)))));
            Show("position", $"+{grid.View} view, {grid.Template} space{(grid.Nifti is { } nifti ? $"; from the {nifti.Source}" : "")}");
        }

        Show("frames", Numbers.Exact(header.FrameCount));
        Show("TR", facts.Tr.Seconds is { } tr ? $"{Numbers.Brief(tr)} s, from {facts.Tr.Origin}" : "unknown");
        Show("header TR", header.Tr is { } stored && stored != facts.Tr.Seconds ? $"{Numbers.Brief(stored)} s" : null);
        Show("start time", facts.Clock is { } clock ? $"{Numbers.Brief(clock.Start)} s, {clock.Origin}" : null);
        Show("slice times", facts.Clock?.Slices is { } slices
            ? $"{slices.Seconds.Length} along {slices.AxisName}, up to {Numbers.Brief(slices.Seconds.Max())} s, from {Sidecar.Describe(slices.Source)}"
            : null);
        Show("echo time", facts.Sidecar.EchoTime is { } echo ? $"{Numbers.Brief(echo.Seconds)} s, from the sidecar {echo.File}" : null);
        Show("scaling", header.Scaling ?? "none");
        Show("names", Abridged(header.Space.Names));
        Show("labels", Abridged(header.Labels));
        Show("statistics", Abridged([.. header.Statistics.Select((statistic, frame) =>
            statistic is null ? null : $"#{frame} {Describe(statistic)}").OfType<string>()]));
        Show("values", facts.Values is { } values && values.Minimum <= values.Maximum ? $"{Numbers.Brief(values.Minimum)} to {Numbers.Brief(values.Maximum)}" : null);
        Show("history", header.History.Split('\n'));
        Show("warnings", facts.Warnings);
        return text.ToString();
    }

    private static string Describe(Statistic statistic) =>
        statistic.Parameters.Length == 0 ? statistic.Symbol : $"{statistic.Symbol}({string.Join(", ", statistic.Parameters.Select(Numbers.Brief))})";

    private static string Abridged(IReadOnlyList<string> items) =>
        string.Join(", ", items.Take(ItemsShown)) + (items.Count > ItemsShown ? $", ... ({items.Count} in all; -json lists them)" : "");
}
