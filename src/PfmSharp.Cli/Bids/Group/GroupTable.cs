using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>A column with a value for each line of a table. Exactly one of its two functions is there.</summary>
internal sealed record LineColumn<TLine>(string Name, string Description, Func<TLine, string?>? Text = null, Func<TLine, double>? Number = null);

/// <summary>Writes a tidy table about runs, with a sidecar that describes its columns.</summary>
internal static class GroupTable
{
    /// <summary>The run's entities come first, then the table's own columns, and then those of participants.tsv.</summary>
    public static void Write<TLine>(
        OutputSet outputs, string path, Participants participants, List<TLine> lines, Func<TLine, GroupRow> runOf, IEnumerable<LineColumn<TLine>> own)
    {
        LineColumn<TLine> OfRun(GroupColumn column) => new(column.Name, column.Description, line => column.Text!(runOf(line)));
        List<LineColumn<TLine>> columns = [.. GroupColumn.Naming([.. lines.Select(runOf).Distinct()]).Select(OfRun)];

        // An events file may well have a column such as run or task.
        columns.AddRange([.. own.Select(column => columns.Exists(taken => taken.Name == column.Name) ? column with { Name = $"event_{column.Name}" } : column)]);
        columns.AddRange([.. participants.Columns(columns.ConvertAll(column => column.Name)).Select(OfRun)]);
        outputs.PlanFile(path).WriteTable(table =>
        {
            table.Row(columns.Select(column => column.Name));
            foreach (TLine line in lines)
            {
                columns.ForEach(column => _ = column.Number is { } number ? table.Number((float)number(line)) : table.Cell(column.Text!(line)));
                table.EndRow();
            }
        });

        Fields described = [.. columns.Select(column => new Field(column.Name, new Fields { ["Description"] = column.Description }))];
        outputs.PlanFile(Path.ChangeExtension(path, ".json")).WriteJson(described.With(outputs.Provenance.ToFields()));
    }

    /// <summary>Deletes a table of an earlier group level, which would be stale.</summary>
    public static void Remove(string path)
    {
        File.Delete(path);
        File.Delete(Path.ChangeExtension(path, ".json"));
    }
}
