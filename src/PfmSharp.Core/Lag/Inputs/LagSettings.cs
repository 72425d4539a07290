using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Inputs;

/// <summary>How delays are estimated and the signal removed. Times are in seconds; the defaults are rapidtide's.</summary>
internal sealed record LagSettings
{
    public const int MostDerivatives = 5;

    /// <summary>No lag, padding or width may be longer.</summary>
    public const double LongestSeconds = 1e5;

    public double SearchFrom { get; init; } = -30;

    public double SearchTo { get; init; } = 30;

    /// <summary>Samples of the fine grid for each frame. Null takes the fewest that give a step of at most half a second.</summary>
    public int? Oversampling { get; init; }

    public PassBand Band { get; init; } = PassBand.Lfo;

    public int DetrendOrder { get; init; } = 3;

    public WindowShape Window { get; init; }

    /// <summary>The σ of the smoothing before the search, in mm. Null takes half the mean voxel size.</summary>
    public double? SmoothingMm { get; init; }

    /// <summary>The frames that the similarity function uses.</summary>
    public Range SimilarityFrames { get; init; } = ..;

    public bool ZeroMean { get; init; }

    public bool KeepEveryVoxel { get; init; }

    /// <summary>Whether each voxel is divided by its mean before it joins the global mean.</summary>
    public bool MeanScale { get; init; }

    public bool InvertProbe { get; init; }

    public bool AntiAlias { get; init; } = true;

    public bool EchoCancel { get; init; }

    public bool NotchSidelobe { get; init; }

    public bool SidelobeRaisesThreshold { get; init; } = true;

    public int NullDraws { get; init; } = 10000;

    public PermutationMethod Permutation { get; init; }

    public long Seed { get; init; }

    public SimilarityMetric Metric { get; init; }

    public CorrelationWeighting Weighting { get; init; }

    /// <summary>Zeros added at each end before correlating. Null adds enough for a linear correlation; 0 is rapidtide's "circular".</summary>
    public int? ZeroPadding { get; init; }

    public double MutualInformationSmoothing { get; init; } = 3;

    public PeakShape PeakShape { get; init; }

    public bool Bipolar { get; init; }

    /// <summary>Whether a failed fit keeps its values, clamped to their limits, and is not set to zero.</summary>
    public bool KeepFailedFits { get; init; }

    public double WidestPeak { get; init; } = 10000;

    /// <summary>Whether <see cref="LagInput.InitialDelays"/> are the answer, and not merely where the search starts.</summary>
    public bool FixedDelays { get; init; }

    public bool Periodic { get; init; }

    /// <summary>The rounds of <see cref="Similarity.DelayResolver"/>; 0 for none.</summary>
    public int ResolveRounds { get; init; }

    public int DespecklePasses { get; init; } = 4;

    public double DespeckleThreshold { get; init; } = 5;

    /// <summary>The number of passes; with <see cref="ConvergenceThreshold"/>, the most.</summary>
    public int Passes { get; init; } = 3;

    public double? ConvergenceThreshold { get; init; }

    /// <summary>Whether the last pass makes a new probe too, which is then the one that is removed.</summary>
    public bool FinalRefine { get; init; }

    public RefineSettings Refine { get; init; } = new();

    public bool ZeroPeak { get; init; }

    /// <summary>Whether the delay histogram's peak is the earliest tall one, and not the tallest.</summary>
    public bool PickLeft { get; init; } = true;

    /// <summary>The share of the histogram's tallest bin that makes a peak tall.</summary>
    public double PickLeftShare { get; init; } = Statistics.Histogram.TallShare;

    public DelayRefinement DelayRefinement { get; init; }

    /// <summary>How many MADs a derivative ratio may lie from its neighbours' median.</summary>
    public double PatchThreshold { get; init; } = 3;

    /// <summary>The σ of the smoothing of the derivative ratios, in mm. Null takes half the mean voxel size.</summary>
    public double? OffsetSmoothingMm { get; init; }

    public bool RemoveAtRefinedDelay { get; init; } = true;

    public int Derivatives { get; init; }

    public bool PreserveFiltering { get; init; }

    public VectorWidth Width { get; init; } = VectorWidths.Widest;

    public bool MakesProbes => Passes > 1 || FinalRefine;

    public double LongestLag => Math.Max(Math.Abs(SearchFrom), Math.Abs(SearchTo));
}

/// <summary>Which voxels make the next pass's probe, and how they are combined.</summary>
internal sealed record RefineSettings
{
    public double LeastHeight { get; init; } = 0.3;

    /// <summary>Whether the null's p &lt; 0.05 threshold stands in for <see cref="LeastHeight"/>.</summary>
    public bool BySignificance { get; init; }

    public double ShortestDelay { get; init; } = 0.25;

    public double LongestDelay { get; init; } = 3;

    /// <summary>1 takes only positive delays, −1 only negative ones, 0 both.</summary>
    public int Side { get; init; }

    public double WidestPeak { get; init; } = 100;

    public bool DropDespeckled { get; init; }

    public RefineScaling Scaling { get; init; }

    public RefineWeighting Weighting { get; init; }

    public RefineType Type { get; init; }

    /// <summary>
    /// For an echo-free probe. It puts most voxels at zero delay and the rest far from it, which are just the ones that the usual limits leave
    /// out. A voxel that is moved so far brings seconds of padding into the run, so only measured samples are averaged.
    /// </summary>
    public static RefineSettings AtAnyDelay(double longestLag) => new() { ShortestDelay = 0, LongestDelay = longestLag, Type = RefineType.WeightedAverage };
}
