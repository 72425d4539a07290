using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>One row of an events file, in seconds.</summary>
internal readonly record struct Trial(double Onset, double Duration, string Type);

/// <summary>The trials of a BIDS events file.</summary>
internal sealed record Stimulus(string File, IReadOnlyList<Trial> Trials)
{
    /// <summary>Far more than can be told apart on a plot; it bounds the page's size.</summary>
    private const int MostTrials = 20_000;

    private const int LongestType = 60;
    private const string Suffix = "_events.tsv";

    /// <summary>How the list of pfm detect starts, which has the name of a stimulus but is none.</summary>
    public static string[] DetectedColumns => ["onset", "duration", "amplitude", "t", "scan", "voxel"];

    /// <summary>The rows that were left out for having no onset.</summary>
    public int WithoutOnset { get; private init; }

    /// <summary>The trials that were given a duration of 0 for having none.</summary>
    public int WithoutDuration { get; private init; }

    /// <summary>For an analysis that rests on the trials: protects the file, and says what was assumed in reading it.</summary>
    public static Stimulus Read(string path, AnalysisContext context)
    {
        context.Outputs.Protect(path);
        Stimulus stimulus = Read(path);
        if (stimulus.WithoutOnset is > 0 and int rows)
        {
            context.Warn("trials-without-onset", $"{path}: {Words.Count(rows, "row")} left out for having no onset", count: rows);
        }

        if (stimulus.WithoutDuration is > 0 and int brief)
        {
            context.Note("trials-without-duration", $"{path}: {Words.Count(brief, "trial")} without a duration taken as brief", brief);
        }

        return stimulus;
    }

    public static Stimulus Read(string path)
    {
        using var table = StringTable.Open(path, key: "onset");
        (int onset, int duration, int type) = (table.Find("onset"), table.Find("duration"), table.Find("trial_type"));
        if (onset < 0)
        {
            throw new DatasetException(path, "an events file starts with a line of names, and one of its columns is 'onset'");
        }

        if (table.Names.AsSpan().StartsWith(DetectedColumns))
        {
            throw new DatasetException(path, "lists the events that pfm detect found, and not a stimulus");
        }

        var trials = new List<Trial>();
        (int rows, int withoutDuration) = (0, 0);
        foreach (StringTable.Row row in table.Rows())
        {
            rows++;
            if (Seconds(table, row, onset, least: double.MinValue) is { } start)
            {
                string name = row[type] ?? "stimulus";
                string shown = InertText.OneLine(name[..Math.Min(name.Length, LongestType)]);
                double? length = Seconds(table, row, duration, least: 0);
                withoutDuration += length is null ? 1 : 0;
                trials.Add(new Trial(start, length ?? 0, shown));
            }
        }

        if (trials.Count > MostTrials)
        {
            throw new DatasetException(path, $"has {trials.Count:N0} trials, and at most {MostTrials:N0} can be used");
        }

        return new Stimulus(path, trials) { WithoutOnset = rows - trials.Count, WithoutDuration = withoutDuration };
    }

    /// <summary>The events file that applies to a run by BIDS's inheritance: in the nearest folder, the one with most of its entities.</summary>
    public static string? Beside(string run)
    {
        var image = BidsName.Of(run);
        string own = Path.GetDirectoryName(Path.GetFullPath(run))!;
        List<string> above = image.IsOfSubject ? SidecarFiles.Folders(own).FindAll(folder => folder != own) : [];
        return above.Append(Path.GetDirectoryName(run) ?? "").Reverse().Select(folder => In(folder, image)).FirstOrDefault(path => path is not null);
    }

    // Outside BIDS, run_events.tsv may as well be a list of the events found in run.nii.
    private static string? In(string folder, BidsName image) =>
        Directory.EnumerateFiles(folder.Length == 0 ? "." : folder, "*" + Suffix, new EnumerationOptions { MatchCasing = MatchCasing.CaseSensitive })
            .Select(path => BidsName.Of(Path.Join(folder, Path.GetFileName(path))))
            .Where(events => events.AppliesTo(image) && (image.Suffix == "bold" || events["task"] is not null))
            .OrderBy(events => events.Path, StringComparer.Ordinal)
            .MaxBy(events => events.Parts.Length)?.Path;

    private static double? Seconds(StringTable table, StringTable.Row row, int column, double least)
    {
        if (row[column] is not { } cell || cell is "NA" or "NaN" or "nan")
        {
            return null;
        }

        if (Cell.Parse(cell) is not { Kind: CellKind.Number, Repeats: 1, Value: var value } || value < least)
        {
            throw new DatasetException(table.Path, $"line {row.Line}: {InertText.Excerpt(cell)} is not a valid {table.Names[column]} in seconds");
        }

        return value;
    }
}
