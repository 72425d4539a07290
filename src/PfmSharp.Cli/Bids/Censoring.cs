using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Methods;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>Which of fMRIPrep's marks leave a scan out.</summary>
internal enum Marks
{
    All,
    Unsteady,
    None,
}

/// <summary>Chooses the scans to leave out of a run, as far as its method can do without them.</summary>
internal sealed class Censoring
{
    public const string UnsteadyMark = "non_steady_state_outlier", MotionMark = "motion_outlier";

    private readonly Marks marks;
    private readonly double? threshold;
    private readonly Omissions possible;

    public Censoring(Arguments arguments, StudyCommand command)
    {
        (marks, threshold, possible) = (arguments.Get(BidsFlags.Censor), arguments.Get(BidsFlags.FdThreshold), command.Omissions);
        Settings = [.. arguments.Typed(flag => (flag.Name == BidsFlags.Censor.Name && marks != Marks.All) || flag.Name == BidsFlags.FdThreshold.Name)];
        if (threshold is not null && possible != Omissions.AnyScans)
        {
            throw new UsageException($"{BidsFlags.FdThreshold}: {command.Name} cannot leave out scans within a run.");
        }

        if (arguments.Has(BidsFlags.Censor) && marks != Marks.None && possible == Omissions.None)
        {
            throw new UsageException($"{BidsFlags.Censor}: '{command.Text}' cannot leave out scans.");
        }
    }

    /// <summary>As a command line spells them; nothing for the defaults.</summary>
    public string[] Settings { get; }

    /// <summary>Whether a run cannot do without its table.</summary>
    public bool NeedsTable => threshold is not null;

    /// <summary>Ascending.</summary>
    /// <param name="table">Null where the run has none.</param>
    /// <param name="fitted">The columns that are confounds. A mark among them takes its scan out already.</param>
    /// <param name="log">Is told what is left out and why.</param>
    public int[] LeftOut(ConfoundTable? table, string[] fitted, Log log)
    {
        bool Fits(string family) => table?.Names.Where(name => name.StartsWith(family, StringComparison.Ordinal)).All(fitted.Contains) != false;

        int[] unsteady = Fits(UnsteadyMark) ? [] : table!.Marked(UnsteadyMark);
        int[] first = marks == Marks.None ? [] : Omitted(unsteady);
        int[] moved = marks == Marks.All && possible == Omissions.AnyScans && !Fits(MotionMark) ? table!.Marked(MotionMark) : [];
        int[] far = BeyondThreshold(table);
        if (unsteady.Length > first.Length)
        {
            log.Warn($"fMRIPrep marks {Words.Count(unsteady.Length - first.Length, "scan")} as not in steady state; "
                + $"adding '{UnsteadyMark}*' to {BidsFlags.Confounds} takes them out");
        }

        int[] all = [.. first.Union(moved).Union(far).Order()];
        if (all.Length > 0)
        {
            string beyond = threshold is null ? "" : $", and {far.Length:N0} with a framewise displacement above {threshold} mm";
            log.Info($"left out {Words.Count(all.Length, "scan")}: {first.Length:N0} that {table!.Path} marks as not steady, "
                + $"{moved.Length:N0} that it marks as moved{beyond}");
        }

        return all;
    }

    private int[] Omitted(int[] unsteady) => possible switch
    {
        Omissions.AnyScans => unsteady,
        Omissions.FirstScans => [.. unsteady.TakeWhile((scan, place) => scan == place)],
        _ => [],
    };

    private int[] BeyondThreshold(ConfoundTable? table)
    {
        if (threshold is null)
        {
            return [];
        }

        if (table?.Displacement is not { } displacement)
        {
            throw new DatasetException(table?.Path ?? "its confounds", $"no column {ConfoundTable.DisplacementColumn}, which {BidsFlags.FdThreshold} needs");
        }

        return [.. Enumerable.Range(0, displacement.Length).Where(scan => displacement[scan] > threshold)];
    }
}
