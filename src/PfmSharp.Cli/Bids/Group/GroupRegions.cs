using PfmSharp.Analyses;
using PfmSharp.Analyses.Detect;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Joins the runs' own tables of regions, with their entities and the participants.</summary>
internal static class GroupRegions
{
    private static readonly (string Output, string File)[] Tables = [(TaskStep.TableName, "group_trials.tsv"), ("responses", "group_responses.tsv")];

    public static void Write(Study study, List<GroupRow> rows, AnalysisContext files, Participants participants)
    {
        foreach ((string output, string file) in Tables)
        {
            List<Line> lines = [.. rows.Where(row => row.Status == GroupRow.Done).SelectMany(row => Read(row, output))];
            string path = Path.Join(study.Out, file);
            if (lines.Count == 0)
            {
                GroupTable.Remove(path);
                continue;
            }

            // Each task may have columns of its own.
            IEnumerable<LineColumn<Line>> columns = lines.DistinctBy(line => line.Run).SelectMany(line => line.Names).Distinct()
                .Select(name => new LineColumn<Line>(name == "name" ? "region_name" : name, $"As in each run's {output}", line => line.Cells[Array.IndexOf(line.Names, name)]));
            GroupTable.Write(files.Outputs, path, participants, lines, line => line.Run, columns);
        }
    }

    private static List<Line> Read(GroupRow row, string output)
    {
        JsonRecord? outputs = row.Job.Command.Method.Method.ManifestLabel is null ? null : JsonRecord.Read(row.ResultFile)["outputs"];
        if (outputs?.Has(output) != true)
        {
            return [];
        }

        using var table = StringTable.Open(outputs.File(output));
        return [.. table.Rows().Select(cells => new Line(row, table.Names, cells))];
    }

    private sealed record Line(GroupRow Run, string[] Names, StringTable.Row Cells);
}
