using PfmSharp.Core.Paths;
using PfmSharp.Core.Paths.Survey;

namespace PfmSharp.Core.Deconvolution;

/// <summary>
/// Learns from a <see cref="PathSurvey"/> how much of a path holds a knot that could be chosen. One for each thread.
/// </summary>
/// <param name="dantzig">Which path.</param>
/// <param name="rule">One that <see cref="Suits(KnotRule, int)"/>.</param>
/// <param name="criterion">The rule's.</param>
/// <param name="columns">P.</param>
/// <param name="costs">Receives the cost of each knot, if it is not empty. That takes a precise survey.</param>
internal sealed class KnotSurveyor(bool dantzig, KnotRule rule, Criterion criterion, int columns, double[] costs)
{
    /// <summary>
    /// In units of ln N. A knot that seems this near to the least cost is left to the exact path. A rough survey can take two knots
    /// in the wrong order or resolve a tie otherwise, which moves a cost by one or two units.
    /// </summary>
    private const double CloseMargin = 4;

    /// <summary>
    /// Against λ. The exact path goes this much further, past the survey's error and all knots tied with its last.
    /// </summary>
    private const double LambdaMargin = 0.01;

    /// <summary>Against λ: how far a precise survey's knot may be from the exact one.</summary>
    private const double SameShare = 1e-5;

    /// <summary>A path of fewer steps costs less than its survey.</summary>
    private const int FewestSteps = 40;

    /// <summary>
    /// A rough survey that saves nothing adds this to a debt, and one that does takes it off. While the debt is over the limit, series
    /// go without, and each pays 1. So with a kernel or data that do not suit it, the time lost is small. No choice depends on this.
    /// </summary>
    private const int Stake = 32, DebtLimit = 8 * Stake;

    private readonly bool isPrecise = costs.Length > 0;

    /// <summary>With two knots in the wrong order, a rough survey may pass the largest df where the exact path does not.</summary>
    private readonly int largestDf = rule.MaxDf + (costs.Length > 0 ? 0 : 1);
    private PathSurvey? survey;
    private (GramColumns Gram, int Version) loaded;
    private bool isNarrow;
    private int debt;

    /// <summary>A path with more steps than scans may run on to λ = 0, where a survey cannot follow it.</summary>
    public static bool Suits(KnotRule rule, int scans) => !rule.Quick && rule.MaxSteps >= FewestSteps && rule.MaxSteps <= scans;

    /// <summary>A kernel with two equal samples, as a flat or a symmetric one has, fills a path with ties.</summary>
    public static bool Suits(ReadOnlySpan<double> kernel)
    {
        for (int lag = 1; lag < kernel.Length; lag++)
        {
            if (kernel[lag] != 0 && kernel[..lag].Contains(kernel[lag]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The λ from which on no knot can be chosen; null if the survey cannot tell.</summary>
    public double? FarLambda(GramColumns gram, ReadOnlySpan<double> correlations, double energy)
    {
        if (debt > DebtLimit)
        {
            debt--;
            return null;
        }

        if (!Load(gram))
        {
            return null;
        }

        double? far = survey!.Follow(correlations, energy, isPrecise ? columns : largestDf) ? Review(survey.Knots, energy) : null;
        debt = isPrecise ? 0 : Math.Max(0, debt + (far > 0 ? -Stake : Stake));
        return far;
    }

    /// <summary>
    /// Whether the cost that was given for this knot of the exact path is its own. A tie can have set the two apart.
    /// </summary>
    public bool Covers(HomotopyPath path) => !isPrecise
        || (survey!.Knots[path.Step] is var knot && knot.Df == path.Df && Math.Abs(knot.Lambda - path.Lambda) <= SameShare * path.Lambda);

    private double Review(ReadOnlySpan<SurveyedKnot> knots, double energy)
    {
        for (int step = 0; step < costs.Length; step++)
        {
            costs[step] = criterion.Cost(knots[step].Rss, knots[step].Df, energy);
        }

        double least = double.PositiveInfinity, close = least;
        int candidates = 0, far = 0;
        foreach (SurveyedKnot knot in knots)
        {
            if (knot.Df > Math.Min(largestDf, columns))
            {
                break;
            }

            candidates++;
            double rank = criterion.Rank(knot.Rss, knot.Df, energy);
            close = rank < least ? criterion.Raised(least = rank, CloseMargin) : close;
            far = rank <= close ? candidates : far;
        }

        return far < candidates ? knots[far].Lambda * (1 - LambdaMargin) : 0;
    }

    /// <summary>False if G is too wide.</summary>
    private bool Load(GramColumns gram)
    {
        if (loaded != (gram, gram.Version))
        {
            loaded = (gram, gram.Version);
            isNarrow = gram.Matrix.Column(gram.Size / 2, out _).Length / 2 <= PathSurvey.WidestHalfBand(isPrecise);
            if (isNarrow)
            {
                survey ??= PathSurvey.Create(dantzig, isPrecise, columns, rule.MaxSteps);
                survey.Load(gram.Matrix);
            }
        }

        return isNarrow;
    }
}
