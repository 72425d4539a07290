using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Reads an events file as BIDS has it: a line of names, among them <c>onset</c>, and a row for each trial.</summary>
internal static class EventsTable
{
    /// <summary>That of a trial for which the file names none.</summary>
    public const string OneType = "stimulus";

    /// <returns>The trials, and the names of their further cells.</returns>
    public static (Trial[] Trials, string[] Columns) Read(string path, string? condition, Action<Diagnostic> report)
    {
        using var table = StringTable.Open(path, key: "onset");
        int onset = table.Find("onset"), duration = table.Find("duration"), given = table.Find("trial_type");
        if (onset < 0)
        {
            throw new DatasetException(path, "has no line of names with the column 'onset', and its first line is not all numbers with decimal points, "
                + "as in FSL's three columns or AFNI's onsets");
        }

        if (table.Names.AsSpan().StartsWith(Stimulus.DetectedColumns))
        {
            throw new DatasetException(path, "lists the events that pfm detect found, and not a stimulus");
        }

        int type = condition is null ? given : table.Require(condition);
        (int Index, string Name)[] further =
        [
            .. table.Names.Index().Where(one => one.Index != onset && one.Index != duration && one.Item.Length > 0)
                .Where(one => one.Index != given || given != type).DistinctBy(one => one.Item),
        ];
        var trials = new List<Trial>();
        int withoutOnset = 0, withoutDuration = 0;
        foreach (StringTable.Row row in table.Rows())
        {
            if (Seconds(table, row, onset, least: double.MinValue) is not { } start)
            {
                withoutOnset++;
                continue;
            }

            double? length = Seconds(table, row, duration, least: 0);
            withoutDuration += length is null ? 1 : 0;
            trials.Add(new Trial(start, length ?? 0, InertText.OneLine(row[type] ?? OneType))
            {
                Cells = further.Length == 0 ? null : further.ToDictionary(column => column.Name, column => row[column.Index]),
            });
        }

        if (withoutOnset > 0)
        {
            string text = $"{path}: {Words.Count(withoutOnset, "row")} left out for having no onset";
            report(Diagnostic.Warning("trials-without-onset", text, count: withoutOnset));
        }

        if (withoutDuration > 0)
        {
            string text = $"{path}: {Words.Count(withoutDuration, "trial")} without a duration taken as brief";
            report(Diagnostic.Note("trials-without-duration", text, withoutDuration));
        }

        return ([.. trials], Array.ConvertAll(further, column => column.Name));
    }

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
