using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Lag;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Turns the flags of <c>pfm lag</c> into its options: first the preset, then each flag that was given.</summary>
internal static class OptionsReader
{
    public static AnalysisOptions Read(Arguments given) => given.Get(Reuse) is { } root ? Reusing(given, root) : Searching(given);

    private static ReuseOptions Reusing(Arguments given, string root)
    {
        FlagRules.CheckReuse(given);
        return new ReuseOptions(Run(given), root, Path.GetFileName(given.Positionals[1]))
        {
            Derivatives = given.Has(RegressDerivs) ? given.Get(RegressDerivs) : null,
            PreserveFiltering = given.Get(PreserveFiltering) ? true : null,
            AtRefinedDelay = given.Get(NoFilterWithRefined) ? false : null,
            SliceTimes = given.Get(SliceTimes),
            WritesRemoved = OutputLevelOf(given) >= OutputLevel.More,
            Idle = FlagRules.IdleInReuse(given),
        };
    }

    private static LagOptions Searching(Arguments given)
    {
        FlagRules.Check(given);
        LagSettings settings = Settings(given);
        return new LagOptions(Run(given), settings)
        {
            OverrulesTr = given.Sets(DataTStep) || given.Sets(DataFreq),
            TimeRange = given.Get(TimeRange),
            SimilarityRange = given.Get(SimCalcRange),
            Masks = Masks(given),
            Recording = Recording(given),
            Motion = Confounds(given, MotionFile, MotionPowers, NoMotionDerivatives),
            Confounds = Confounds(given, ConfoundFile, ConfoundPowers, NoConfoundDerivatives),
            IncludedTimes = given.Get(IncludedTimes),
            ExcludedTimes = given.Get(ExcludedTimes),
            SliceTimes = given.Get(SliceTimes),
            InitialDelay = given.Get(InitialDelay) ?? (settings.FixedDelays ? new NumberOrFile(0, null) : null),
            DenoiseSource = given.Get(DenoiseSource),
            Level = OutputLevelOf(given),
            SavesSimilarity = given.Get(SaveSimilarity),
            Preselects = given.Get(Preselect),
            HistogramBins = given.Get(HistogramBins),
            AmplitudeSeconds = given.Get(AmplitudeWindow),
            Tags = [.. given.Get(InfoTag).Chunk(2).Select(pair => new Field($"INFO_{pair[0]}", pair[1]))],
            Denoise = !given.Get(NoDenoise) && !given.Get(Preselect),
            Cvr = given.Get(Cvr),
            Idle = FlagRules.Idle(given, settings),
            IdleWithoutGrid = FlagRules.IdleWithoutGrid(given),
            NamedFiles = [.. FileFlags.Select(flag => new Field(flag.Key, given.Typed(used => used.Name == flag.Name).ElementAtOrDefault(1)))],
        };
    }

    private static RunRequest Run(Arguments given)
    {
        Flag? flag = Array.Find<Flag>([DataTStep, DataFreq, RunFlags.Tr], given.Sets);
        double? tr = given.Get(DataTStep) ?? 1 / given.Get(DataFreq) ?? given.Get(RunFlags.Tr);
        return new RunRequest(given.Positionals[0], Tr: tr) { TrSetting = Setting.Named((flag ?? RunFlags.Tr).Key) };
    }

    private static OutputLevel OutputLevelOf(Arguments given) => given.Get(NoLimitOutput) ? OutputLevel.Max : given.Get(Level);

    private static ConfoundChoice? Confounds(Arguments given, Flag<string?> file, Flag<int> powers, Flag<bool> plain) =>
        given.Get(file) is { } name ? new ConfoundChoice(name, given.Get(powers), WithDerivatives: !given.Get(plain)) : null;

    private static MaskChoices Masks(Arguments given) => new()
    {
        Brain = given.Get(BrainMask) ?? given.Get(Mask),
        Processing = given.Get(CorrMask),
        Gray = given.Get(GrayMask),
        White = given.Get(WhiteMask),
        Csf = given.Get(CsfMask),
        GlobalInclude = given.Get(GlobalInclude),
        GlobalExclude = given.Get(GlobalExclude),
        RefineInclude = given.Get(RefineInclude),
        RefineExclude = given.Get(RefineExclude),
        OffsetInclude = given.Get(OffsetInclude),
        OffsetExclude = given.Get(OffsetExclude),
    };

    private static RecordingChoice? Recording(Arguments given)
    {
        double? rate = given.Get(RegressorFreq) ?? 1 / given.Get(RegressorTStep);
        return given.Get(RegressorFile) is { } name
            ? new RecordingChoice(name, rate, -given.Get(RegressorStart), given.Get(OffsetTime), given.Get(NumSkip))
            : null;
    }

    private static LagSettings Settings(Arguments given)
    {
        LagSettings settings = Preset(given);
        settings = Preparation(given, settings);
        settings = Similarity(given, settings);
        settings = Peaks(given, settings);
        settings = Probes(given, settings);
        settings = Removal(given, settings);
        settings = Macros(given, settings);
        if (settings.Refine is var refine && refine.ShortestDelay >= refine.LongestDelay)
        {
            throw new UsageException($"{LagMinThresh} ({refine.ShortestDelay}) must be less than {LagMaxThresh} ({refine.LongestDelay}).");
        }

        if (settings is { Refine.BySignificance: true, NullDraws: 0 })
        {
            throw new UsageException($"{RefineSignificant} needs a null distribution, which {NumNull} 0 turns off.");
        }

        return settings;
    }

    private static LagSettings Preset(Arguments given) => given switch
    {
        _ when given.Get(Denoising) => new() { SearchFrom = -10, SearchTo = 10, KeepFailedFits = true },
        _ when given.Get(DelayMapping) => new() { SearchFrom = -10, SearchTo = 30, SmoothingMm = 2.5 },
        _ when given.Get(Cvr) => new() { SearchFrom = -5, SearchTo = 20, Band = PassBand.Between(0, 0.01), Passes = 1, PreserveFiltering = true },
        _ when given.Get(Preselect) => new() { Passes = 1, DespecklePasses = 0, FinalRefine = true },
        _ => new(),
    };

    private static LagSettings Macros(Arguments given, LagSettings settings) => given switch
    {
        _ when given.Get(Venous) => settings with
        {
            Refine = settings.Refine with { ShortestDelay = 2.5, LongestDelay = 6, LeastHeight = 0.5, BySignificance = false },
        },
        _ when given.Get(Nirs) => settings with
        {
            KeepEveryVoxel = true,
            ZeroMean = true,
            DespecklePasses = 0,
            PreserveFiltering = false,
            Refine = settings.Refine with { ShortestDelay = 0.1, LeastHeight = 0.7, BySignificance = false },
        },
        _ => settings,
    };

    private static LagSettings Preparation(Arguments given, LagSettings preset) => preset with
    {
        SmoothingMm = given.Has(SpatialFilt) ? Sigma(given.Get(SpatialFilt)) : preset.SmoothingMm,
        ZeroMean = given.Get(ZeroMean),
        KeepEveryVoxel = given.Get(NoThresh),
        Band = Band(given, preset.Band) with { Shape = given.Get(FilterType), Padding = given.Get(PadType), PadSeconds = given.Get(PadSeconds) },
        DetrendOrder = given.Get(DetrendOrder),
        Window = given.Get(WindowFunc),
        MeanScale = given.Get(GlobalMethod),
        InvertProbe = given.Get(Invert),
        AntiAlias = !given.Get(NoAntiAlias),
        EchoCancel = given.Get(EchoCancel),
        NotchSidelobe = given.Get(AcFix),
    };

    private static LagSettings Similarity(Arguments given, LagSettings preset) => preset with
    {
        SearchFrom = given.Get(SearchRange)?[0] ?? preset.SearchFrom,
        SearchTo = given.Get(SearchRange)?[1] ?? preset.SearchTo,
        Oversampling = given.Get(Oversampling) is > 0 and int factor ? factor : null,
        Metric = given.Get(Metric),
        Weighting = given.Get(Weighting),
        ZeroPadding = Zeros(given),
        MutualInformationSmoothing = given.Get(InformationSmoothing),
        NullDraws = given.Get(NumNull),
        Permutation = given.Get(Permutation),
        Seed = given.Get(Seed),
    };

    private static LagSettings Peaks(Arguments given, LagSettings preset) => preset with
    {
        PeakShape = given.Get(PeakFitType),
        Bipolar = given.Get(Bipolar),
        KeepFailedFits = preset.KeepFailedFits || given.Get(NoFitFilt),
        WidestPeak = given.Get(SigmaLimit),
        FixedDelays = given.Get(NoDelayFit),
        Periodic = given.Get(Periodic),
        ResolveRounds = given.Get(Resolve) ? given.Get(ResolvePasses) : 0,
        DespecklePasses = given.Sets(DespecklePasses) ? given.Get(DespecklePasses) : preset.DespecklePasses,
        DespeckleThreshold = given.Get(DespeckleThresh),
        SidelobeRaisesThreshold = !given.Get(NoAutoDespeckle),
    };

    private static LagSettings Probes(Arguments given, LagSettings preset) => preset with
    {
        Passes = PassCount(given, preset),
        FinalRefine = preset.FinalRefine || given.Get(FinalRefine),
        ConvergenceThreshold = given.Get(Convergence),
        Refine = Refiners(given, preset.EchoCancel ? RefineSettings.AtAnyDelay(preset.LongestLag) : preset.Refine),
        ZeroPeak = given.Get(ZeroPeak),
        PickLeft = !given.Get(NoPickLeft),
        PickLeftShare = given.Get(PickLeftThresh),
    };

    private static int PassCount(Arguments given, LagSettings preset)
    {
        int asked = given.Sets(Passes) ? given.Get(Passes) : preset.Passes;
        return given.Has(Convergence) ? given.Get(MaxPasses) : asked;
    }

    private static RefineSettings Refiners(Arguments given, RefineSettings preset) => preset with
    {
        LeastHeight = given.Get(AmpThresh) is >= 0 and double height ? height : preset.LeastHeight,
        BySignificance = given.Get(RefineSignificant),
        ShortestDelay = given.GetOr(LagMinThresh, preset.ShortestDelay),
        LongestDelay = given.GetOr(LagMaxThresh, preset.LongestDelay),
        Side = (given.Get(RefineUpper) ? 1 : 0) - (given.Get(RefineLower) ? 1 : 0),
        WidestPeak = given.Get(SigmaThresh),
        DropDespeckled = given.Get(NoRefineDespeckled),
        Scaling = given.Get(RefinePrenorm),
        Weighting = given.Get(RefinerWeighting),
        Type = given.GetOr(Combination, preset.Type),
    };

    private static LagSettings Removal(Arguments given, LagSettings preset) => preset with
    {
        DelayRefinement = (given.Get(Sharp), given.Get(NoRefineDelay)) switch
        {
            (true, _) => DelayRefinement.Sharp,
            (_, true) => DelayRefinement.None,
            _ => DelayRefinement.DerivativeRatio,
        },
        PatchThreshold = given.Get(PatchThresh),
        OffsetSmoothingMm = Sigma(given.Get(OffsetFilt)),
        RemoveAtRefinedDelay = !given.Get(NoFilterWithRefined),
        Derivatives = given.Get(RegressDerivs),
        PreserveFiltering = preset.PreserveFiltering || given.Get(PreserveFiltering),
    };

    private static PassBand Band(Arguments given, PassBand preset)
    {
        if (given.Get(FilterFreqs) is not [double low, double high])
        {
            return given.Get(FilterBand) is { } name ? NamedBands.Find(name) : preset;
        }

        if (given.Get(FilterStopFreqs) is not [double below, double above])
        {
            return PassBand.Between(low, high);
        }

        if (below > low || above < high)
        {
            throw new UsageException($"{FilterStopFreqs} must not lie inside {FilterFreqs}.");
        }

        return new PassBand(below, low, high, above);
    }

    /// <summary>Null for a linear correlation.</summary>
    private static int? Zeros(Arguments given)
    {
        int zeros = given.Get(Circular) ? 0 : given.Get(ZeroPadding);
        return zeros >= 0 ? zeros : null;
    }

    /// <summary>Null, which is automatic, for a negative value.</summary>
    private static double? Sigma(double given) => given >= 0 ? given : null;
}
