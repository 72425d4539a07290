using PfmSharp.Analyses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Gathers the runs' records into one table and one page.</summary>
internal static class GroupLevel
{
    private const string Table = "group.tsv", Page = IndexPage.Name;

    public static int Run(Study study)
    {
        List<GroupRow> rows = Collect(study);
        Outliers.Mark(rows);
        if (study.Arguments.Has(BidsFlags.DryRun))
        {
            rows.ForEach(row => study.Context.Out.WriteLine($"{row.Status}\t{IO.InertText.OneLine(row.Job.Name)}\t{row.Job.Command.Name}"));
            return ExitCode.Done;
        }

        Write(study, rows);
        foreach (GroupRow row in rows.Where(row => row.Status != GroupRow.Done))
        {
            study.Log.Warn($"{row.Job.Name}: {row.Status}{(row.Note.Length > 0 ? $" ({row.Note})" : "")}");
        }

        var byCommand = rows.Where(row => row.Status == GroupRow.Done).GroupBy(row => row.Job.Command.Name);
        foreach (var mixed in byCommand.Where(same => same.DistinctBy(row => row.Record!.Settings).Count() > 1))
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
        bool checksSettings = study.Command.HasOptions || study.Arguments.Has(BidsFlags.Confounds) || study.Censoring.Settings.Length > 0
            || !study.WritesReports;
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

    private static void Write(Study study, List<GroupRow> rows)
    {
        RunSet[]? withNetworks = study.Arguments.Has(BidsFlags.Networks) ? GroupNetworks.Sets(rows) : null;
        var participants = new Participants(study, rows.Select(row => row.Job.Subject));
        DatasetDescription.Write(study);
        using var files =
            new AnalysisContext(study.Log, study.Context.Provenance, new Workers(study.Context.Jobs, study.Context.Cancellation), overwrite: true);

        // A mistyped name is an error at once, and not a warning for every run.
        if (study.Arguments.Get(BidsFlags.Parcels) is { } atlas && !(File.Exists(atlas) && IO.Names.Extensions.Has(atlas, ".annot")))
        {
            files.Open(atlas);
        }

        List<GroupColumn> columns = GroupColumn.For(rows);
        LineColumn<GroupRow> OfRow(GroupColumn column) =>
            new(column.Name, column.Description, column.Text, column.Text is null ? row => row[column.Name] : null);
        GroupTable.Write(files.Outputs, Path.Join(study.Out, Table), participants, rows, row => row, columns.Select(OfRow));

        var maps = new GroupMaps(study, files);
        foreach (RunSet set in RunSet.Of(rows))
        {
            maps.Add(set);
        }

        maps.WriteTable(participants);
        GroupRegions.Write(study, rows, files, participants);
        files.Outputs.Commit();
        IndexPage.Write(study, columns, rows, Table);

        // Afterwards, so that their failure does not cost the rest.
        if (withNetworks is not null)
        {
            GroupNetworks.Write(study, withNetworks, files, participants);
            files.Outputs.Commit();
            IndexPage.Write(study, columns, rows, Table);
        }
    }
}
