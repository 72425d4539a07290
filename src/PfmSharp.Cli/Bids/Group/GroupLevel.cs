using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Gathers the runs' records into one table and one page.</summary>
internal static class GroupLevel
{
    private const string Table = "group.tsv", Page = "index.html";

    public static int Run(Study study)
    {
        List<GroupRow> rows = Collect(study);
        Outliers.Mark(rows);
        if (study.Arguments.Has(BidsFlags.DryRun))
        {
            rows.ForEach(row => study.Context.Out.WriteLine($"{row.Status}\t{IO.InertText.OneLine(row.Job.Name)}\t{row.Job.Command.Name}"));
            return ExitCode.Done;
        }

        var columns = GroupColumn.For(rows);
        DatasetDescription.Write(study);
        using var outputs = new OutputSet(overwrite: true, study.Context.Provenance, study.Context.Cancellation);
        WriteTable(outputs, Path.Join(study.Out, Table), columns, rows);
        outputs.PlanFile(Path.Join(study.Out, Page)).WriteText(IndexPage.For(study, columns, rows, Table));
        outputs.Commit();

        foreach (GroupRow row in rows.Where(row => row.Status != GroupRow.Done))
        {
            study.Log.Warn($"{row.Job.Name}: {row.Status}{(row.Note.Length > 0 ? $" ({row.Note})" : "")}");
        }

        foreach (var mixed in rows.Where(row => row.Status == GroupRow.Done).GroupBy(row => row.Job.Command.Name).Where(same => same.DistinctBy(row => row.Record!.Settings).Count() > 1))
        {
            study.Log.Warn($"the {mixed.Key} runs were made with different settings; the table has those of each");
        }

        study.Log.Info($"{IndexPage.Summary(rows)}; see {Path.Join(study.Arguments.Positionals[1], Page)} and {Table}");
        return ExitCode.Done;
    }

    /// <summary>A row for every run, under each command that has been tried on any of them.</summary>
    private static List<GroupRow> Collect(Study study)
    {
        bool named = study.Arguments.Has(BidsFlags.Command);
        bool checksSettings = study.Command.HasOptions || study.Arguments.Has(BidsFlags.Confounds) || !study.WritesReports;
        bool WasTried(string command) => Directory.Exists(study.Logs) && Directory.EnumerateFiles(study.Logs, $"sub-*_{command}.log").Concat(
            Directory.EnumerateFiles(study.Logs, $"sub-*_{command}.json")).Any();

        List<GroupRow> rows =
        [
            .. from method in named ? [study.Command.Method] : study.Methods
               where WasTried(method.Name)
               from job in study.Jobs(method == study.Command.Method ? study.Command : new StudyCommand(method))
               select GroupRow.Of(job, checksSettings),
        ];
        return rows.Count > 0 ? rows
            : throw new RunException($"{study.Arguments.Positionals[1]}: has no results{(named ? $" of {study.Command.Name}" : "")} yet. Run the participant level first.");
    }

    private static void WriteTable(OutputSet outputs, string path, List<GroupColumn> columns, List<GroupRow> rows)
    {
        outputs.PlanFile(path).WriteTable(table =>
        {
            table.Row(columns.Select(column => column.Name));
            foreach (GroupRow row in rows)
            {
                columns.ForEach(column => _ = column.Text is null ? table.Number((float)row[column.Name]) : table.Text(column.Text(row) is { Length: > 0 } text ? text : "n/a"));
                table.EndRow();
            }
        });
        Fields described = [.. columns.Select(column => new Field(column.Name, new Fields { ["Description"] = column.Description }))];
        outputs.PlanFile(Path.ChangeExtension(path, ".json")).WriteJson(described.With(outputs.Provenance.ToFields()));
    }
}
