using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;

namespace PfmSharp.Cli.Detect;

/// <summary>The options of <c>pfm detect</c>.</summary>
internal static class DetectFlags
{
    public static readonly Flag Input = RunFlags.Input with
    {
        Values = "DSET...",
        Help = RunFlags.Input.Help + " Several datasets are the echoes of one run.",
        Repeatable = true,
    };

    public static readonly Flag EchoTimes = new(
        "-TE", "MS...", "The echo times, in the order of -input. Values above 1 are milliseconds, and others seconds. Default: EchoTime from the BIDS sidecars.");

    public static readonly Flag Units = Flag.OneOf(
        "-units",
        "raw|percent|fraction",
        "What the input holds. Raw intensities become percent change from each run's mean. Default: raw if most series have a mean above their s.d.; "
        + "else percent for one echo, and fraction for several.");

    public static readonly Flag Hrf = new(
        "-hrf",
        "MODEL|FILE",
        "The haemodynamic response: a model of 3dDeconvolve such as SPMG1 (default), or a text file sampled at the TR from time 0. It is scaled to a "
        + "peak of 1. With several basis functions (SPMG2, SPMG3, a file with several columns), each event gets its own combination of them.");

    public static readonly Flag Model = Flag.OneOf(
        "-model", "spike|block", "spike (default) finds brief events. block finds activity that holds a level for any time, from three scans up.");

    public static readonly Flag OneScan = Flag.Switch(
        "-onescan", "Keep every event of the spike model to one scan. Without it the default rule may also choose events of 6 or 10 s.");

    public static readonly Flag Positive = Flag.Switch("-positive", "Find only events that raise the signal. With several echoes these lower R2*.");

    public static readonly Flag S0 = Flag.OneOf(
        "-S0",
        "none|free|sparse",
        "Changes of S0, which are the same in all echoes. none (default) leaves them out. free fits one at every scan, which cancels them all and costs "
        + "power. sparse penalises them, and so fits them only at scans where they stand out.");

    public static readonly Flag S0Threshold = new("-S0_threshold", "Z", "For -S0 sparse, how many noise s.d. a change of S0 must exceed. Default: 3.");

    public static readonly Flag Polort = new(
        "-polort",
        "P",
        "The degree of the polynomial drift that is fitted with the events, in each run; -1 fits not even a constant. A is 3dDeconvolve's choice, "
        + "1 + (seconds in the longest run)/150. Default: the same but at least 4, and at most a tenth of that run's scans.");

    public static readonly Flag Lhs = RunFlags.Lhs with { Help = RunFlags.Lhs.Help + " They are fitted jointly with the events." };

    public static readonly Flag Censor = new("-censor", "FILE", "One value for each scan: 1 to fit it, 0 to leave it out. Events may still start at a censored scan.");

    public static readonly Flag Concat = new(
        "-concat", "FILE", "The first scan of each run in the input, counted from 0, such as '1D: 0 150 300'. Each run has its own baseline and drift.");

    public static readonly Flag Lag = Flag.Switch(
        "-lag", "Estimate the slow signal that travels with the blood, as 'pfm lag' does, and fit it in each voxel at that voxel's delay.");

    public static readonly Flag Ar = new(
        "-ar", "PHI|DSET", "The noise's AR(1) coefficient, from 0 to 0.95, or a map of it; rounded to 0.05. Default: estimated in each voxel with its events.");

    public static readonly Flag ArMax = new(
        "-ar_max",
        "PHI",
        "The highest AR(1) coefficient to estimate. Default: 0.95. A lower one finds more where activity is dense, but flags empty voxels whose "
        + "noise is more correlated than that.");

    public static readonly Flag Criteria = Flag.OneOf(
        "-criteria",
        "alpha|bic|aic|aicc|mdl|ebic|ut|lut|factor|pcg|mad|mad2|mad_update|stability|l21",
        "How events are chosen. alpha (default) is a search with a set rate of false voxels. The rest follow the LASSO, and then refit: see Rules below.");

    public static readonly Flag Alpha = new("-alpha", "A", "The share of empty voxels that the default rule flags, from 0.0001 to 0.5. Default: 0.05.");

    public static readonly Flag Events = new("-nevents", "Q", "Instead of a criterion, find the best Q events in every voxel. No two are on neighbouring scans.");

    public static readonly Flag Gamma = new("-gamma", "G", "For ebic, the weight from 0 to 1 on the number of models. Default: 1; 0.5 finds weaker events.");

    public static readonly Flag Rss = Flag.OneOf(
        "-rss", "lasso|refit", "For bic, aic, aicc, mdl and ebic, whether a knot is judged by its shrunken fit or its least-squares one. Default: refit for ebic, else lasso.");

    public static readonly Flag Factor = new(
        "-factor", "F", "The F of the rules factor, mad, mad2 and mad_update (default 1), pcg (at most 1, default 0.8) and l21 (default 2).");

    public static readonly Flag MaxDf = new(
        "-maxdf", "Q", "The largest model that a criterion or noise rule may choose. Default: half of the scans that drift and confounds leave.");

    public static readonly Flag Seed = new("-seed", "S", "Fixes the simulated noise of alpha and stability, and the subsets. Default: 1.");

    public static readonly Flag Pool = Flag.Switch(
        "-pool", "Let voxels share evidence, over the whole mask or within each of -parcels: an event that many have needs less in each. For alpha and l21.");

    public static readonly Flag Parcels = new(
        "-parcels", "DSET", "An atlas of whole-number labels. Each label gets its own activation time series, and with -pool is pooled by itself.");

    public static readonly Flag Kappa = new(
        "-kappa", "K", "For l21, the share of the penalty that falls on single values, from 0 to 0.99; the rest falls on scans. Default: 0.5.");

    public static readonly Flag Subsets = new("-subsets", "B", "How many random subsets of 60 % of the scans to solve. Default: 30.");

    public static readonly Flag Grid = Flag.OneOf(
        "-grid", "log|knots", "The lambdas of the AUC: 30 log-spaced from 0.05 to 0.95 of the largest (default), or every knot of every subset down to 0.05.");

    public static readonly Flag Threshold = new(
        "-threshold", "AUC|DSET", "Keep the scans whose AUC exceeds this value, map or time series. Default: a -percentile of the AUC without events.");

    public static readonly Flag Percentile = new("-percentile", "P", "The percentile of the AUC, over -null_mask or else over simulated noise. Default: 95.");

    public static readonly Flag NullMask = new("-null_mask", "DSET", "Voxels that should have no events, such as deep white matter. They must lie in the mask.");

    public static readonly Flag PerScan = Flag.Switch("-per_scan", "Take the percentile over -null_mask at each scan apart, which damps global artefacts.");

    public static readonly Flag Auc = new("-auc", "DSET", "Threshold and refit this AUC, saved by an earlier run on the same input, without solving the subsets again.");

    public static readonly Flag Prefix = new(
        "-prefix", "P", "Starts the name of every output. They take the input's format, unless P ends in the extension of another, such as .nii.gz.");

    public static readonly Flag Save = new("-save", "NAME...", "Further outputs: see Outputs below. 'all' writes every one that applies.")
    {
        Choices = [.. OutputTable.All.Where(output => !output.Always).Select(output => output.Name), "all"],
        Repeatable = true,
    };

    public static readonly Flag MinCluster = new(
        "-ats_cluster", "C", "Count in the activation time series only clusters of at least C voxels of one sign that share faces.");

    public static FlagGroup[] Groups =>
    [
        new("Data", Input, EchoTimes, RunFlags.Mask, RunFlags.Atlas, RunFlags.Tr, Units),
        new("Model", Hrf, Model, OneScan, Positive, S0, S0Threshold),
        new("Noise and confounds", Polort, Lhs, Censor, Concat, Lag, Ar, ArMax),
        new("Selection", Criteria, Alpha, Events, Gamma, Rss, Factor, MaxDf, Seed),
        new("Pooling over space", Pool, Parcels, Kappa),
        new("Stability selection", Subsets, Grid, Threshold, Percentile, NullMask, PerScan, Auc),
        new("Output", Prefix, Save, MinCluster, CommonFlags.Overwrite),
        Report.ReportFlags.Group,
        new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity),
    ];

    public static (string Name, string Reason)[] Refused =>
    [
        ("idx_hrf", "one response serves all voxels here; -hrf SPMG2 lets it vary"),
        ("hrf_vol", "one response serves all voxels here; -hrf SPMG2 lets it vary"),
        ("algorithm", "the rules that follow a path follow the LASSO's"),
        ("nonzeros", "use -nevents"),
        ("outALL", "use -prefix with -save all"),
        ("CENSORTR", "give -censor a file with a 0 for each such scan"),
        ("R2only", "that is the default; see -S0"),
        ("rho", "use -S0 free or -S0 sparse"),
        ("factor_MAD", "use -factor"),
        ("do_prior_debias", "use -rss refit"),
        ("maxiterfactor", "use -maxdf"),
        ("factor_min_lambda", "use -criteria factor to stop at a multiple of the noise level"),
        ("n_selection_Nscans", "criteria always count scans, not scans times echoes"),
        ("debias_TEopt", "the refit weighs every echo by its noise"),
    ];
}
