using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Signals;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Turns the command line into settings: first the preset, then each option that was given.</summary>
internal static class SettingsReader
{
    private const int MostPasses = 1000, MostDraws = 10_000_000, MostDerivatives = 5, HighestOrder = 30, MostOversampling = 1000;
    private const int DefaultMaxPasses = 15;
    private const double LongestSeconds = 1e5, WidestSigmaMm = 100;

    public static LagSettings Read(Arguments given)
    {
        FlagRules.Check(given);
        LagSettings settings = Removal(given, Probes(given, Peaks(given, Similarity(given, Preparation(given, Preset(given))))));
        return settings is { Refine.BySignificance: true, NullDraws: 0 }
            ? throw new UsageException($"{RefineSignificant} needs a null distribution, which {NumNull} 0 turns off.")
            : settings;
    }

    /// <summary>The frames that a FIRST LAST flag keeps out of <paramref name="count"/>.</summary>
    public static Range Frames(Arguments given, Flag flag, int count)
    {
        int first = Math.Max(0, given.Integer(flag, least: -1) ?? 0), last = given.Integer(flag, least: -1, index: 1) ?? -1;
        if (last >= 0 && last <= first)
        {
            throw new UsageException($"{flag} needs LAST after FIRST, or -1 for the end.");
        }

        return Math.Max(first, last) < count
            ? first..(last < 0 ? count : last + 1)
            : throw new RunException($"{flag} reaches frame {Math.Max(first, last)}, but the frames are 0 to {count - 1}.");
    }

    private static LagSettings Preset(Arguments given) =>
        given.Has(Denoising) ? new() { SearchFrom = -10, SearchTo = 10, KeepFailedFits = true }
        : given.Has(DelayMapping) ? new() { SearchFrom = -10, SearchTo = 30, SmoothingMm = 2.5 }
        : given.Has(Cvr) ? new() { SearchFrom = -5, SearchTo = 20, Band = PassBand.Between(0, 0.01), Passes = 1 }
        : new();

    private static LagSettings Preparation(Arguments given, LagSettings preset) => preset with
    {
        SmoothingMm = given.Has(SpatialFilt) ? Sigma(given, SpatialFilt) : preset.SmoothingMm,
        ZeroMean = given.Has(ZeroMean),
        KeepEveryVoxel = given.Has(NoThresh),
        Band = Band(given, preset.Band) with
        {
            Shape = given.Choice<FilterShape>(FilterType) ?? default,
            Padding = given.Choice<Padding>(PadType) ?? default,
            PadSeconds = given.Number(PadSeconds, 0, LongestSeconds) ?? preset.Band.PadSeconds,
        },
        DetrendOrder = given.Integer(DetrendOrder, 0, HighestOrder) ?? preset.DetrendOrder,
        Window = given.Choice<WindowShape>(WindowFunc) ?? default,
        MeanScale = given.Text(GlobalMethod) == "meanscale",
        InvertProbe = given.Has(Invert),
        AntiAlias = !given.Has(NoAntiAlias),
        EchoCancel = given.Has(EchoCancel),
        NotchSidelobe = given.Has(AcFix),
    };

    private static LagSettings Similarity(Arguments given, LagSettings preset)
    {
        (double from, double to) = Interval(given, SearchRange, -LongestSeconds) ?? (preset.SearchFrom, preset.SearchTo);
        return preset with
        {
            SearchFrom = from,
            SearchTo = to,
            Oversampling = given.Number(Oversampling) == -1 ? null : given.Integer(Oversampling, 1, MostOversampling),
            Metric = given.Choice<SimilarityMetric>(Metric) ?? default,
            Weighting = given.Choice<CorrelationWeighting>(Weighting) ?? default,
            ZeroPadding = given.Text(CorrType) == "circular" ? 0 : given.Integer(ZeroPadding, -1) is >= 0 and int zeros ? zeros : null,
            MutualInformationSmoothing = given.Number(InformationSmoothing, 0) ?? preset.MutualInformationSmoothing,
            NullDraws = given.Integer(NumNull, 0, MostDraws) ?? preset.NullDraws,
            Permutation = given.Choice<PermutationMethod>(Permutation) ?? default,
            Seed = given.Integer(Seed) ?? preset.Seed,
        };
    }

    private static LagSettings Peaks(Arguments given, LagSettings preset) => preset with
    {
        PeakShape = given.Choice<PeakShape>(PeakFitType) ?? default,
        Bipolar = given.Has(Bipolar),
        KeepFailedFits = preset.KeepFailedFits || given.Has(NoFitFilt),
        WidestPeak = given.Positive(SigmaLimit, LongestSeconds) ?? preset.WidestPeak,
        FixedDelays = given.Has(NoDelayFit),
        Periodic = given.Has(Periodic),
        DespecklePasses = given.Integer(DespecklePasses, 0, MostPasses) ?? preset.DespecklePasses,
        DespeckleThreshold = given.Positive(DespeckleThresh, LongestSeconds) ?? preset.DespeckleThreshold,
        SidelobeRaisesThreshold = !given.Has(NoAutoDespeckle),
    };

    private static LagSettings Probes(Arguments given, LagSettings preset)
    {
        RefineSettings usual = preset.EchoCancel ? RefineSettings.AtAnyDelay(preset.LongestLag) : new();
        RefineSettings refine = usual with
        {
            LeastHeight = given.Number(AmpThresh, 0, 1) ?? usual.LeastHeight,
            BySignificance = given.Has(RefineSignificant),
            ShortestDelay = given.Number(LagMinThresh, 0) ?? usual.ShortestDelay,
            LongestDelay = given.Positive(LagMaxThresh) ?? usual.LongestDelay,
            Side = given.Has(RefineUpper) ? 1 : given.Has(RefineLower) ? -1 : 0,
            WidestPeak = given.Positive(SigmaThresh) ?? usual.WidestPeak,
            DropDespeckled = given.Has(NoRefineDespeckled),
            Scaling = given.Choice<RefineScaling>(RefinePrenorm) ?? default,
            Weighting = given.Choice<RefineWeighting>(LagFlags.RefineWeighting) ?? default,
            Type = given.Choice<RefineType>(LagFlags.RefineType) ?? usual.Type,
        };
        return preset with
        {
            Passes = given.Has(Convergence) ? given.Integer(MaxPasses, 1, MostPasses) ?? DefaultMaxPasses : given.Integer(Passes, 1, MostPasses) ?? preset.Passes,
            ConvergenceThreshold = given.Positive(Convergence),
            Refine = refine.ShortestDelay < refine.LongestDelay ? refine
                : throw new UsageException($"{LagMinThresh} ({refine.ShortestDelay}) must be less than {LagMaxThresh} ({refine.LongestDelay})."),
            ZeroPeak = given.Has(ZeroPeak),
            PickLeft = !given.Has(NoPickLeft),
        };
    }

    private static LagSettings Removal(Arguments given, LagSettings preset) => preset with
    {
        DelayRefinement = given.Has(Sharp) ? DelayRefinement.Sharp : given.Has(NoRefineDelay) ? DelayRefinement.None : DelayRefinement.DerivativeRatio,
        PatchThreshold = given.Number(PatchThresh, 0) ?? preset.PatchThreshold,
        OffsetSmoothingMm = Sigma(given, OffsetFilt),
        RemoveAtRefinedDelay = !given.Has(NoFilterWithRefined),
        Derivatives = given.Integer(RegressDerivs, 0, MostDerivatives) ?? preset.Derivatives,
        PreserveFiltering = given.Has(PreserveFiltering),
    };

    private static PassBand Band(Arguments given, PassBand preset)
    {
        if (Interval(given, FilterFreqs, 0) is not var (low, high))
        {
            return given.Text(FilterBand) is { } name ? NamedBands.Find(name) : preset;
        }

        return Interval(given, FilterStopFreqs, 0) is not var (below, above) ? PassBand.Between(low, high)
            : below <= low && above >= high ? new PassBand(below, low, high, above)
            : throw new UsageException($"{FilterStopFreqs} must not lie inside {FilterFreqs}.");
    }

    private static (double Low, double High)? Interval(Arguments given, Flag flag, double least)
    {
        if (given.Number(flag, least, LongestSeconds) is not double low)
        {
            return null;
        }

        double high = given.Number(flag, least, LongestSeconds, index: 1)!.Value;
        return low < high ? (low, high) : throw new UsageException($"{flag.Synopsis} needs its first value below its second.");
    }

    /// <summary>Null, which is automatic, for a negative value.</summary>
    private static double? Sigma(Arguments given, Flag flag) => given.Number(flag, most: WidestSigmaMm) is >= 0 and double sigma ? sigma : null;
}
