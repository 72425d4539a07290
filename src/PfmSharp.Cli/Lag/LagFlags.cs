using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Lag;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;

namespace PfmSharp.Cli.Lag;

/// <summary>The options of <c>pfm lag</c>. Those with two dashes bear rapidtide's names, but for the ones under "Beyond rapidtide".</summary>
internal static class LagFlags
{
    private const int MostPasses = 1000, MostDraws = 10_000_000, MostPower = 5, HighestOrder = 30, MostOversampling = 1000;

    private const double LongestSeconds = LagSettings.LongestSeconds, WidestSigmaMm = 100;

    /// <summary>rapidtide's value for a setting that follows from the run.</summary>
    private const double Automatic = -1;

    private static readonly LagSettings Usual = new();

    public static readonly Flag<bool> Denoising = Flag.Switch("--denoising", "For cleaning a run: --searchrange -10 10 --nofitfilt.");

    public static readonly Flag<bool> DelayMapping = Flag.Switch(
        "--delaymapping", "For delay maps: --searchrange -10 30 --spatialfilt 2.5.");

    public static readonly Flag<bool> Cvr = Flag.Switch(
        "--CVR",
        "For a gas challenge: --searchrange -5 20 --filterfreqs 0 0.01 --passes 1 --preservefiltering, and a map of percent change for "
        + "each unit of --regressor.");

    public static readonly Flag<bool> Preselect = Flag.Switch(
        "--globalpreselect",
        "To choose voxels for a later --globalmeaninclude: --passes 1 --despecklepasses 0 --dofinalrefine --nodenoise, and their mask.");

    public static readonly Flag<bool> Venous = Flag.Switch(
        "--venousrefine",
        "Make new probes from draining veins: --lagminthresh 2.5 --lagmaxthresh 6 --ampthresh 0.5. As in rapidtide, voxels that are "
        + "as early join in, unless --refineupperlag is added.");

    public static readonly Flag<bool> Nirs = Flag.Switch(
        "--nirs", "For NIRS channels: --nothresh --dataiszeromean --ampthresh 0.7 --lagminthresh 0.1 --despecklepasses 0.");

    public static readonly Flag<string?> Reuse = Flag.Text(
        "--reuse", "ROOT",
        "Search for nothing, and clean INPUT with the probe and delays of this earlier OUTPUTROOT. In a folder, the result of the "
        + "same name is found.");

    public static readonly Flag<bool> Sharp = Flag.Switch(
        "--sharp",
        "Fit each unsmoothed voxel's delay, then smooth the map while keeping its edges. It becomes maxtimerefined, and gets a "
        + "standard error.");

    public static readonly Flag<bool> EchoCancel = Flag.Switch(
        "--echocancel",
        "Take delayed copies of the signal, which late tissue adds, out of the global mean. Later probes then use voxels at any delay.");

    public static readonly Flag<bool> Periodic = Flag.Switch(
        "--periodic", "Where a nearly periodic probe gives rival peaks, choose among them by consistency over space.");

    public static readonly Flag<bool> ZeroPeak = Flag.Switch("--zeropeak", "Make the peak of the delay histogram the zero of delay.");

    public static readonly Flag<bool> RefineSignificant = Flag.Switch(
        "--refinesignificant", "Make each new probe from the voxels with p < 0.05, in place of --ampthresh.");

    public static readonly Flag<int> Seed = Flag.Whole(
        "--seed", "N", Bounds.Any, "The seed of the null distribution's draws.").Or((int)Usual.Seed);

    public static readonly Flag<double?> DataTStep = Flag.Number(
        "--datatstep", "SECONDS", Bounds.Positive(), "As -TR, but it overrules the header.").OrAuto();

    public static readonly Flag<double?> DataFreq = Flag.Number(
        "--datafreq", "HZ", Bounds.Positive(), "The frame rate, in place of --datatstep.").OrAuto();

    public static readonly Flag<FrameRange?> TimeRange = FramesFlag(
        "--timerange", "Keep only these frames, counted from 0; a LAST of -1 is the end. Time starts at FIRST.");

    public static readonly Flag<string?> SliceTimes = Flag.Text(
        "--slicetimes", "FILE",
        "Correct the delays for slice timing. FILE has a time in seconds for each slice, or is a BIDS sidecar with SliceTiming.");

    public static readonly Flag<double> SpatialFilt = Flag.Number(
        "--spatialfilt", "MM", new(Most: WidestSigmaMm),
        "The sigma of the smoothing before the search; 0 for none. Default: {default}, half the mean voxel size.").Or(Automatic);

    public static readonly Flag<bool> ZeroMean = Flag.Switch(
        "--dataiszeromean", "The run has no baseline, so find the head by its variance. Default: detected.");

    public static readonly Flag<string?> MotionFile = Flag.Text(
        "--motionfile", "FILE",
        "Regress out motion before the search: six columns, or a table with trans_x to rot_z. The cleaned run keeps it.");

    public static readonly Flag<int> MotionPowers = Flag.Whole(
        "--motpowers", "N", new(1, MostPower), "Regress out the powers of the motion up to this one too.").Or(1);

    public static readonly Flag<bool> NoMotionDerivatives = Flag.Switch("--nomotderiv", "Leave out the derivatives of the motion.");

    public static readonly Flag<int> ConfoundPowers = Flag.Whole(
        "--confoundpowers", "N", new(1, MostPower), "Regress out the powers of the confounds up to this one too.").Or(1);

    public static readonly Flag<bool> NoConfoundDerivatives = Flag.Switch("--noconfoundderiv", "Leave out the derivatives of the confounds.");

    public static readonly Flag<string?> IncludedTimes = Flag.Text(
        "--tincludemask", "FILE", "Compare only these frames: a value for each, above 0 to choose it, or rows of onset and duration in seconds.");

    public static readonly Flag<string?> ExcludedTimes = Flag.Text("--texcludemask", "FILE", "Do not compare these frames. All are cleaned.");

    public static readonly Flag<string?> ConfoundFile = Flag.Text(
        "--confoundfile", "FILE[:COLUMNS]", "Regress out these columns and their derivatives likewise.");

    public static readonly Flag<MaskChoice?> Mask = Flag.Custom(
        "-mask", "MASK", "As --brainmask, but as in the other commands every voxel that is not zero is in.",
        (flag, file) => MaskChoice.NonZero(flag.Key, file));

    public static readonly Flag<MaskChoice?> BrainMask = MaskFlag(
        "--brainmask", "The voxels to analyse, and the default of the three include masks. Default: found from the mean image.");

    public static readonly Flag<MaskChoice?> CorrMask = MaskFlag("--corrmask", "The voxels to analyse, whatever --brainmask says.");

    public static readonly Flag<bool> NoThresh = Flag.Switch("--nothresh", "Analyse every voxel.");

    public static readonly Flag<MaskChoice?> GrayMask = MaskFlag(
        "--graymattermask", "The default of --globalmeaninclude and --offsetinclude. Its mean series is written.");

    public static readonly Flag<MaskChoice?> WhiteMask = MaskFlag(
        "--whitemattermask", "Write this region's mean series, before and after cleaning.");

    public static readonly Flag<MaskChoice?> CsfMask = MaskFlag("--csfmask", "Write this region's mean series, before and after cleaning.");

    public static readonly Flag<MaskChoice?> GlobalInclude = MaskFlag(
        "--globalmeaninclude", "The voxels whose mean is the first probe. Default: all.");

    public static readonly Flag<MaskChoice?> GlobalExclude = MaskFlag("--globalmeanexclude", "Leave these out of that mean.");

    public static readonly Flag<MaskChoice?> RefineInclude = MaskFlag(
        "--refineinclude", "The voxels that may make a new probe. Default: all.");

    public static readonly Flag<MaskChoice?> RefineExclude = MaskFlag("--refineexclude", "Leave these out of new probes.");

    public static readonly Flag<MaskChoice?> OffsetInclude = MaskFlag(
        "--offsetinclude", "The voxels whose delay histogram --zeropeak uses. Default: all.");

    public static readonly Flag<MaskChoice?> OffsetExclude = MaskFlag("--offsetexclude", "Leave these out of that histogram.");

    public static readonly Flag<string?> FilterBand = Flag.Text(
        "--filterband", "BAND",
        $"The band that is compared: {string.Join(", ", NamedBands.Names)}. Default: lfo, 0.01 to 0.15 Hz.") with
    {
        Choices = NamedBands.Names,
    };

    public static readonly Flag<double[]?> FilterFreqs = Flag.Interval(
        "--filterfreqs", "LOW HIGH", new(0, LongestSeconds), "The pass band in Hz, in place of --filterband.");

    public static readonly Flag<double[]?> FilterStopFreqs = Flag.Interval(
        "--filterstopfreqs", "LOW HIGH", new(0, LongestSeconds), "The stop edges of --filterfreqs. Default: 5 % outside the pass band.");

    public static readonly Flag<FilterShape> FilterType = Flag.Choice<FilterShape>(
        "--filtertype", "The shape of the filter's edges.", new("trapezoidal", FilterShape.Trapezoidal),
        new("brickwall", FilterShape.Brickwall), new("butterworth", FilterShape.Butterworth)).Or(Usual.Band.Shape);

    public static readonly Flag<double> PadSeconds = Flag.Number(
        "--padseconds", "SECONDS", new(0, LongestSeconds),
        "The padding at each end of a series while it is filtered.").Or(Usual.Band.PadSeconds);

    public static readonly Flag<Padding> PadType = Flag.Choice<Padding>(
        "--padtype", "What that padding holds.", new("reflect", Padding.Reflect), new("zero", Padding.Zero),
        new("constant", Padding.Constant)).Or(Usual.Band.Padding)
        .Refusing("in rapidtide 3.2.0 every padding is reflect.", "cyclic", "constant+");

    public static readonly Flag<int> DetrendOrder = Flag.Whole(
        "--detrendorder", "ORDER", new(0, HighestOrder),
        "The order of the polynomial trend that is removed; 0 for none.").Or(Usual.DetrendOrder);

    public static readonly Flag<WindowShape> WindowFunc = Flag.Choice<WindowShape>(
        "--windowfunc", "The window applied before correlating.", new("hamming", WindowShape.Hamming),
        new("hann", WindowShape.Hann), new("blackmanharris", WindowShape.BlackmanHarris), new("None", WindowShape.None))
        .Or(Usual.Window);

    public static readonly Flag<string?> RegressorFile = Flag.Text(
        "--regressor", "FILE[:COLUMN]", "A recording to use as the first probe. Default: the global mean.");

    public static readonly Flag<double?> RegressorFreq = Flag.Number(
        "--regressorfreq", "HZ", Bounds.Positive(), "Its sampling rate. Default: its sidecar's SamplingFrequency, else the run's.")
        .OrAuto();

    public static readonly Flag<double?> RegressorTStep = Flag.Number(
        "--regressortstep", "SECONDS", Bounds.Positive(), "Its sampling interval, in place of --regressorfreq.").OrAuto();

    public static readonly Flag<double?> RegressorStart = Flag.Number(
        "--regressorstart", "SECONDS", Bounds.Any,
        "The time from its first sample to frame 0. Default: minus its sidecar's StartTime, else 0.");

    public static readonly Flag<double> OffsetTime = Flag.Number(
        "--offsettime", "SECONDS", Bounds.Any, "Move the recording this much later.").Or(0.0);

    public static readonly Flag<int> NumSkip = Flag.Whole(
        "--numskip", "FRAMES", new(0), "This many frames were deleted from the start of the run, but not from the recording.").Or(0);

    public static readonly Flag<bool> Invert = Flag.Switch("--invert", "Negate the first probe.");

    public static readonly Flag<bool> GlobalMethod = Flag.Choice<bool>(
        "--globalsignalmethod",
        "Whether each voxel is first divided by its mean. Default: {default}, which does not.", new("sum", false),
        new("meanscale", true)).Or(Usual.MeanScale).Refusing("the first probe is a mean, or --regressor.", "pca", "random");

    public static readonly Flag<double> GlobalComponents = Flag.Number(
        "--globalpcacomponents", "SHARE", Bounds.Any, "It changes nothing, since the first probe is a mean.").Or(0.8);

    public static readonly Flag<bool> NoAntiAlias = Flag.Switch(
        "--noantialias", "Do not low-pass the first probe at a quarter of the frame rate.");

    public static readonly Flag<bool> AcFix = Flag.Switch(
        "--acfix", "Notch out of the probe the frequency of a sidelobe in its autocorrelation.");

    public static readonly Flag<double[]?> SearchRange = Flag.Interval(
        "--searchrange", "MIN MAX", new(-LongestSeconds, LongestSeconds),
        $"The delays to search, in seconds; positive is later. Default: {Usual.SearchFrom} {Usual.SearchTo}.");

    public static readonly Flag<int?> Oversampling = new(
        "--oversampfac", "FACTOR", "Samples for each frame while correlating. Default: the fewest for a step of at most 0.5 s.",
        (flag, words) => Numbers.Finite(words[0]) == Automatic ? -1 : new Bounds(1, MostOversampling).Whole(flag, words[0]));

    public static readonly Flag<FrameRange?> SimCalcRange = FramesFlag(
        "--simcalcrange", "Compare only these of the kept frames; a LAST of -1 is the end. All are cleaned.");

    public static readonly Flag<SimilarityMetric> Metric = Flag.Choice<SimilarityMetric>(
        "--similaritymetric", "hybrid fits the correlation peak with the most mutual information.",
        new("correlation", SimilarityMetric.Correlation), new("mutualinfo", SimilarityMetric.MutualInfo),
        new("hybrid", SimilarityMetric.Hybrid)).Or(Usual.Metric).Refusing("see --sharp for delays by regression.", "riptide");

    public static readonly Flag<CorrelationWeighting> Weighting = Flag.Choice<CorrelationWeighting>(
        "--corrweighting", "The weighting of the cross-spectrum.", new("phat", CorrelationWeighting.Phat),
        new("eckart", CorrelationWeighting.Eckart), new("liang", CorrelationWeighting.Liang),
        new("regressor", CorrelationWeighting.Regressor), new("None", CorrelationWeighting.None)).Or(Usual.Weighting);

    public static readonly Flag<bool> Circular = Flag.Choice<bool>(
        "--corrtype", "circular pads the series less.", new("linear", false), new("circular", true)).Or(false);

    public static readonly Flag<int> ZeroPadding = Flag.Whole(
        "--zeropadding", "SAMPLES", new(-1),
        "The zeros added at each end before correlating; 0 is circular. Default: {default}, which is linear.").Or(-1);

    public static readonly Flag<double> InformationSmoothing = Flag.Number(
        "--mutualinfosmoothingtime", "SECONDS", new(0),
        "The shortest period kept in the mutual information curve; 0 keeps all.").Or(Usual.MutualInformationSmoothing);

    public static readonly Flag<int> NumNull = Flag.Whole(
        "--numnull", "DRAWS", new(0, MostDraws),
        "Draws of the null distribution in each pass; 0 for none. The map of p needs 1000.").Or(Usual.NullDraws);

    public static readonly Flag<PermutationMethod> Permutation = Flag.Choice<PermutationMethod>(
        "--permutationmethod",
        "A draw is a voxel with random phases; or, as in rapidtide, the probe shuffled or with random phases.",
        new("voxelphase", PermutationMethod.VoxelPhase), new("shuffle", PermutationMethod.Shuffle),
        new("phaserandom", PermutationMethod.PhaseRandom)).Or(Usual.Permutation);

    public static readonly Flag<PeakShape> PeakFitType = Flag.Choice<PeakShape>(
        "--peakfittype", "How the peak is placed between samples.", new("gauss", PeakShape.Gauss),
        new("fastgauss", PeakShape.FastGauss), new("quad", PeakShape.Quad), new("fastquad", PeakShape.FastQuad),
        new("COM", PeakShape.Com), new("None", PeakShape.None)).Or(Usual.PeakShape);

    public static readonly Flag<bool> Bipolar = Flag.Switch("--bipolar", "Accept negative peaks too.");

    public static readonly Flag<bool> NoFitFilt = Flag.Switch(
        "--nofitfilt", "Keep the values of a failed fit, clamped to their limits, in place of zeros.");

    public static readonly Flag<double> SigmaLimit = Flag.Number(
        "--sigmalimit", "SECONDS", Bounds.Positive(LongestSeconds), "Fail a peak that is wider than this.").Or(Usual.WidestPeak);

    public static readonly Flag<bool> Resolve = Flag.Switch(
        "--resolvedelays", "Before despeckling, give each voxel that one of its peaks which agrees best with its neighbours.");

    public static readonly Flag<int> ResolvePasses = Flag.Whole("--resolvepasses", "ROUNDS", new(1, MostPasses), "The rounds of that.").Or(3);

    public static readonly Flag<int> DespecklePasses = Flag.Whole(
        "--despecklepasses", "ROUNDS", new(0, MostPasses),
        "Rounds of refitting delays that differ from their neighbours'.").Or(Usual.DespecklePasses).OrAuto();

    public static readonly Flag<double> DespeckleThresh = Flag.Number(
        "--despecklethresh", "SECONDS", Bounds.Positive(LongestSeconds), "By how much they must differ.").Or(Usual.DespeckleThreshold);

    public static readonly Flag<bool> NoAutoDespeckle = Flag.Switch(
        "--noautodespecklethresh", "Do not raise that threshold to half the lag of a sidelobe.");

    public static readonly Flag<NumberOrFile?> InitialDelay = RunFlags.NumberOrDataset(
        "--initialdelay", "SECONDS|MAP", Bounds.Any,
        "Fit the peak within half of --despecklethresh of this delay. rapidtide uses it only with --nodelayfit.");

    public static readonly Flag<bool> NoDelayFit = Flag.Switch("--nodelayfit", "Take --initialdelay, or else 0, as maxtime, and fit no peak.");

    public static readonly Flag<int> Passes = Flag.Whole(
        "--passes", "N", new(1, MostPasses), "Searches, each but the first with a new probe made from the one before.").Or(Usual.Passes)
        .OrAuto();

    public static readonly Flag<bool> FinalRefine = Flag.Switch(
        "--dofinalrefine", "Make a new probe after the last pass too. It is the one that is removed.");

    public static readonly Flag<double?> Convergence = Flag.Number(
        "--convergencethresh", "E", Bounds.Positive(),
        "In place of --passes, stop when the mean squared difference of successive standardised probes is under E.");

    public static readonly Flag<int> MaxPasses = Flag.Whole(
        "--maxpasses", "N", new(1, MostPasses), "The most passes with --convergencethresh.").Or(15);

    public static readonly Flag<RefineType> Combination = Flag.Choice<RefineType>(
        "--refinetype", "How the aligned voxels are combined. Default: {default}, which equals their mean.",
        new("pca", RefineType.Pca), new("unweighted_average", RefineType.UnweightedAverage),
        new("weighted_average", RefineType.WeightedAverage), new("ica", RefineType.Ica)).Or(Usual.Refine.Type);

    public static readonly Flag<double> PcaComponents = Flag.Number(
        "--pcacomponents", "SHARE", Bounds.Any, "It changes nothing, since the mean does not depend on it.").Or(0.8);

    public static readonly Flag<RefineScaling> RefinePrenorm = Flag.Choice<RefineScaling>(
        "--refineprenorm", "What each aligned voxel is divided by.", new("var", RefineScaling.Var),
        new("std", RefineScaling.Std), new("mean", RefineScaling.Mean), new("invlag", RefineScaling.InvLag),
        new("None", RefineScaling.None)).Or(Usual.Refine.Scaling);

    public static readonly Flag<RefineWeighting> RefinerWeighting = Flag.Choice<RefineWeighting>(
        "--refineweighting", "What it is multiplied by: its peak's sign, height or squared height. NIRS is None.",
        new("None", RefineWeighting.None), new("R", RefineWeighting.R), new("R2", RefineWeighting.R2), new("NIRS", RefineWeighting.None))
        .Or(Usual.Refine.Weighting);

    public static readonly Flag<double> AmpThresh = Flag.Number(
        "--ampthresh", "R", new(Most: 1),
        $"A voxel needs a peak this high to join the probe. Default: {{default}}, which is {Usual.Refine.LeastHeight}.").Or(Automatic);

    public static readonly Flag<double> LagMinThresh = Flag.Number(
        "--lagminthresh", "SECONDS", new(0), "It needs a delay longer than this, either way.").Or(Usual.Refine.ShortestDelay);

    public static readonly Flag<double> LagMaxThresh = Flag.Number(
        "--lagmaxthresh", "SECONDS", Bounds.Positive(), "It needs a delay shorter than this, either way.").Or(Usual.Refine.LongestDelay);

    public static readonly Flag<double> SigmaThresh = Flag.Number(
        "--sigmathresh", "SECONDS", Bounds.Positive(), "It needs a peak narrower than this.").Or(Usual.Refine.WidestPeak);

    public static readonly Flag<bool> RefineUpper = Flag.Switch("--refineupperlag", "It needs a positive delay.");

    public static readonly Flag<bool> RefineLower = Flag.Switch("--refinelowerlag", "It needs a negative delay.");

    public static readonly Flag<bool> NoRefineDespeckled = Flag.Switch("--norefinedespeckled", "It must not be suspect after despeckling.");

    public static readonly Flag<bool> NoPickLeft = Flag.Switch(
        "--nopickleft", "The delay histogram's peak is its tallest, and not its earliest tall one.");

    public static readonly Flag<double> PickLeftThresh = Flag.Number(
        "--pickleftthresh", "SHARE", new(0, 1), "A tall peak has this share of the tallest.").Or(Usual.PickLeftShare);

    public static readonly Flag<bool> NoRefineDelay = Flag.Switch("--norefinedelay", "Do not correct the delays from the unsmoothed data.");

    public static readonly Flag<double> PatchThresh = Flag.Number(
        "--delaypatchthresh", "MADS", new(0),
        "Replace a correction that is this far from its neighbours' median.").Or(Usual.PatchThreshold);

    public static readonly Flag<double> OffsetFilt = Flag.Number(
        "--delayoffsetspatialfilt", "MM", new(Most: WidestSigmaMm),
        "The sigma of the smoothing of the corrections. Default: {default}, half the mean voxel size.").Or(Automatic);

    public static readonly Flag<bool> NoFilterWithRefined = Flag.Switch(
        "--nofilterwithrefineddelay", "Remove the signal at maxtime, and not at maxtimerefined.");

    public static readonly Flag<bool> NoDenoise = Flag.Switch(
        "--nodenoise", "Write no cleaned run, nor the maps of that fit.") with
    { Aliases = ["--noglm"] };

    public static readonly Flag<string?> DenoiseSource = Flag.Text(
        "--denoisesourcefile", "RUN", "Correct the delays on, and clean, this run of the same shape.");

    public static readonly Flag<bool> PreserveFiltering = Flag.Switch(
        "--preservefiltering", "Band-pass the run, keeping its means, before those two steps.");

    public static readonly Flag<int> RegressDerivs = Flag.Whole(
        "--regressderivs", "N", new(0, LagSettings.MostDerivatives),
        "Also remove this many derivatives of the signal, {range}.").Or(Usual.Derivatives);

    public static readonly Flag<OutputLevel> Level = Flag.Choice<OutputLevel>(
        "--outputlevel",
        "less adds the cleaned run, normal the similarity functions, more and max the removed signal.",
        new("min", OutputLevel.Min), new("less", OutputLevel.Less), new("normal", OutputLevel.Normal),
        new("more", OutputLevel.More), new("max", OutputLevel.Max), new("auto", OutputLevel.Normal)).Or(OutputLevel.Normal);

    public static readonly Flag<bool> NoLimitOutput = Flag.Switch("--nolimitoutput", "An old name for --outputlevel max.");

    public static readonly Flag<bool> SaveSimilarity = Flag.Switch("--savecorrout", "Write the similarity functions at any level.");

    public static readonly Flag<int> HistogramBins = Flag.Whole("--histlen", "BINS", new(5, 100_000), "The bins of the histograms that are written.")
        .Or(Histogram.Bins);

    public static readonly Flag<double> AmplitudeWindow = Flag.Number(
        "--sLFOnoiseampwindow", "SECONDS", Bounds.Positive(LongestSeconds), "The smoothing of sLFOamplitude.").Or(ProbeAmplitude.UsualSeconds);

    public static readonly Flag<string[]> InfoTag = Flag.Texts("--infotag", "KEY VALUE", "Add this to runoptions_info.json, as INFO_KEY.");

    public static readonly Flag<int?> NProcs = Flag.Whole(
        "--nprocs", "J", new(Most: CommonFlags.MostJobs), "As -jobs; under 1 takes all cores, which is the default.");

    public static readonly Flag<bool> NoProgressBar = Flag.Switch("--noprogressbar", "Show no progress.");

    public static FlagGroup[] Groups =>
    [
        new("Presets, which other options override", Denoising, DelayMapping, Cvr, Preselect),
        new("Macros, which override other options", Venous, Nirs),
        new("Beyond rapidtide", Sharp, EchoCancel, Periodic, ZeroPeak, RefineSignificant, Seed, Reuse),
        new("Input", RunFlags.Tr, DataTStep, DataFreq, TimeRange, SliceTimes, SpatialFilt, ZeroMean),
        new("Confounds", MotionFile, MotionPowers, NoMotionDerivatives, ConfoundFile, ConfoundPowers, NoConfoundDerivatives),
        new("Masks", Mask, BrainMask, CorrMask, NoThresh, GrayMask, WhiteMask, CsfMask, GlobalInclude, GlobalExclude, RefineInclude,
            RefineExclude, OffsetInclude, OffsetExclude),
        new("Filtering", FilterBand, FilterFreqs, FilterStopFreqs, FilterType, PadSeconds, PadType, DetrendOrder, WindowFunc),
        new("The first probe", RegressorFile, RegressorFreq, RegressorTStep, RegressorStart, OffsetTime, NumSkip, Invert, GlobalMethod,
            GlobalComponents, NoAntiAlias, AcFix),
        new("Similarity and significance", SearchRange, Oversampling, SimCalcRange, IncludedTimes, ExcludedTimes, Metric, Weighting,
            Circular, ZeroPadding, InformationSmoothing, NumNull, Permutation),
        new("Peaks", PeakFitType, Bipolar, NoFitFilt, SigmaLimit, Resolve, ResolvePasses, DespecklePasses, DespeckleThresh,
            NoAutoDespeckle, InitialDelay, NoDelayFit),
        new("New probes", Passes, FinalRefine, Convergence, MaxPasses, Combination, PcaComponents, RefinePrenorm, RefinerWeighting,
            AmpThresh, LagMinThresh, LagMaxThresh, SigmaThresh, RefineUpper, RefineLower, NoRefineDespeckled, NoPickLeft, PickLeftThresh),
        new("Correcting delays and removing the signal", NoRefineDelay, PatchThresh, OffsetFilt, NoFilterWithRefined, NoDenoise,
            DenoiseSource, PreserveFiltering, RegressDerivs),
        new("What is written", Level, NoLimitOutput, SaveSimilarity, HistogramBins, AmplitudeWindow, InfoTag),
        Report.ReportFlags.Group,
        new("Running", CommonFlags.Overwrite, CommonFlags.Jobs, NProcs, CommonFlags.Verbosity, NoProgressBar),
        CompatibilityFlags.Group,
    ];

    /// <summary>Those whose value the manifest keeps as it was typed.</summary>
    public static Flag[] FileFlags =>
    [
        SliceTimes, MotionFile, ConfoundFile, Mask, BrainMask, CorrMask, GrayMask, WhiteMask, CsfMask, GlobalInclude, GlobalExclude,
        RefineInclude, RefineExclude, OffsetInclude, OffsetExclude, RegressorFile, InitialDelay, DenoiseSource, IncludedTimes,
        ExcludedTimes, Report.ReportFlags.Report, Report.ReportFlags.Events, Report.ReportFlags.Displacement,
    ];

    private static Flag<MaskChoice?> MaskFlag(string name, string help) =>
        Flag.Custom(name, "MASK[:VALUES]", help, (flag, text) => MaskChoice.Parse(flag.Key, text));

    private static Flag<FrameRange?> FramesFlag(string name, string help) => new(name, "FIRST LAST", help, (flag, words) =>
    {
        int[] ends = Array.ConvertAll(words, word => new Bounds(-1).Whole(flag, word));
        (int first, int? last) = (Math.Max(0, ends[0]), ends[1] < 0 ? null : ends[1]);
        if (last <= first)
        {
            throw new UsageException($"{flag} needs LAST after FIRST, or -1 for the end.");
        }

        return new FrameRange(flag.Key, first, last);
    });
}
