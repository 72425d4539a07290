using PfmSharp.Analyses;
using PfmSharp.Cli.Bids.Finding;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>The finished runs of one command, task and space, which can be averaged.</summary>
/// <param name="Entities">Those that they share, as the start of a name.</param>
/// <param name="Rows">In the order of their names.</param>
internal sealed record RunSet(string Entities, GroupRow[] Rows)
{
    public const string Folder = "group";

    private static readonly string[] Shared = ["task", "echo", "hemi", "space", "cohort", "res", "den"];

    public Method Method => Rows[0].Job.Command.Method.Method;

    /// <summary>For messages.</summary>
    public string Title => $"{Method.Name} on {Entities}";

    public bool IsInOwnSpaces => Rows[0].Job.Run.Space is BoldRun.NativeSpace or "boldref" or "T1w" or "T2w" or "anat" or "individual" or "fsnative";

    public static IEnumerable<RunSet> Of(IEnumerable<GroupRow> rows) =>
        from row in rows
        where row.Status == GroupRow.Done
        group row by (row.Job.Command.Name, Entities: EntitiesOf(row.Job.Run)) into peers
        select new RunSet(peers.Key.Entities, [.. peers]);

    /// <summary>How the names of its files start, up to the command's name in their <c>desc</c>.</summary>
    public string Root(Study study) => Path.Join(study.Out, Folder, $"{Entities}_desc-{Method.Name}");

    private static string EntitiesOf(BoldRun run) =>
        string.Join('_', Shared.Where(key => run.Entity(key) is not null).Select(key => $"{key}-{run.Entity(key)}"));
}
