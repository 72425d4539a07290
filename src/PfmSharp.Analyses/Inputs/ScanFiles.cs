using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Reads where the runs of a joined dataset start, and which scans are left out.</summary>
internal static class ScanFiles
{
    /// <param name="context">For the files.</param>
    /// <param name="run">Whose scans they list.</param>
    /// <param name="concat">The file of each run's first scan; null for one run.</param>
    /// <param name="censor">The file with 1 for each scan that is kept and 0 for the others; null keeps all.</param>
    /// <param name="listed">Further scans to leave out, ascending.</param>
    public static ScanLayout Read(AnalysisContext context, Run run, string? concat, string? censor, int[] listed)
    {
        var layout = new ScanLayout(
            run.FrameCount,
            concat is null ? null : RunStarts(concat, ReadList(context, concat), run.FrameCount),
            censor is null ? null : Announced(context, censor, Kept(censor, ReadList(context, censor), run.FrameCount)));
        if (listed is not [.., int last])
        {
            return layout;
        }

        string setting = Setting.Named("CENSORTR");
        if (last >= layout.Scans)
        {
            throw new RunException($"{setting} lists scan {last}, but the scans of {run.Request.Input} are 0 to {layout.Scans - 1}.");
        }

        context.Note("censored-by-list", $"{Words.Count(listed.Length, "scan")} censored by {setting}", listed.Length);
        return layout.Without(listed);
    }

    private static bool[] Announced(AnalysisContext context, string name, bool[] kept)
    {
        int censored = kept.AsSpan().Count(false);
        string text = $"{name} leaves out {censored:N0} of {Words.Count(kept.Length, "scan")}";
        context.Report(2 * censored > kept.Length
            ? Diagnostic.Warning("mostly-censored", text, "1 keeps a scan and 0 leaves it out; if the file marks the bad scans, invert it", censored)
            : Diagnostic.Note("censored", text, censored));
        return kept;
    }

    private static double[] ReadList(AnalysisContext context, string name)
    {
        Dataset dataset = context.Open(name);
        dataset.RefuseMissing();
        TextTable table = context.TableOf(dataset);
        if (table.Rows > 1 && table.Columns > 1)
        {
            throw new DatasetException(
                name, $"has {table.Rows} rows and {table.Columns} columns, but one row or column is needed; choose one, as in '{name}[0]'");
        }

        return table.Values.ToArray();
    }

    private static int[] RunStarts(string name, double[] starts, int scans)
    {
        for (int i = 0; i < starts.Length; i++)
        {
            bool rises = i == 0 ? starts[i] == 0 : starts[i] > starts[i - 1];
            if (!rises || starts[i] != Math.Floor(starts[i]) || starts[i] >= scans)
            {
                string rule = $"{Setting.Named("concat")} needs whole numbers that rise from 0 and stay below the {scans} scans";
                throw new DatasetException(name, $"{rule}, but number {i + 1} is {Numbers.Brief(starts[i])}");
            }
        }

        return Array.ConvertAll(starts, start => (int)start);
    }

    private static bool[] Kept(string name, double[] values, int scans)
    {
        if (values.Length != scans)
        {
            throw new DatasetException(name, $"the censor file has {Words.Count(values.Length, "value")}, but the input has {scans} time points");
        }

        if (Array.FindIndex(values, value => value is not (0 or 1)) is >= 0 and int odd)
        {
            throw new DatasetException(name, $"a censor file holds 1 (keep) and 0 (leave out), but this has {Numbers.Brief(values[odd])}");
        }

        return Array.ConvertAll(values, value => value == 1);
    }
}
