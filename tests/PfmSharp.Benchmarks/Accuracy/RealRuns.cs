using System.Globalization;
using PfmSharp.Core.Responses;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>Reads the human runs that may lie beside the checkout. docs/detect-accuracy.md gives their sources.</summary>
internal static class RealRuns
{
    public static string Folder { get; } = Bench.Shared("reference", "real");

    public static (string Name, Func<ScoredRun> Load)[] Tasks { get; } =
    [
        ("localizer", Localizer),
        ("pictures1", () => Volume("pictures1", "pictures") with { Stimuli = [Trials("pictures1", _ => true)] }),
        ("pictures3", () => Volume("pictures3", "pictures") with { Stimuli = [Trials("pictures3", _ => true)] }),
        ("haxby", Haxby),
        ("rapid", () => Volume("rapid", "rapid") with { Stimuli = [Trials("rapid", IsHeard), Trials("rapid", kind => !IsHeard(kind))] }),
        ("mt", MotionArea),
    ];

    public static ScoredRun Localizer() => Volume("localizer", "localizer") with { Stimuli = [Trials("localizer", _ => true)] };

    /// <summary>The parcels of three people at rest, at the second echo.</summary>
    public static ScoredRun Rest()
    {
        var files = Directory.GetFiles(Path.Combine(Folder, "rest_echoes"), "*echo-2_bold.tsv.gz").Order(StringComparer.Ordinal);
        var tables = files.Select(file => Dataset.Open(file).Table);
        return ScoredRun.InSlices([.. tables.SelectMany(table => Enumerable.Range(0, table.Columns).Select(table.Column))], 2.47, 1);
    }

    private static bool IsHeard(string kind) => kind.Contains("audio", StringComparison.Ordinal);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string[] Lines(string name) => [.. File.ReadLines(Path.Combine(Folder, name)).Where(line => line.Trim().Length > 0)];

    private static ScoredRun Volume(string name, string mask)
    {
        var bold = Dataset.Open(Path.Combine(Folder, $"{name}_bold.nii.gz"));
        var frames = bold.Load(null, Workers.Single);
        var inside = Dataset.Open(Path.Combine(Folder, $"{mask}_mask.nii.gz")).Load(null, Workers.Single)[0];
        int[] voxels =
            [.. Enumerable.Range(0, inside.Length).Where(voxel => inside[voxel] > 0 && frames.Any(f => f[voxel] != frames[0][voxel]))];
        var series = Array.ConvertAll(voxels, voxel => Signal.Of(frames.Length, t => frames[t][voxel]));
        return new ScoredRun(series, bold.Header.Tr.Value, (VolumeSpace)bold.Space, voxels);
    }

    private static Trial[] Trials(string name, Predicate<string> keep)
    {
        var rows = Array.ConvertAll(Lines($"{name}_events.tsv"), line => line.Split('\t'));
        string Cell(string[] row, string column) => row[Array.IndexOf(rows[0], column)];
        return [.. rows.Skip(1).Where(row => keep(Cell(row, "trial_type")))
            .Select(row => new Trial(Number(Cell(row, "onset")), Number(Cell(row, "duration"))))];
    }

    // Twelve runs of 121 scans. The labels allow for the response's delay, so each block of nine began two scans before its first label.
    private static ScoredRun Haxby()
    {
        var run = Volume("haxby_slice", "haxby_slice");
        var shown = Array.ConvertAll(Lines("haxby_slice_labels.txt"), line => !line.StartsWith("rest", StringComparison.Ordinal));
        var blocks = Enumerable.Range(1, shown.Length - 1).Where(t => shown[t] && !shown[t - 1])
            .Select(t => new Trial((t - 2) * run.Tr, shown.Skip(t).TakeWhile(on => on).Count() * run.Tr));
        return run with { Stimuli = [[.. blocks]], Starts = [.. Enumerable.Range(0, 12).Select(i => 121 * i)] };
    }

    private static ScoredRun MotionArea()
    {
        var trials =
            Lines("mt_event_related_events.1D").Index().Where(line => Number(line.Item) != 0).Select(line => new Trial(2 * line.Index, 0));
        return ScoredRun.InSlices([Array.ConvertAll(Lines("mt_event_related_bold.1D"), Number)], 2, 1) with { Stimuli = [[.. trials]] };
    }
}
