using System.Diagnostics.CodeAnalysis;

namespace PfmSharp.Core.Detection.Inputs;

internal enum ActivityModel
{
    /// <summary>Brief events.</summary>
    Spike,

    /// <summary>Activity that steps up or down and holds its level.</summary>
    Block,
}

/// <summary>How a voxel's events are chosen.</summary>
internal enum SelectionRule
{
    /// <summary>The search, in voxels whose evidence passes a threshold set by the false-positive rate.</summary>
    Alpha,

    /// <summary>The search, for a given number of events.</summary>
    Count,

    Bic,
    Aic,
    Aicc,
    Mdl,
    Ebic,

    /// <summary>λ = σa·√(2 ln N).</summary>
    Ut,

    /// <summary>λ = σa·√(2 ln N − ln(1 + 4 ln N)).</summary>
    Lut,

    /// <summary>λ = f·σa.</summary>
    Factor,

    /// <summary>λ = p·λmax.</summary>
    Pcg,

    /// <summary>The last knot whose residual s.d. is at least f·σ.</summary>
    Mad,

    /// <summary>The knot whose residual s.d. is nearest f·σ.</summary>
    Mad2,

    /// <summary>The λ at which the residual s.d. is f·σ.</summary>
    MadUpdate,

    Stability,

    /// <summary>ℓ1 + ℓ2,1 over each group of voxels.</summary>
    L21,
}

/// <summary>What is done with changes of S0, which are the same in all echoes.</summary>
internal enum S0Model
{
    None,
    Free,

    /// <summary>Fitted at the few scans where they stand out.</summary>
    Sparse,
}

/// <summary>The choices for one run.</summary>
internal sealed record DetectionSettings : DetectionChoices
{
    public DetectionSettings()
    {
    }

    [SetsRequiredMembers]
    public DetectionSettings(DetectionChoices choices, double tr)
        : base(choices) => Tr = tr;

    /// <summary>Seconds between scans.</summary>
    public required double Tr { get; init; }
}

/// <summary>What a user may choose before any run is known.</summary>
internal record DetectionChoices
{
    public const double LeastAlpha = 0.0001, MostAlpha = 0.5;

    public static DetectionChoices Defaults { get; } = new();

    public ActivityModel Model { get; init; }

    /// <summary>Whether the spike model also allows blocks. For <see cref="SelectionRule.Alpha"/>.</summary>
    public bool ChoosesModel { get; init; }

    /// <summary>Whether the search keeps each event of the spike model to one scan.</summary>
    public bool OneScan { get; init; }

    /// <summary>Whether every event must raise the signal.</summary>
    public bool Positive { get; init; }

    public SelectionRule Rule { get; init; }

    /// <summary>The share of empty voxels that <see cref="SelectionRule.Alpha"/> flags.</summary>
    public double Alpha { get; init; } = 0.05;

    public int EventCount { get; init; }

    /// <summary>EBIC's γ.</summary>
    public double Gamma { get; init; } = 1;

    /// <summary>Whether a criterion uses each knot's least-squares RSS in place of the LASSO's own.</summary>
    public bool RefitRss { get; init; }

    /// <summary>The f, or p, of a rule that has one.</summary>
    public double Factor { get; init; } = 1;

    /// <summary>The most columns that a rule on the LASSO path may choose; null for half the observations.</summary>
    public int? MaxDf { get; init; }

    /// <summary>The share κ of <see cref="SelectionRule.L21"/>'s penalty that falls on single values.</summary>
    public double Kappa { get; init; } = 0.5;

    /// <summary>
    /// The highest correlation between neighbouring scans that a noise model may have. The default sets no limit.
    /// </summary>
    public double HighestPhi { get; init; } = Noise.NoiseFamily.HighestPhi;

    /// <summary>Whether spoilt scans are left out, besides those that the layout censors.</summary>
    public bool CensorsSpoilt { get; init; } = true;

    /// <summary>In Hz, the band that a filter has left in the data; null to recognise it.</summary>
    public (double Low, double High)? Band { get; init; }

    public S0Model S0 { get; init; }

    /// <summary>In noise s.d., for <see cref="S0Model.Sparse"/>.</summary>
    public double S0Threshold { get; init; } = 3;

    public StabilitySettings Stability { get; init; } = new();

    public long Seed { get; init; } = 1;
}

/// <summary>
/// The threshold is the first that is given of <see cref="Thresholds"/>, a percentile over <see cref="NullVoxels"/>,
/// and one over simulated noise.
/// </summary>
internal sealed record StabilitySettings
{
    public int Subsets { get; init; } = 30;

    /// <summary>Whether λ runs over the knots of all subsets, in place of 30 log-spaced values.</summary>
    public bool MergedKnots { get; init; }

    /// <summary>An AUC computed earlier: [scan][voxel].</summary>
    public Lazy<float[][]>? Auc { get; init; }

    /// <summary>The AUC to exceed at a scan and voxel.</summary>
    public Func<int, int, float>? Thresholds { get; init; }

    public bool[]? NullVoxels { get; init; }

    public double Percentile { get; init; } = 95;

    /// <summary>Whether the percentile over <see cref="NullVoxels"/> is taken at each scan apart.</summary>
    public bool PerScan { get; init; }
}
