using PfmSharp.Analyses;
using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Networks;
using PfmSharp.Cli.Report;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Runs <c>pfm networks</c> on each task and space, and joins its tables with the runs' entities and the participants.</summary>
internal static class GroupNetworks
{
    /// <summary>The columns by which the tables of <c>pfm networks</c> name a run. The entities take their place.</summary>
    private const int NamingColumns = 2;

    private static readonly (string Output, string File)[] Tables = [("runs", "group_networks.tsv"), ("transitions", "group_transitions.tsv")];

    private static readonly Dictionary<string, string> Meanings = new()
    {
        ["network"] = "Its volume, from 1, in the maps of the run's task and space",
        ["count"] = "How often it occurred in the run",
        ["rate"] = "Occurrences a minute",
        ["time_share"] = "The share of the run's time that its moments take",
        ["mean_duration"] = "Of its moments, in seconds",
        ["from"] = "The network of one moment",
        ["to"] = "The network of the next",
        ["probability"] = "The share of the first network's moments that the second follows",
    };

    public static RunSet[] Sets(List<GroupRow> rows)
    {
        RunSet[] sets = [.. RunSet.Of(rows).Where(set => set.Method == DetectPlan.Detect)];
        return sets.Length > 0 ? sets : throw new RunException($"{BidsFlags.Networks} needs finished runs of detect, and there is none.");
    }

    public static void Write(Study study, RunSet[] sets, AnalysisContext files, Participants participants)
    {
        (RunSet Set, string[][][] Tables)[] found = Array.ConvertAll(sets, set => (set, Find(study, set)));
        foreach ((int index, (_, string file)) in Tables.Index())
        {
            List<(GroupRow Row, string[] Cells)> lines =
            [
                .. from one in found
                   from cells in one.Tables[index].Skip(1)
                   select (one.Set.Rows[int.Parse(cells[0], null) - 1], cells),
            ];
            var columns = found[0].Tables[index][0].Index().Skip(NamingColumns).Select(column => new LineColumn<(GroupRow Row, string[] Cells)>(
                column.Item, Meanings.GetValueOrDefault(column.Item, "As in pfm networks"), line => line.Cells[column.Index]));
            GroupTable.Write(files.Outputs, Path.Join(study.Out, file), participants, lines, line => line.Row, columns);
        }
    }

    /// <summary>Writes the set's own result, and gives the cells of its <see cref="Tables"/>.</summary>
    private static string[][][] Find(Study study, RunSet set)
    {
        var command = new NetworksCommand();
        string prefix = set.Root(study) + "Networks";
        string[] count = study.Arguments.Get(BidsFlags.NetworkCount) is { } k ? ["-k", $"{k}"] : [];
        string[] page = study.WritesReports ? [ReportFlags.Report.Name, prefix + "_report.html"] : [];
        string[] words =
        [
            RunFlags.Input.Name, .. set.Rows.Select(row => row.ResultFile), RunFlags.Prefix.Name, prefix, .. count, .. page,
            CommonFlags.Overwrite.Name, .. study.Arguments.Typed(flag => flag.Name == CommonFlags.Verbosity.Name),
        ];
        Directory.CreateDirectory(Path.GetDirectoryName(prefix)!);
        Arguments given = ArgumentParser.Parse(command.Spec, words);
        var context = new CommandContext(command.Spec, given, [command.Name, .. words], study.Context.Terminal, study.Context.Cancellation)
        {
            Jobs = study.Context.Jobs,
        };
        var link = new StudyLink(IndexPage.AddressFrom(study, Path.GetDirectoryName(prefix)!), Warnings: [], Confounds: null);
        Result result = command.Analyse(context, command.Options(given), new PrefixNaming(prefix), given.Get(ReportFlags.Report), link);
        return Array.ConvertAll(Tables, table => Cells(result, table.Output));
    }

    private static string[][] Cells(Result result, string output) =>
        [.. result.TextOfTable(output).Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('\t'))];
}
