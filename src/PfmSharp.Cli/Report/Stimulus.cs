using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Report;

/// <summary>One row of an events file, in seconds.</summary>
internal readonly record struct Trial(double Onset, double Duration, string Type);

/// <summary>The trials of a BIDS events file.</summary>
internal sealed record Stimulus(string File, IReadOnlyList<Trial> Trials)
{
    /// <summary>Far more than can be told apart on a plot; it bounds the page's size.</summary>
    private const int MostTrials = 20_000;

    private const int LongestType = 60;
    private const string Missing = "n/a", Suffix = "_events.tsv";

    public static Stimulus Read(string path)
    {
        using var text = new StreamReader(new MemoryStream(FileErrors.WhileReading(path, () => InputFile.Inspect(path).ReadHeaderFile())));
        string[] names = Cells(text.ReadLine() ?? "");
        (int onset, int duration, int type) = (Array.IndexOf(names, "onset"), Array.IndexOf(names, "duration"), Array.IndexOf(names, "trial_type"));
        if (onset < 0)
        {
            throw new DatasetException(path, "an events file is separated by tabs, and its first line names a column 'onset'");
        }

        if (names is ["onset", "duration", "amplitude", "t", "scan", "voxel", ..])
        {
            throw new DatasetException(path, "lists the events that pfm detect found, and not a stimulus");
        }

        var trials = new List<Trial>();
        for (int line = 2; text.ReadLine() is { } row; line++)
        {
            string[] cells = Cells(row);
            string? Cell(int column) => column >= 0 && column < cells.Length && cells[column] is not ("" or Missing) ? cells[column] : null;
            double? Seconds(int column, double least) => Cell(column) is not { } cell ? null
                : Numbers.Finite(cell) is { } value && value >= least ? value
                : throw new DatasetException(path, $"line {line}: {InertText.Excerpt(cell)} is not a valid {names[column]} in seconds");

            if (Seconds(onset, double.MinValue) is { } start)
            {
                string name = Cell(type) ?? "stimulus";
                trials.Add(new Trial(start, Seconds(duration, 0) ?? 0, InertText.OneLine(name[..Math.Min(name.Length, LongestType)])));
            }
        }

        return trials.Count <= MostTrials ? new Stimulus(path, trials)
            : throw new DatasetException(path, $"has {trials.Count:N0} trials, and a page can draw at most {MostTrials:N0}");
    }

    /// <summary>The events file in a run's folder that applies to it: of those whose entities the run's name has too, the one with most.</summary>
    public static string? Beside(string run)
    {
        string[] entities = Extensions.Stem(Path.GetFileName(run)).Split('_');
        string folder = Path.GetDirectoryName(run) ?? "";
        return (from path in Directory.EnumerateFiles(folder.Length == 0 ? "." : folder, "*" + Suffix, new EnumerationOptions { MatchCasing = MatchCasing.CaseSensitive })
                let name = Path.GetFileName(path)
                let own = name[..^Suffix.Length].Split('_')

                // Outside BIDS, run_events.tsv may as well be a list of the events found in run.nii.
                where own.All(entities.Contains) && (entities[^1] == "bold" || own.Any(entity => entity.StartsWith("task-", StringComparison.Ordinal)))
                select Path.Join(folder, name)).Order(StringComparer.Ordinal).MaxBy(path => Path.GetFileName(path).Count('_'));
    }

    private static string[] Cells(string line) => Array.ConvertAll(line.Split('\t'), cell => cell.Trim().Trim('"'));
}
