using System.IO.Enumeration;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Cli.Bids;

/// <summary>Which columns of fMRIPrep's confounds to fit: named sets, names and patterns, in any mix.</summary>
internal sealed class Confounds
{
    private const string None = "none", Default = "motion6", NotSteady = "non_steady_state_outlier";
    private const int CompCorComponents = 5;

    private static readonly string[] Motion = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"];
    private static readonly string[] Expansions = ["", "_derivative1", "_power2", "_derivative1_power2"];

    /// <summary>Families of columns of which a sound run may have none.</summary>
    private static readonly string[] MayBeAbsent = ["cosine00", "motion_outlier00", NotSteady + "00"];

    public Confounds(Arguments arguments, StudyCommand command)
    {
        bool takesConfounds = command.Method.ConfoundFlag is not null;
        IEnumerable<string> given = arguments.Get(BidsFlags.Confounds).SelectMany(text => text.Split(',', StringSplitOptions.RemoveEmptyEntries));
        Items = [.. given.DefaultIfEmpty(takesConfounds ? Default : None)];
        if (!takesConfounds && !IsNone)
        {
            throw new UsageException($"{BidsFlags.Confounds}: pfm {command.Name} takes no confounds.");
        }

        if (Items.Length > 1 && Items.Contains(None))
        {
            throw new UsageException($"{BidsFlags.Confounds} {None} cannot be used together with columns.");
        }
    }

    public string[] Items { get; }

    public bool IsNone => Items is [None];

    /// <summary>The table with a selector for the chosen columns, or null where there are none.</summary>
    public string? Selection(BoldRun run, Log log)
    {
        if (IsNone)
        {
            return null;
        }

        string file = run.Confounds ?? throw new RunException($"has no _desc-confounds_timeseries.tsv; {BidsFlags.Confounds} {None} does without.");
        IReadOnlyList<string> names = Read(file).Names;
        string[] columns = [.. Items.SelectMany(item => Columns(item, names)).Distinct()];
        if (Array.Find(columns, column => !names.Contains(column)) is { } missing)
        {
            throw new DatasetException(file, $"has no column {InertText.Excerpt(missing)}, which {BidsFlags.Confounds} {string.Join(' ', Items)} needs");
        }

        int unsteady = names.Except(columns).Count(name => name.StartsWith(NotSteady, StringComparison.Ordinal));
        if (unsteady > 0)
        {
            log.Warn($"fMRIPrep marks {Words.Count(unsteady, "scan")} as not in steady state; adding '{NotSteady}*' to {BidsFlags.Confounds} takes them out");
        }

        return columns.Length == 0 ? null : $"{file}[{string.Join(',', columns)}]";
    }

    /// <summary>The framewise displacement in mm, or null where the run has none. The first scan's is 0.</summary>
    public static double[]? Displacement(BoldRun run)
    {
        TextTable? table = run.Confounds is null ? null : Read(run.Confounds);
        return table?.Names.ToList().IndexOf("framewise_displacement") is >= 0 and int column ? table!.Column(column) : null;
    }

    private static TextTable Read(string file) => Dataset.Open(file).Table!;

    private static IEnumerable<string> Columns(string item, IReadOnlyList<string> names) => item switch
    {
        "motion6" => Motion,
        "motion24" => Motion.SelectMany(name => Expansions.Select(expansion => name + expansion)),

        // fMRIPrep finds the components after a high-pass filter, so its cosines belong with them.
        "acompcor" => [.. Matching("a_comp_cor_*", names).DefaultIfEmpty("a_comp_cor_00").Take(CompCorComponents), .. Matching("cosine*", names)],
        _ => Matching(item, MayBeAbsent).Any() && item.Contains('*') ? Matching(item, names) : Matching(item, names).DefaultIfEmpty(item),
    };

    private static IEnumerable<string> Matching(string pattern, IEnumerable<string> names) =>
        names.Where(name => FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false));
}
