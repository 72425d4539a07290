using PfmSharp.Core.Paths;

namespace PfmSharp.Core.Deconvolution;

/// <summary>Follows a path and keeps the knot that a rule chooses. One for each thread.</summary>
/// <param name="path">The path, which is the chooser's alone.</param>
/// <param name="rule">The rule.</param>
/// <param name="scans">N.</param>
/// <param name="columns">P. The last N of them are the scans of the run.</param>
/// <param name="keepsCosts">Whether to fill <see cref="Costs"/>, which takes an exact path on past the last candidate.</param>
internal sealed class KnotChooser(HomotopyPath path, KnotRule rule, int scans, int columns, bool keepsCosts)
{
    /// <summary>In units of ln N. A quick path ends once its cost stands this far above its least so far.</summary>
    private const double QuickMargin = 40;

    /// <summary>A quick path looks at its cost after this many steps, since the Dantzig selector's RSS is dear.</summary>
    private const int QuickStride = 4;

    private readonly Criterion? criterion = rule.UsesCriterion ? new Criterion(rule.Criterion, scans, columns) : null;
    private readonly double[] costs = new double[keepsCosts && rule.UsesCriterion ? rule.MaxSteps : 0];

    /// <summary>The chosen knot's non-zero columns.</summary>
    public ColumnSet Support { get; } = new(columns);

    public int Step { get; private set; }

    public double Lambda { get; private set; }

    /// <summary>The λ of the knot before the chosen one; of knot 0 for knot 0.</summary>
    public double LambdaBefore { get; private set; }

    /// <summary>Whether no knot had the size that the rule asked for, so that the first larger one was taken, or else the last.</summary>
    public bool MissedSize { get; private set; }

    /// <summary>Whether rounding ended the path early.</summary>
    public bool Stalled { get; private set; }

    /// <summary>The costs of knots 0 to <see cref="KnotRule.MaxSteps"/> − 1, the last one repeated if the path ends early.</summary>
    public ReadOnlySpan<double> Costs => costs;

    public void Choose(GramColumns gram, ReadOnlySpan<double> correlations, double energy)
    {
        path.Start(gram, correlations, energy);
        if (!Follow(energy, isCareful: false))
        {
            path.Start(gram, correlations, energy, careful: true);
            Follow(energy, isCareful: true);
        }
    }

    /// <summary>False if the path turned out unsound, or stalled, and should be followed again with care.</summary>
    private bool Follow(double energy, bool isCareful)
    {
        Keep(path.Lambda);
        if (criterion is null)
        {
            FindSize();
        }
        else
        {
            FindLeastCost(criterion, energy);
        }

        // The candidates are vouched for before the path goes on, so that asking for costs cannot change the choice.
        Stalled = path.Stalled;
        if (!isCareful && (Stalled || !path.IsSound()))
        {
            return false;
        }

        if (criterion is null || path.Step >= costs.Length - 1)
        {
            return true;
        }

        while (!rule.Quick && path.Step < costs.Length - 1 && path.Advance())
        {
            costs[path.Step] = criterion.Cost(path.TrackedRss, path.Df, energy);
        }

        costs.AsSpan(path.Step).Fill(costs[path.Step]);
        Stalled = path.Stalled;
        return isCareful || (!Stalled && path.IsSound());
    }

    private void FindLeastCost(Criterion costOf, double energy)
    {
        double least = double.PositiveInfinity, before = path.Lambda;
        int df;
        do
        {
            df = path.Df;
            if (path.Step < costs.Length)
            {
                costs[path.Step] = costOf.Cost(path.TrackedRss, df, energy);
            }

            if (df <= rule.MaxDf && costOf.Rank(path.RssFloor, df, energy) < least)
            {
                double rank = costOf.Rank(path.Rss, df, energy);
                if (rank < least)
                {
                    least = rank;
                    Keep(before);
                }
            }

            if (rule.Quick && path.Step % QuickStride == 0 && costOf.Rank(path.Rss, df, energy) > costOf.Raised(least, QuickMargin))
            {
                break;
            }

            before = path.Lambda;
        }
        while (df <= rule.MaxDf && path.Step < rule.MaxSteps && path.Advance());
    }

    private void FindSize()
    {
        // Tied columns become non-zero together, so a path can step over the size. The first knot past it is then nearer than the last.
        int wanted = rule.Df ?? rule.Events ?? 0;
        bool passed = false;
        MissedSize = true;
        for (double before = path.Lambda; MissedSize && path.Step < rule.MaxSteps && path.Advance() && path.Df <= rule.MaxDf; before = path.Lambda)
        {
            int size = rule.Df is null ? path.CountEvents(columns - scans) : path.Df;
            MissedSize = size != wanted;
            if (!passed || !MissedSize)
            {
                Keep(before);
            }

            passed |= size > wanted;
        }
    }

    private void Keep(double lambdaBefore)
    {
        Support.CopyFrom(path.Support);
        (Step, Lambda, LambdaBefore) = (path.Step, path.Lambda, lambdaBefore);
    }
}
