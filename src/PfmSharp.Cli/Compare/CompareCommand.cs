using PfmSharp.Analyses;
using PfmSharp.Analyses.Compare;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Moments;
using PfmSharp.Cli.Report;

namespace PfmSharp.Cli.Compare;

/// <summary><c>pfm compare</c>: a blind result held against the known task.</summary>
internal sealed class CompareCommand : MethodCommand
{
    public override string Name => "compare";

    public override Method Method => ComparePlan.Compare;

    public override bool RunsInStudy => false;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Hold the result of pfm detect against the task's timing.",
        Usage = "RESULT -events FILE.tsv -prefix P [options]",
        Positionals = ["RESULT"],
        Description = """
            Says which trials the blind analysis found, which of its moments no trial explains, and which voxels agree with each type of
            trial. RESULT is the prefix of 'pfm detect', or its record. If that was run without -moments, they are found now, in its input.

            docs/findings.md says what each null does and does not rule out.
            """,
        Groups =
        [
            new("Options", TaskFlags.Events, TaskFlags.Condition, Flags.Parcels, Flags.Window, MomentFlags.Fwe, Flags.Seed),
            new("Output", RunFlags.Prefix, ReportFlags.Report, ReportFlags.Anatomy, ReportFlags.Mesh, CommonFlags.Overwrite),
            new("Running", CommonFlags.Jobs, CommonFlags.Verbosity),
        ],
        Sections =
        [
            new("Outputs", """
                  P_trials.tsv       a row for each trial: detected (0 or 1), latency in seconds, size in voxels
                  P_trial_regions.tsv  with -parcels: a row for each trial and parcel
                  P_unexplained.tsv  the moments that no trial explains, by onset
                  P_agreement.EXT    for each trial type, the correlation of a voxel's neural signal with the trials
                  P_chance.EXT       the 95th percentile of that when the onsets are shifted
                  P_p.EXT            the share of such shifts that agree as well
                  P.json             the settings, trial types, warnings and methods
                """),
            new("Examples", """
                  pfm compare out/sub-01 -events sub-01_task-motor_events.tsv -prefix out/sub-01_task
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => new CompareOptions(given.Positionals[0], TaskFlags.Required(given))
    {
        Window = given.Get(Flags.Window),
        Fwe = given.Get(MomentFlags.Fwe),
        Seed = given.Get(Flags.Seed),
        Parcels = given.Get(Flags.Parcels),
    };

    private static class Flags
    {
        private static readonly CompareOptions Defaults = new("", new([]));

        public static readonly Flag<string?> Parcels = Flag.Text(
            "-parcels", "DSET", "An atlas of whole-number labels, in each of which every trial is measured too.");

        public static readonly Flag<double> Window = Flag.Number(
            "-window", "SECONDS", Bounds.Positive(60), "How long before a trial's start, or after its end, a moment may begin.").Or(Defaults.Window);

        public static readonly Flag<int> Seed = Flag.Whole("-seed", "S", new(0), "Fixes the shifts of the onsets.").Or(Defaults.Seed);
    }
}
