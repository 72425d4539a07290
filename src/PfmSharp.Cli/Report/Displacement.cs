using PfmSharp.IO;
using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Report;

/// <summary>The framewise displacement of a run, in mm.</summary>
/// <param name="File">Where it is from.</param>
/// <param name="Values">One for each row of the file.</param>
internal sealed record Displacement(string File, double[] Values)
{
    private const string Column = "framewise_displacement";

    /// <summary>From a table with fMRIPrep's column, or with just one.</summary>
    public static Displacement Read(Dataset dataset)
    {
        if (dataset.Table is { Columns: 1 } table)
        {
            return new Displacement(dataset.Name.Path, table.Column(0));
        }

        return In(dataset) ?? throw new DatasetException(dataset.Name.Text, $"is neither one column of numbers nor a table with '{Column}'");
    }

    /// <summary>Null unless it is a table with fMRIPrep's column.</summary>
    public static Displacement? In(Dataset dataset) => dataset.Table?.Names.ToList().IndexOf(Column) is >= 0 and int column
        ? new Displacement(dataset.Name.Path, dataset.Table!.Column(column))
        : null;

    /// <summary>fMRIPrep's table of confounds in a run's folder.</summary>
    public static string? ConfoundsBeside(string run)
    {
        string entities = BidsName.Of(run).Without("space", "cohort", "res", "den", "hemi", "echo", "desc");
        string path = Path.Join(Path.GetDirectoryName(run), $"{entities}_desc-confounds_timeseries.tsv");
        return System.IO.File.Exists(path) ? path : null;
    }

    /// <summary>Its values at the input's chosen scans. It must have a row for each scan of the input's file, or for each of those.</summary>
    public Displacement At(Dataset input)
    {
        int whole = input.Name.IsInline ? input.FrameCount : Dataset.Open(input.Name.Path + (input.Name.Transposed ? "'" : "")).FrameCount;
        if (Values.Length == whole && input.Scans.Max() < whole)
        {
            return this with { Values = [.. input.Scans.Select(scan => Values[scan])] };
        }

        if (Values.Length != input.FrameCount)
        {
            throw new DatasetException(File, $"has {Words.Count(Values.Length, "row")}, but the input has {input.FrameCount:N0} scans");
        }

        return this;
    }
}
