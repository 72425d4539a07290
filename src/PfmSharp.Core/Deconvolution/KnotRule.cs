using PfmSharp.Core.Paths;

namespace PfmSharp.Core.Deconvolution;

/// <summary>How a knot of the path is chosen: by the least cost, or as the first with a given size.</summary>
/// <param name="MaxSteps">The most steps of the path.</param>
/// <param name="MaxDf">The candidates are the knots before the first whose df exceeds this.</param>
internal sealed record KnotRule(int MaxSteps, int MaxDf)
{
    public CriterionKind Criterion { get; init; }

    /// <summary>If set, the first knot with this df.</summary>
    public int? Df { get; init; }

    /// <summary>If set, the first knot with this many events in the run, where neighbours of one sign count once.</summary>
    public int? Events { get; init; }

    /// <summary>Whether to end the path once its cost is far above its least so far. That is a rule of thumb.</summary>
    public bool Quick { get; init; }

    public bool UsesCriterion => Df is null && Events is null;

    /// <summary>
    /// 3dPFM's LASSO may choose an event at nearly every scan. Its Dantzig solver seldom gets that far, and the other criteria are ours.
    /// </summary>
    public static int DefaultMaxDf(Algorithm algorithm, CriterionKind criterion, int scans) =>
        algorithm == Algorithm.Lasso && criterion is CriterionKind.Bic or CriterionKind.Aic ? scans : scans / 2;
}
