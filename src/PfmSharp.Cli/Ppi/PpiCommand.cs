using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Ppi;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;

namespace PfmSharp.Cli.Ppi;

/// <summary><c>pfm ppi</c>: the regressors that test whether a region's coupling changes with the task.</summary>
internal sealed class PpiCommand : MethodCommand
{
    public override string Name => "ppi";

    public override Method Method => PpiPlan.Ppi;

    public override bool RunsInStudy => false;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Make the regressors of a generalised psychophysiological interaction.",
        Usage = "RESULT -region MASK_OR_LABEL -events FILE -prefix P [options]",
        Positionals = ["RESULT"],
        Description = """
            Writes the seed's series, each condition's response, and their products, which are taken at the neural level and convolved
            again. Fit them, with your confounds, in 3dDeconvolve, nilearn or FSL. RESULT is the prefix of 'pfm detect', or its record:
            it gives the run, its confounds, its censored scans and the response. See docs/task.md.
            """,
        Groups =
        [
            new("Options", TaskFlags.Region, TaskFlags.RegionAtlas, TaskFlags.Events, TaskFlags.Condition),
            new("Output", RunFlags.Prefix, ReportFlags.Report, CommonFlags.Overwrite),
            new("Running", CommonFlags.Jobs, CommonFlags.Verbosity),
        ],
        Sections =
        [
            new("Outputs", """
                  P_regressors.tsv  a row for each scan: seed, then task_TYPE and ppi_TYPE for each condition
                  P_matrix.1D       the same numbers without names
                  P_censor.1D       1 for each scan to fit, and 0 for each to leave out
                  P.json            the settings, columns, warnings and methods
                """),
            new("Examples", """
                  pfm ppi out/sub-01 -region amygdala.nii.gz -events events.tsv -prefix out/sub-01_amygdala
                  pfm ppi out/sub-01 -region 18 -parcels aseg.nii.gz -events faces.txt -events shapes.txt -prefix out/sub-01_18
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => new PpiOptions(
        given.Positionals[0], new SeedRegion(given.Required(TaskFlags.Region), given.Get(TaskFlags.RegionAtlas)), TaskFlags.Required(given));
}
