using System.Text.RegularExpressions;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>
/// Reads the timing of one condition, which is named after the file: FSL's three columns, AFNI's row of onsets for each
/// run, or one column of onsets.
/// </summary>
internal static partial class TimingFile
{
    private const string Weight = "weight";

    /// <summary>Null for a file that starts with words.</summary>
    public static (Trial[] Trials, string[] Columns)? Read(string path, double[] runStarts, string? condition, Action<Diagnostic> report)
    {
        List<StringTable.Row> rows = StringTable.RaggedRows(path, first => first == "*" || Married().IsMatch(first));
        if (rows.Count == 0)
        {
            return null;
        }

        if (condition is not null)
        {
            throw new DatasetException(path, $"has no names of columns, so {Setting.Named("condition")} cannot choose one");
        }

        string type = InertText.OneLine(Extensions.Stem(Path.GetFileName(path)));
        bool isPlain = rows.TrueForAll(row => Array.TrueForAll(row.Cells, cell => Numbers.Finite(cell) is not null));

        // Three rising numbers in a row for each run are AFNI's onsets; FSL's weight seldom exceeds its duration and onset.
        bool Rises(StringTable.Row row) => row.Cells.Select(Numbers.Finite).Order().SequenceEqual(row.Cells.Select(Numbers.Finite));
        bool isFsl = isPlain && rows.TrueForAll(row => row.Cells.Length == 3) && !(rows.Count == runStarts.Length && rows.TrueForAll(Rises));
        bool isColumn = rows.Count != runStarts.Length && rows.TrueForAll(row => row.Cells.Length == 1);
        if (!isFsl && !isColumn && rows.Count != runStarts.Length)
        {
            throw new DatasetException(path, $"has no column 'onset', so it is read as AFNI's rows of onsets, one for each run; but it has "
                + $"{Words.Count(rows.Count, "row")}, and the input {Words.Count(runStarts.Length, "run")}");
        }

        string form = isFsl ? "FSL's onsets, durations and weights" : isColumn ? "a column of onsets" : "AFNI's row of onsets for each run";
        report(Diagnostic.Note("timing-file", $"{path}: read as {form}, for the condition {type}"));
        Trial[] trials =
        [
            .. from row in rows.Index()
               from word in isFsl ? [$"{row.Item.Cells[0]}*{row.Item.Cells[2]}:{row.Item.Cells[1]}"] : row.Item.Cells
               where word != "*"
               select Parse(path, row.Item.Line, word, isFsl || isColumn ? 0 : runStarts[row.Index], type),
        ];

        // FSL's file for a condition without trials is one row of zeros.
        trials = Array.FindAll(trials, trial => !isFsl || trial.Onset != 0 || trial.Duration != 0 || Numbers.Finite(trial.Cells![Weight]) != 0);
        return (trials, Array.Exists(trials, trial => trial.Cells![Weight] is not null) ? [Weight] : []);
    }

    private static Trial Parse(string path, int line, string word, double start, string type)
    {
        GroupCollection parts = Married().Match(word).Groups;
        double? duration = parts["duration"].Success ? Numbers.Finite(parts["duration"].Value) : 0;
        if (Numbers.Finite(parts["onset"].Value) is not { } onset || duration is not >= 0)
        {
            throw new DatasetException(path, $"line {line}: {InertText.Excerpt(word)} is not a trial's time in seconds");
        }

        var cells = new Dictionary<string, string?> { [Weight] = parts[Weight].Success ? parts[Weight].Value : null };
        return new Trial(start + onset, duration.Value, type) { Cells = cells };
    }

    // AFNI marries weights and a duration to an onset: 12.5*0.8:3.
    [GeneratedRegex(@"^(?<onset>[-+]?[.\d][-+.\deE]*)(\*(?<weight>[^:]+))?(:(?<duration>.+))?$")]
    private static partial Regex Married();
}
