using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Paths;

namespace PfmSharp.Core.Deconvolution;

/// <summary>The path, its knot and the final fit of 3dPFM's method. What is null follows from the length of the run.</summary>
internal sealed record DeconvolutionSettings
{
    /// <summary>Far beyond the end of any path; it bounds the volumes of the costs.</summary>
    public const int MostSteps = 1_000_000;

    public const Algorithm DefaultAlgorithm = Algorithm.Dantzig;

    public const CriterionKind DefaultCriterion = CriterionKind.Bic;

    public Algorithm Algorithm { get; init; } = DefaultAlgorithm;

    public CriterionKind Criterion { get; init; } = DefaultCriterion;

    /// <inheritdoc cref="KnotRule.Df"/>
    public int? Nonzeros { get; init; }

    /// <inheritdoc cref="KnotRule.Events"/>
    public int? Events { get; init; }

    public int? MaxDf { get; init; }

    public int? MaxSteps { get; init; }

    /// <summary><see cref="MaxSteps"/> as a share of the scans.</summary>
    public double? StepsPerScan { get; init; }

    /// <inheritdoc cref="KnotRule.Quick"/>
    public bool Quick { get; init; }

    /// <summary>Whether a singular design is fitted all the same.</summary>
    public bool PseudoInverse { get; init; } = true;

    public bool ReportsCondition { get; init; } = true;

    private bool UsesCriterion => Nonzeros is null && Events is null;

    /// <summary>Whether the defaults let a criterion choose a model with nearly an event for every scan.</summary>
    public bool AllowsSaturation(int scans) =>
        UsesCriterion && MaxDf is null && KnotRule.DefaultMaxDf(Algorithm, Criterion, scans) >= scans;

    /// <param name="scans">N.</param>
    /// <param name="largestFit">The most events that leave the final fit a residual degree of freedom.</param>
    public KnotRule Rule(int scans, int largestFit)
    {
        int limit = MaxDf ?? (UsesCriterion ? KnotRule.DefaultMaxDf(Algorithm, Criterion, scans) : scans);
        return new KnotRule(Steps(scans), Math.Min(limit, largestFit))
        {
            Criterion = Criterion,
            Df = Nonzeros,
            Events = Events,
            Quick = Quick,
        };
    }

    private int Steps(int scans)
    {
        if (StepsPerScan is not { } factor)
        {
            return MaxSteps ?? (Algorithm == Algorithm.Lasso && Nonzeros is { } df ? 2 * df : scans);
        }

        double steps = Math.Round(factor * scans);
        if (steps is < 1 or > MostSteps)
        {
            throw new UsageException(
                $"{Setting.Named("maxiterfactor")} {factor} gives {steps} steps for {scans} scans; it must give from 1 to {MostSteps}.");
        }

        return (int)steps;
    }
}
