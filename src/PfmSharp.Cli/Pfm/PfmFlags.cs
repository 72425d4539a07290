using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using static PfmSharp.Core.Deconvolution.DeconvolutionSettings;

namespace PfmSharp.Cli.Pfm;

/// <summary>The main command's own options, but for those that name one output.</summary>
internal static class PfmFlags
{
    public static readonly Flag<Algorithm> Algorithm = Flag.Choice<Algorithm>(
        "-algorithm", "The path to follow: the Dantzig selector or the LASSO.",
        new("dantzig", Core.Deconvolution.Algorithm.Dantzig), new("lasso", Core.Deconvolution.Algorithm.Lasso)).Or(DefaultAlgorithm);

    public static readonly Flag<CriterionKind> Criteria = Flag.Choice<CriterionKind>(
        "-criteria",
        "Choose the knot of least cost. With N scans and df columns in the model, the cost is N ln(RSS) plus df ln(N) for bic, 2 df for aic, "
        + "or 2 df N/(N-df-1) for aicc. mdl is Hansen and Yu's gMDL.",
        new("bic", CriterionKind.Bic), new("aic", CriterionKind.Aic), new("aicc", CriterionKind.Aicc), new("mdl", CriterionKind.Mdl))
        .Or(DefaultCriterion);

    public static readonly Flag<int?> Nonzeros = Flag.Whole(
        "-nonzeros", "Q", new(1, MostSteps / 2),
        "Instead of a criterion, choose the first knot with df = Q. A path that never gets there gives its last knot, and one that ties "
        + "carry past it, the first larger one.");

    public static readonly Flag<int?> Events = Flag.Whole(
        "-nevents", "Q", new(1, MostSteps / 2),
        "Instead of a criterion, choose the first knot with Q events in the run. Neighbouring scans of one sign are one event, "
        + "and events before the first scan do not count.");

    public static readonly Flag<int?> MaxDf = Flag.Whole(
        "-maxdf", "Q", new(0), "The largest model that a criterion may choose. Default: no limit for lasso with bic or aic, and otherwise N/2.");

    public static readonly Flag<int?> MaxIter = Flag.Whole(
        "-maxiter", "M", new(1, MostSteps), "The most steps of the path. Default: N, or 2Q for lasso with -nonzeros Q.");

    public static readonly Flag<double?> MaxIterFactor = Flag.Number(
        "-maxiterfactor", "F", Bounds.Positive(), "The same as a share of the scans: F times N steps, rounded.");

    public static readonly Flag<bool> Quick = Flag.Switch(
        "-quick",
        "End each path once its cost stands 40 ln(N) above its least so far, and the noise leaves no room for a better fit. "
        + "With bic, long runs then take a small fraction of the time. "
        + "It is a rule of thumb that very seldom changes a voxel's events, except that it passes over some saturated models. "
        + "In -costs, the last cost is repeated from there on.");

    public static readonly Flag<string> Hrf = RunFlags.Hrf(
        "The haemodynamic response: a model of 3dDeconvolve such as GAM, SPMG1 or 'BLOCK(2,1)', or a text file with one row or column "
        + "sampled at the TR from time 0. It is scaled to a peak of 1. 'pfm hrf -help' lists the models.",
        usual: "GAM");

    public static readonly Flag<string?> HrfIndex = Flag.Text(
        "-idx_hrf", "DSET", "For each voxel, which column of the -hrf file is its response, counted from 1. A 0 skips the voxel.");

    public static readonly Flag<string?> HrfVolume = Flag.Text(
        "-hrf_vol", "DSET", "A response for each voxel, as a 3D+time dataset with the input's grid and TR. A response of zeros skips the voxel.");

    public static readonly Flag<bool> NoCondition = Flag.Switch(
        "-nocond",
        "Do not print the condition number of the intercept and the -LHS tables. It is the largest singular value over the smallest, "
        + "with each column scaled to norm 1.");

    public static readonly Flag<bool> NoSvd = Flag.Switch(
        "-nosvd",
        "Use no pseudo-inverse. All-zero -LHS columns are dropped, columns that depend on one another are an error, a voxel whose own design "
        + "is singular is skipped, and the printed condition number is squared.");

    public static readonly Flag<string?> OutAll = Flag.Text(
        "-outALL", "SUFFIX",
        "Write every output but cond (the LHS ones only with -LHS) as NAME_SUFFIX_INPUT, or with 'yes' as NAME_INPUT. INPUT is the input's "
        + "file name, so the format follows the input's. An output's own option wins over this.");

    public static readonly Flag<string?> OutZAll = Flag.Text(
        "-outZAll", "SUFFIX", "The same without the t and F statistics and their degrees of freedom.");

    public static readonly Flag<bool> ShowOptions = Flag.Switch("-show_allowed_options", "List the options' names, one a line.");

    public static readonly Flag<bool> Version = Flag.Switch("-version", "Print the version.");
}
