using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;

namespace PfmSharp.Cli.Lag;

/// <summary>The options of <c>pfm lag</c>. Those with two dashes bear rapidtide's names, but for the ones under "Beyond rapidtide".</summary>
internal static class LagFlags
{
    private const string MaskValue = "MASK[:VALUES]";

    public static readonly Flag Denoising = Flag.Switch("--denoising", "For cleaning a run: --searchrange -10 10 --nofitfilt.");
    public static readonly Flag DelayMapping = Flag.Switch("--delaymapping", "For delay maps: --searchrange -10 30 --spatialfilt 2.5.");
    public static readonly Flag Cvr = Flag.Switch(
        "--CVR", "For a gas challenge: --searchrange -5 20 --filterfreqs 0 0.01 --passes 1, and a map of percent change for each unit of --regressor.");

    public static readonly Flag Sharp = Flag.Switch(
        "--sharp", "Fit each unsmoothed voxel's delay, then smooth the map while keeping its edges. It becomes maxtimerefined, and gets a standard error.");
    public static readonly Flag EchoCancel = Flag.Switch(
        "--echocancel", "Take delayed copies of the signal, which late tissue adds, out of the global mean. Later probes then use voxels at any delay.");
    public static readonly Flag Periodic = Flag.Switch("--periodic", "Where a nearly periodic probe gives rival peaks, choose among them by consistency over space.");
    public static readonly Flag ZeroPeak = Flag.Switch("--zeropeak", "Make the peak of the delay histogram the zero of delay.");
    public static readonly Flag RefineSignificant = Flag.Switch("--refinesignificant", "Make each new probe from the voxels with p < 0.05, in place of --ampthresh.");
    public static readonly Flag Seed = new("--seed", "N", "The seed of the null distribution's draws. Default: 0.");

    public static readonly Flag DataTStep = new("--datatstep", "SECONDS", "As -TR, but it overrules the header.");
    public static readonly Flag DataFreq = new("--datafreq", "HZ", "The frame rate, in place of --datatstep.");
    public static readonly Flag TimeRange = new("--timerange", "FIRST LAST", "Keep only these frames, counted from 0; a LAST of -1 is the end. Time starts at FIRST.");
    public static readonly Flag SliceTimes = new(
        "--slicetimes", "FILE", "Correct the delays for slice timing. FILE has a time in seconds for each slice, or is a BIDS sidecar with SliceTiming.");
    public static readonly Flag SpatialFilt = new("--spatialfilt", "MM", "The sigma of the smoothing before the search; 0 for none. Default: -1, half the mean voxel size.");
    public static readonly Flag ZeroMean = Flag.Switch("--dataiszeromean", "The run has no baseline, so find the head by its variance. Default: detected.");
    public static readonly Flag MotionFile = new(
        "--motionfile", "FILE", "Regress out motion before the search: six columns, or a table with trans_x to rot_z. The cleaned run keeps it.");
    public static readonly Flag ConfoundFile = new("--confoundfile", "FILE[:COLUMNS]", "Regress out these columns and their derivatives likewise.");

    public static readonly Flag Mask = new("-mask", "MASK", "As --brainmask, but as in the other commands every voxel that is not zero is in.");
    public static readonly Flag BrainMask = new("--brainmask", MaskValue, "The voxels to analyse, and the default of the three include masks. Default: found from the mean image.");
    public static readonly Flag CorrMask = new("--corrmask", MaskValue, "The voxels to analyse, whatever --brainmask says.");
    public static readonly Flag NoThresh = Flag.Switch("--nothresh", "Analyse every voxel.");
    public static readonly Flag GrayMask = new("--graymattermask", MaskValue, "The default of --globalmeaninclude and --offsetinclude. Its mean series is written.");
    public static readonly Flag WhiteMask = new("--whitemattermask", MaskValue, "Write this region's mean series, before and after cleaning.");
    public static readonly Flag CsfMask = new("--csfmask", MaskValue, "Write this region's mean series, before and after cleaning.");
    public static readonly Flag GlobalInclude = new("--globalmeaninclude", MaskValue, "The voxels whose mean is the first probe. Default: all.");
    public static readonly Flag GlobalExclude = new("--globalmeanexclude", MaskValue, "Leave these out of that mean.");
    public static readonly Flag RefineInclude = new("--refineinclude", MaskValue, "The voxels that may make a new probe. Default: all.");
    public static readonly Flag RefineExclude = new("--refineexclude", MaskValue, "Leave these out of new probes.");
    public static readonly Flag OffsetInclude = new("--offsetinclude", MaskValue, "The voxels whose delay histogram --zeropeak uses. Default: all.");
    public static readonly Flag OffsetExclude = new("--offsetexclude", MaskValue, "Leave these out of that histogram.");

    public static readonly Flag FilterBand = Flag.OneOf("--filterband", NamedBands.Choices, $"The band that is compared: {NamedBands.Choices.Replace("|", ", ")}. Default: lfo, 0.01 to 0.15 Hz.") with { Values = "BAND" };
    public static readonly Flag FilterFreqs = new("--filterfreqs", "LOW HIGH", "The pass band in Hz, in place of --filterband.");
    public static readonly Flag FilterStopFreqs = new("--filterstopfreqs", "LOW HIGH", "The stop edges of --filterfreqs. Default: 5 % outside the pass band.");
    public static readonly Flag FilterType = Flag.OneOf("--filtertype", "trapezoidal|brickwall|butterworth", "The shape of the filter's edges. Default: trapezoidal.");
    public static readonly Flag PadSeconds = new("--padseconds", "SECONDS", "The padding at each end of a series while it is filtered. Default: 30.");
    public static readonly Flag PadType = Flag.OneOf("--padtype", "reflect|zero|constant", "What that padding holds. Default: reflect.");
    public static readonly Flag DetrendOrder = new("--detrendorder", "ORDER", "The order of the polynomial trend that is removed; 0 for none. Default: 3.");
    public static readonly Flag WindowFunc = Flag.OneOf("--windowfunc", "hamming|hann|blackmanharris|None", "The window applied before correlating. Default: hamming.");

    public static readonly Flag RegressorFile = new("--regressor", "FILE[:COLUMN]", "A recording to use as the first probe. Default: the global mean.");
    public static readonly Flag RegressorFreq = new("--regressorfreq", "HZ", "Its sampling rate. Default: its sidecar's SamplingFrequency, else the run's.");
    public static readonly Flag RegressorTStep = new("--regressortstep", "SECONDS", "Its sampling interval, in place of --regressorfreq.");
    public static readonly Flag RegressorStart = new("--regressorstart", "SECONDS", "The time from its first sample to frame 0. Default: minus its sidecar's StartTime, else 0.");
    public static readonly Flag OffsetTime = new("--offsettime", "SECONDS", "Move the recording this much later. Default: 0.");
    public static readonly Flag NumSkip = new("--numskip", "FRAMES", "This many frames were deleted from the start of the run, but not from the recording. Default: 0.");
    public static readonly Flag Invert = Flag.Switch("--invert", "Negate the first probe.");
    public static readonly Flag GlobalMethod = Flag.OneOf("--globalsignalmethod", "sum|meanscale", "Whether each voxel is first divided by its mean. Default: sum, which does not.");
    public static readonly Flag NoAntiAlias = Flag.Switch("--noantialias", "Do not low-pass the first probe at a quarter of the frame rate.");
    public static readonly Flag AcFix = Flag.Switch("--acfix", "Notch out of the probe the frequency of a sidelobe in its autocorrelation.");

    public static readonly Flag SearchRange = new("--searchrange", "MIN MAX", "The delays to search, in seconds; positive is later. Default: -30 30.");
    public static readonly Flag Oversampling = new("--oversampfac", "FACTOR", "Samples for each frame while correlating. Default: the fewest for a step of at most 0.5 s.");
    public static readonly Flag SimCalcRange = new("--simcalcrange", "FIRST LAST", "Compare only these of the kept frames; a LAST of -1 is the end. All are cleaned.");
    public static readonly Flag Metric = Flag.OneOf(
        "--similaritymetric", "correlation|mutualinfo|hybrid", "hybrid fits the correlation peak with the most mutual information. Default: correlation.");
    public static readonly Flag Weighting = Flag.OneOf("--corrweighting", "phat|eckart|liang|regressor|None", "The weighting of the cross-spectrum. Default: phat.");
    public static readonly Flag CorrType = Flag.OneOf("--corrtype", "linear|circular", "circular pads the series less. Default: linear.");
    public static readonly Flag ZeroPadding = new("--zeropadding", "SAMPLES", "The zeros added at each end before correlating; 0 is circular. Default: -1, which is linear.");
    public static readonly Flag InformationSmoothing = new(
        "--mutualinfosmoothingtime", "SECONDS", "The shortest period kept in the mutual information curve; 0 keeps all. Default: 3.");
    public static readonly Flag NumNull = new("--numnull", "DRAWS", "Draws of the null distribution in each pass; 0 for none. The map of p needs 1000. Default: 10000.");
    public static readonly Flag Permutation = Flag.OneOf("--permutationmethod", "shuffle|phaserandom", "How the probe is scrambled for a draw. Default: shuffle.");

    public static readonly Flag PeakFitType = Flag.OneOf("--peakfittype", "gauss|fastgauss|quad|fastquad|COM|None", "How the peak is placed between samples. Default: gauss.");
    public static readonly Flag Bipolar = Flag.Switch("--bipolar", "Accept negative peaks too.");
    public static readonly Flag NoFitFilt = Flag.Switch("--nofitfilt", "Keep the values of a failed fit, clamped to their limits, in place of zeros.");
    public static readonly Flag SigmaLimit = new("--sigmalimit", "SECONDS", "Fail a peak that is wider than this. Default: 10000.");
    public static readonly Flag DespecklePasses = new("--despecklepasses", "ROUNDS", "Rounds of refitting delays that differ from their neighbours'. Default: 4.");
    public static readonly Flag DespeckleThresh = new("--despecklethresh", "SECONDS", "By how much they must differ. Default: 5.");
    public static readonly Flag NoAutoDespeckle = Flag.Switch("--noautodespecklethresh", "Do not raise that threshold to half the lag of a sidelobe.");
    public static readonly Flag InitialDelay = new("--initialdelay", "SECONDS|MAP", "Fit the peak within half of --despecklethresh of this delay.");
    public static readonly Flag NoDelayFit = Flag.Switch("--nodelayfit", "Take --initialdelay as maxtime, and fit no peak.");

    public static readonly Flag Passes = new("--passes", "N", "Searches, each but the first with a new probe made from the one before. Default: 3.");
    public static readonly Flag Convergence = new(
        "--convergencethresh", "E", "In place of --passes, stop when the mean squared difference of successive standardised probes is under E.");
    public static readonly Flag MaxPasses = new("--maxpasses", "N", "The most passes with --convergencethresh. Default: 15.");
    public static readonly Flag RefineType = Flag.OneOf(
        "--refinetype", "pca|unweighted_average|weighted_average|ica", "How the aligned voxels are combined. Default: pca, which equals their mean.");
    public static readonly Flag PcaComponents = new("--pcacomponents", "SHARE", "Accepted with a warning: the mean does not depend on it.");
    public static readonly Flag RefinePrenorm = Flag.OneOf("--refineprenorm", "var|std|mean|invlag|None", "What each aligned voxel is divided by. Default: var.");
    public static readonly Flag RefineWeighting = Flag.OneOf("--refineweighting", "None|R|R2", "What it is multiplied by: its peak's sign, height or squared height. Default: None.");
    public static readonly Flag AmpThresh = new("--ampthresh", "R", "A voxel needs a peak this high to join the probe. Default: 0.3.");
    public static readonly Flag LagMinThresh = new("--lagminthresh", "SECONDS", "It needs a delay longer than this, either way. Default: 0.25.");
    public static readonly Flag LagMaxThresh = new("--lagmaxthresh", "SECONDS", "It needs a delay shorter than this, either way. Default: 3.");
    public static readonly Flag SigmaThresh = new("--sigmathresh", "SECONDS", "It needs a peak narrower than this. Default: 100.");
    public static readonly Flag RefineUpper = Flag.Switch("--refineupperlag", "It needs a positive delay.");
    public static readonly Flag RefineLower = Flag.Switch("--refinelowerlag", "It needs a negative delay.");
    public static readonly Flag NoRefineDespeckled = Flag.Switch("--norefinedespeckled", "It must not be suspect after despeckling.");
    public static readonly Flag NoPickLeft = Flag.Switch("--nopickleft", "The delay histogram's peak is its tallest, and not its earliest tall one.");

    public static readonly Flag NoRefineDelay = Flag.Switch("--norefinedelay", "Do not correct the delays from the unsmoothed data.");
    public static readonly Flag PatchThresh = new("--delaypatchthresh", "MADS", "Replace a correction that is this far from its neighbours' median. Default: 3.");
    public static readonly Flag OffsetFilt = new("--delayoffsetspatialfilt", "MM", "The sigma of the smoothing of the corrections. Default: -1, half the mean voxel size.");
    public static readonly Flag NoFilterWithRefined = Flag.Switch("--nofilterwithrefineddelay", "Remove the signal at maxtime, and not at maxtimerefined.");
    public static readonly Flag NoDenoise = Flag.Switch("--nodenoise", "Write no cleaned run, nor the maps of that fit.") with { Aliases = ["--noglm"] };
    public static readonly Flag DenoiseSource = new("--denoisesourcefile", "RUN", "Correct the delays on, and clean, this run of the same shape.");
    public static readonly Flag PreserveFiltering = Flag.Switch("--preservefiltering", "Band-pass the run, keeping its means, before those two steps.");
    public static readonly Flag RegressDerivs = new("--regressderivs", "N", "Also remove this many derivatives of the signal, up to 5. Default: 0.");

    public static readonly Flag OutputLevel = Flag.OneOf(
        "--outputlevel", "min|less|normal|more|max", "less adds the cleaned run, normal the similarity functions, more and max the removed signal. Default: normal.");
    public static readonly Flag NProcs = new("--nprocs", "J", "As -jobs; under 1 takes all cores, which is the default.");
    public static readonly Flag NoProgressBar = Flag.Switch("--noprogressbar", "Show no progress.");

    /// <summary>rapidtide's options for its own workings.</summary>
    public static readonly Flag[] Idle =
    [
        .. "--debug --verbose --focaldebug --memprofile --nosharedmem --alwaysmultiproc --disabledockermemfix --spcalculation".Split(' ')
            .Select(name => Flag.Switch(name, IdleHelp)),
        new("--mklthreads", "N", IdleHelp),
    ];

    private const string IdleHelp = "Accepted with a warning.";

    public static FlagGroup[] Groups =>
    [
        new("Presets, which other options override", Denoising, DelayMapping, Cvr),
        new("Beyond rapidtide", Sharp, EchoCancel, Periodic, ZeroPeak, RefineSignificant, Seed),
        new("Input", RunFlags.Tr, DataTStep, DataFreq, TimeRange, SliceTimes, SpatialFilt, ZeroMean, MotionFile, ConfoundFile),
        new("Masks", Mask, BrainMask, CorrMask, NoThresh, GrayMask, WhiteMask, CsfMask, GlobalInclude, GlobalExclude, RefineInclude, RefineExclude, OffsetInclude, OffsetExclude),
        new("Filtering", FilterBand, FilterFreqs, FilterStopFreqs, FilterType, PadSeconds, PadType, DetrendOrder, WindowFunc),
        new("The first probe", RegressorFile, RegressorFreq, RegressorTStep, RegressorStart, OffsetTime, NumSkip, Invert, GlobalMethod, NoAntiAlias, AcFix),
        new("Similarity and significance", SearchRange, Oversampling, SimCalcRange, Metric, Weighting, CorrType, ZeroPadding, InformationSmoothing, NumNull, Permutation),
        new("Peaks", PeakFitType, Bipolar, NoFitFilt, SigmaLimit, DespecklePasses, DespeckleThresh, NoAutoDespeckle, InitialDelay, NoDelayFit),
        new("New probes", Passes, Convergence, MaxPasses, RefineType, PcaComponents, RefinePrenorm, RefineWeighting, AmpThresh, LagMinThresh, LagMaxThresh, SigmaThresh,
            RefineUpper, RefineLower, NoRefineDespeckled, NoPickLeft),
        new("Correcting delays and removing the signal", NoRefineDelay, PatchThresh, OffsetFilt, NoFilterWithRefined, NoDenoise, DenoiseSource, PreserveFiltering, RegressDerivs),
        Report.ReportFlags.Group,
        new("Running", OutputLevel, CommonFlags.Overwrite, CommonFlags.Jobs, NProcs, CommonFlags.Verbosity, NoProgressBar),
        new("rapidtide options that change no map", Idle),
    ];
}
