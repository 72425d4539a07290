using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using static PfmSharp.Core.Detection.Inputs.DetectionChoices;

namespace PfmSharp.Cli.Detect;

/// <summary>The options of <c>pfm detect</c>.</summary>
internal static class DetectFlags
{
    public const string SaveAll = "all";

    public const double PcgFactor = 0.8, L21Factor = 2;

    private const int MostSubsets = 10_000;

    /// <summary>In seconds or milliseconds. Nothing is left of a gradient echo after a second.</summary>
    public static readonly Bounds EchoTimeBounds = Bounds.Positive(1000);

    public static readonly Flag<string[]> Input = Flag.Texts(
        "-input", "DSET...",
        RunFlags.Input.Help + " Several datasets are the echoes of one run. As in 3dMEPFM, each may be followed by its echo time.");

    public static readonly Flag<bool> R2Only = Flag.Switch("-R2only", "3dMEPFM's name for -S0 none, the default.");

    public static readonly Flag<double[]?> EchoTimes = Flag.Numbers(
        "-TE", "MS...", EchoTimeBounds,
        "The echo times, in the order of -input. Values above 1 are milliseconds, and others seconds. Default: EchoTime from the BIDS sidecars.");

    public static readonly Flag<Units?> InputUnits = Flag.Choice<Units>(
        "-units",
        "What the input holds. Raw intensities become percent change from each run's mean. Default: raw if most series have a mean above "
        + "their s.d.; else percent for one echo, and fraction for several.",
        new("raw", Units.Raw), new("percent", Units.Percent), new("fraction", Units.Fraction));

    public static readonly Flag<string> Hrf = RunFlags.Hrf(
        "The haemodynamic response: a model of 3dDeconvolve, or a text file sampled at the TR from time 0. It is scaled to a peak of 1. "
        + "With several basis functions (SPMG2, SPMG3, a file with several columns), each event gets its own combination of them. "
        + "auto first estimates the response of each of -parcels, or of each neighbourhood, as 'pfm response' does, and writes its outputs too.",
        DetectOptions.DefaultHrf);

    public static readonly Flag<ModelWord?> Model = Flag.Choice<ModelWord>(
        "-model",
        "spike finds brief events. block finds activity that holds a level for any time, from three scans up. auto, the default, allows "
        + "both, in the shares that the run shows; with -onescan, -nevents or another -criteria the default is spike.",
        new("auto", ModelWord.Auto), new("spike", ModelWord.Spike), new("block", ModelWord.Block));

    public static readonly Flag<bool> OneScan = Flag.Switch(
        "-onescan", "Keep every event of the spike model to one scan. Without it the default rule may also choose events of 6 or 10 s.");

    public static readonly Flag<bool> Positive = Flag.Switch(
        "-positive", "Find only events that raise the signal. With several echoes these lower R2*.");

    public static readonly Flag<S0Model> S0 = Flag.Choice<S0Model>(
        "-S0",
        "Changes of S0, which are the same in all echoes. none leaves them out. free fits one at every scan, which cancels them all and costs "
        + "power. sparse penalises them, and so fits them only at scans where they stand out.",
        new("none", S0Model.None), new("free", S0Model.Free), new("sparse", S0Model.Sparse)).Or(Defaults.S0);

    public static readonly Flag<double> S0Threshold = Flag.Number(
        "-S0_threshold", "Z", Bounds.Positive(), "For -S0 sparse, how many noise s.d. a change of S0 must exceed.").Or(Defaults.S0Threshold);

    public static readonly Flag<Drift?> Polort = Flag.Custom(
        "-polort", "P",
        "The degree of the polynomial drift that is fitted with the events, in each run; -1 fits not even a constant. A is 3dDeconvolve's "
        + "choice, 1 + (seconds in the longest run)/150. Default: the same but at least 4, and at most a tenth of that run's scans.",
        (flag, word) => new Drift(word is "A" or "a" ? null : new Bounds(-1, ScanLayout.HighestDriftDegree).Whole(flag, word)));

    public static readonly Flag<string[]> Lhs = RunFlags.Lhs with { Help = RunFlags.Lhs.Help + " They are fitted jointly with the events." };

    public static readonly Flag<string?> Censor = Flag.Text(
        "-censor", "FILE",
        "One value for each scan: 1 to fit it, 0 to leave it out, besides the spoilt scans that are found. Events may still start at a "
        + "censored scan.");

    public static readonly Flag<bool> NoCensor = Flag.Switch(
        "-nocensor", "Fits the spoilt scans too, with a warning: a start that is not steady, spikes across the volume, and scans set to 0.");

    public static readonly Flag<double[]?> Band = Flag.Interval(
        "-band", "LOW HIGH", new(0, 1000),
        "The band in Hz that a temporal filter has left in the data; it filters nothing itself. LOW 0 is no high-pass, and a HIGH of 1/(2 TR) "
        + "or more no low-pass. Default: recognised from the spectrum.");

    public static readonly Flag<int[]> CensorScans = ScanList.Flag(
        "-CENSORTR", "Leave out these scans too, counted from 0 through the whole input, as in 0..2,57,101-103.");

    public static readonly Flag<string?> Concat = Flag.Text(
        "-concat", "FILE",
        "The first scan of each run in the input, counted from 0, such as '1D: 0 150 300'. Each run has its own baseline and drift.");

    public static readonly Flag<bool> Lag = Flag.Switch(
        "-lag", "Estimate the slow signal that travels with the blood, as 'pfm lag' does, and fit it in each voxel at that voxel's delay.");

    public static readonly Flag<NumberOrFile?> Ar = RunFlags.NumberOrDataset(
        "-ar", "PHI|DSET", new(0, NoiseFamily.HighestPhi),
        "Makes the noise AR(1) with this coefficient, {range}, or a map of it; rounded to 0.05. Default: each voxel takes, with its events, one "
        + "of the noise models that are learnt from the run.");

    public static readonly Flag<double> ArMax = Flag.Number(
        "-ar_max", "PHI", new(0, NoiseFamily.HighestPhi),
        "The highest AR(1) coefficient to estimate: no noise model has a higher correlation between neighbouring scans, though 0.95 sets no "
        + "limit. A lower one finds more where activity is dense, but flags empty voxels whose noise is more correlated than that.").Or(Defaults.HighestPhi);

    public static readonly Flag<SelectionRule> Criteria = Flag.Choice<SelectionRule>(
        "-criteria",
        "How events are chosen. alpha is a search with a set false-positive rate. The rest follow the LASSO, and then refit: see Rules below.",
        [.. from rule in Enum.GetValues<SelectionRule>() where rule != SelectionRule.Count select new Meaning<SelectionRule>(RuleSettings.Name(rule), rule)])
        .Or(Defaults.Rule);

    public static readonly Flag<double> Alpha = Flag.Number(
        "-alpha", "A", new(LeastAlpha, MostAlpha),
        "The false-positive rate: the share of voxels without activity that are flagged, {range}.").Or(Defaults.Alpha);

    public static readonly Flag<int?> Events = Flag.Whole(
        "-nevents", "Q", new(1), "Instead of a criterion, find the best Q events in every voxel. No two are on neighbouring scans.");

    public static readonly Flag<double> Gamma = Flag.Number(
        "-gamma", "G", new(0, 1), "For ebic, the weight {range} on the number of models. 0.5 finds weaker events.").Or(Defaults.Gamma);

    public static readonly Flag<bool?> Rss = Flag.Choice<bool>(
        "-rss",
        "For bic, aic, aicc, mdl and ebic, whether a knot is judged by its shrunken fit or its least-squares one. Default: refit for ebic, else lasso.",
        new("lasso", false), new("refit", true));

    public static readonly Flag<double?> Factor = Flag.Number(
        "-factor", "F", Bounds.Positive(1e6),
        $"The F of the rules factor, mad, mad2 and mad_update (default {Defaults.Factor}), pcg (at most 1, default {PcgFactor}) "
        + $"and l21 (default {L21Factor}).");

    public static readonly Flag<int?> MaxDf = Flag.Whole(
        "-maxdf", "Q", new(0),
        "The largest model that a criterion or noise rule may choose. Default: half of the scans that drift and confounds leave.");

    public static readonly Flag<int> Seed = Flag.Whole(
        "-seed", "S", new(0), "Fixes every random choice: the sample of voxels, clusters, surrogates and subsets.")
        .Or((int)Defaults.Seed);

    public static readonly Flag<bool> Pool = Flag.Switch(
        "-pool",
        "Let voxels share evidence only within each of -parcels. Without -parcels this is the default: the whole mask shares. For alpha and l21.");

    public static readonly Flag<bool> NoPool = Flag.Switch(
        "-nopool", "Analyse each voxel alone, for its events and its neural signal. Weak and dense activity is then found far less well.");

    public static readonly Flag<string?> Parcels = Flag.Text(
        "-parcels", "DSET", "An atlas of whole-number labels. Each label gets its own activation time series and, with -task, its trials. "
        + "It names the clusters of -moments. With -pool each label is pooled by itself.");

    public static readonly Flag<double> Kappa = Flag.Number(
        "-kappa", "K", new(0, 0.99), "For l21, the share of the penalty that falls on single values, {range}; the rest falls on scans.")
        .Or(Defaults.Kappa);

    public static readonly Flag<int> Subsets = Flag.Whole(
        "-subsets", "B", new(1, MostSubsets), "How many random subsets of 60 % of the scans to solve.").Or(Defaults.Stability.Subsets);

    public static readonly Flag<bool> Grid = Flag.Choice<bool>(
        "-grid", "The lambdas of the AUC: 30 log-spaced from 0.05 to 0.95 of the largest, or every knot of every subset down to 0.05.",
        new("log", false), new("knots", true)).Or(Defaults.Stability.MergedKnots);

    public static readonly Flag<NumberOrFile?> Threshold = RunFlags.NumberOrDataset(
        "-threshold", "AUC|DSET", new(0, 1),
        "Keep the scans whose AUC exceeds this value, map or time series. Default: a -percentile of the AUC without events.");

    public static readonly Flag<double> Percentile = Flag.Number(
        "-percentile", "P", new(0, 100), "The percentile of the AUC, over -null_mask or else over simulated noise.").Or(Defaults.Stability.Percentile);

    public static readonly Flag<string?> NullMask = Flag.Text(
        "-null_mask", "DSET", "Voxels that should have no events, such as deep white matter. They must lie in the mask.");

    public static readonly Flag<bool> PerScan = Flag.Switch(
        "-per_scan", "Take the percentile over -null_mask at each scan apart, which damps global artefacts.");

    public static readonly Flag<string?> Auc = Flag.Text(
        "-auc", "DSET", "Threshold and refit this AUC, saved by an earlier run on the same input, without solving the subsets again.");

    public static readonly Flag<string[]> Save = Flag.Texts(
        "-save", "NAME...", $"Further outputs: see Outputs below. '{SaveAll}' writes every one that applies.") with
    {
        Choices = [.. DetectOutputs.Datasets.Where(output => !output.Always).Select(output => output.Name), SaveAll],
    };

    public static readonly Flag<int?> MinCluster = Flag.Whole(
        "-ats_cluster", "C", new(1), "Count in the activation time series only clusters of at least C voxels of one sign that share faces.");

    public static FlagGroup[] Groups =>
    [
        new("What most runs need", Input, RunFlags.Prefix, RunFlags.Mask, Lhs, Concat, TaskFlags.Task, Alpha),
        new("Data", EchoTimes, RunFlags.Atlas, RunFlags.Tr, InputUnits, TaskFlags.Condition),
        new("Model", Hrf, Pfm.PfmFlags.HrfIndex, Pfm.PfmFlags.HrfVolume, Model, OneScan, Positive, S0, S0Threshold, R2Only),
        new("Noise and confounds", Polort, Censor, CensorScans, NoCensor, Band, Lag, Ar, ArMax),
        new("Selection", Criteria, Events, Gamma, Rss, Factor, MaxDf, Seed),
        new("Pooling over space", Pool, NoPool, Parcels, Kappa),
        new("Stability selection", Subsets, Grid, Threshold, Percentile, NullMask, PerScan, Auc),
        Moments.MomentFlags.Group,
        new("Output", Save, MinCluster, CommonFlags.Overwrite),
        Report.ReportFlags.Group,
        new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity),
    ];

    public static (string Name, string Reason)[] Refused =>
    [
        ("algorithm", "the rules that follow a path follow the LASSO's"),
        ("nonzeros", "use -nevents"),
        ("outALL", "use -prefix with -save all"),
        ("outZAll", "use -prefix with -save all"),
        ("beta", "use -prefix P, and read P_activity"),
        ("betafitts", "use -save fit"),
        ("fitts", "use -save fit baseline, and add the two"),
        ("LHSfitts", "use -save baseline"),
        ("mean", "use -save baseline"),
        ("resid", "use -save resid"),
        ("Tstats_beta", "use -save tstat"),
        ("Tdf_beta", "use -save df"),
        ("Z_Tstats_beta", "use -save zstat"),
        ("maxiter", "use -maxdf with a LASSO rule"),
        ("quick", "the default rule follows no path"),
        .. Analyses.Deconvolve.PfmOutputs.All.Select(output => (output.Name, "it is an output of plain pfm; -save lists those of detect")),
        ("rho", "use -S0 free or -S0 sparse"),
        ("factor_MAD", "use -factor"),
        ("do_prior_debias", "use -rss refit"),
        ("maxiterfactor", "use -maxdf"),
        ("factor_min_lambda", "use -criteria factor to stop at a multiple of the noise level"),
        ("n_selection_Nscans", "criteria always count scans, not scans times echoes"),
        ("debias_TEopt", "the refit weighs every echo by its noise"),
    ];
}

internal enum ModelWord
{
    Auto,
    Spike,
    Block,
}
