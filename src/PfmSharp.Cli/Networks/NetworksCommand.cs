using PfmSharp.Analyses;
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

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Cluster the moments of results of pfm detect into recurring patterns.",
        Usage = "-input RESULT [RESULT ...] -prefix P [options]",
        Description = """
            Finds the patterns that recur among the moments of one run or many, as co-activation patterns do, and counts each in every run.
            It warns if they are no more frequent or stable than those of surrogates. It holds one run at a time, so a study may have any size.

            docs/findings.md says what each null does and does not rule out.
            """,
        Groups =
        [
            new("Options", Flags.Input, Flags.K, MomentFlags.Fwe, Flags.Seed),
            new("Output", RunFlags.Prefix, ReportFlags.Report, CommonFlags.Overwrite),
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
                  P.json             the settings, warnings and methods
                """),
            new("Examples", """
                  pfm networks -input out/sub-??.json -prefix out/group
                  pfm networks -input out/sub-01 out/sub-02 -k 6 -prefix out/six
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => new NetworksOptions(given.Required(Flags.Input))
    {
        K = given.Get(Flags.K),
        Fwe = given.Get(MomentFlags.Fwe),
        Seed = given.Get(Flags.Seed),
    };

    private static class Flags
    {
        public static readonly Flag<string[]> Input = Flag.Texts(
            "-input", "RESULT...",
            "Results of pfm detect on one grid, surface or atlas: each one's prefix, or its record. For one that was made without -moments "
            + "they are found now, in its input.");

        public static readonly Flag<int?> K = Flag.Whole(
            "-k", "K", new(1, 100), "The number of networks, {range}. Default: the largest, up to 16, that is stable across resampled runs.");

        public static readonly Flag<int> Seed = Flag.Whole(
            "-seed", "S", new(0), "Fixes the resamples and the starts of the clustering.").Or(new NetworksOptions([]).Seed);
    }
}
