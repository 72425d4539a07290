using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Networks;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Moments;
using PfmSharp.Cli.Report;

namespace PfmSharp.Cli.Networks;

/// <summary><c>pfm networks</c>: the patterns that recur among the moments of one run or many.</summary>
internal sealed class NetworksCommand : MethodCommand
{
    public override string Name => "networks";

    public override Method Method => NetworksPlan.Networks;

    public override bool RunsInStudy => false;

    protected override bool UsesMesh => true;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Cluster the moments or scans of results of pfm detect into recurring patterns.",
        Usage = "-input RESULT [RESULT ...] -prefix P [options]",
        Description = """
            Finds the patterns that recur among the moments of one run or many, as co-activation patterns do, and counts each in every run.
            It warns if they are no more frequent or stable than those of surrogates. It holds one run at a time, so a study may have any size.

            docs/findings.md says what each null does and does not rule out.
            """,
        Groups =
        [
            new("Options", Flags.Input, Flags.K, MomentFlags.Fwe, Flags.Seed, Flags.Parcels, ReportFlags.Mesh),
            new("Co-activation patterns", Flags.Frames, Flags.Region),
            new("Output", RunFlags.Prefix, ReportFlags.Report, ReportFlags.Anatomy, CommonFlags.Overwrite),
            new("Running", CommonFlags.Jobs, CommonFlags.Verbosity),
        ],
        Sections =
        [
            new("Outputs", """
                  P_maps.EXT         a volume for each network, the most frequent first; they may overlap
                  P_runs.tsv         a row for each run and network: count, rate a minute, share of time and mean duration
                  P_transitions.tsv  for each run, how often one network follows another
                  P_stability.tsv    the score of each number of networks, and that of surrogates
                  P_occurrences.tsv  a row for each moment, with its run and network
                  P_clusters.tsv     where each network lies: size, side, region and place in mm
                  P_patterns.tsv     with -frames: each pattern's agreement between halves, and that of surrogates
                  P.json             the settings, warnings and methods
                """),
            new("Examples", """
                  pfm networks -input out/sub-??.json -prefix out/group
                  pfm networks -input out/sub-01 out/sub-02 -k 6 -prefix out/six
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given)
    {
        given.Needs(Flags.Region, Flags.Frames);
        given.AtMostOne(Flags.Frames, MomentFlags.Fwe);
        return new NetworksOptions(given.Required(Flags.Input))
        {
            K = given.Get(Flags.K),
            Fwe = given.Get(MomentFlags.Fwe),
            Seed = given.Get(Flags.Seed),
            Parcels = given.Get(Flags.Parcels),
            Meshes = given.Get(ReportFlags.Mesh),
            Frames = given.Get(Flags.Frames),
            Region = given.Get(Flags.Region) is { } region ? new SeedRegion(region, File.Exists(region) ? null : given.Get(Flags.Parcels)) : null,
        };
    }

    private static class Flags
    {
        public static readonly Flag<string[]> Input = Flag.Texts(
            "-input", "RESULT...",
            "Results of pfm detect on one grid, surface or atlas: each one's prefix, or its record. For one that was made without -moments "
            + "they are found now, in its input.");

        public static readonly Flag<bool> Frames = Flag.Switch(
            "-frames", "Cluster the scans of P_neural, with their signs, in place of the moments. This suits rest, which has few moments.");

        public static readonly Flag<string?> Region = TaskFlags.Region with
        {
            Help = TaskFlags.Region.Help + " Only the scans at which it is over one s.d. above its mean are clustered.",
        };

        public static readonly Flag<string?> Parcels = Flag.Text(
            "-parcels", "DSET", "An atlas, which names the clusters, and in which -region may be a label or name.");

        public static readonly Flag<int?> K = Flag.Whole(
            "-k", "K", new(1, 100), "The number of networks, {range}. Default: the largest, up to 16, that is stable across resampled runs.");

        public static readonly Flag<int> Seed = Flag.Whole(
            "-seed", "S", new(0), "Fixes the resamples and the starts of the clustering.").Or(new NetworksOptions([]).Seed);
    }
}
