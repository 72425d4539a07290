using System.Runtime.CompilerServices;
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
    /// <summary>
    /// In units of ln N. Once the cost stands this far above its least so far, a quick path ends. An exact one need only show that it stays
    /// above, which it can do coarsely.
    /// </summary>
    private const double FarMargin = 40;

    /// <summary>In units of ln N. A coarse path that comes back this near to the least cost is followed again in full precision.</summary>
    private const double DoubtMargin = 15;

    /// <summary>A path looks at how far its cost has risen only now and then, since the Dantzig selector's RSS is dear.</summary>
    private const int FirstLook = 40, Stride = 4;

    private readonly Criterion? criterion = rule.UsesCriterion ? new Criterion(rule.Criterion, scans, columns) : null;
    private readonly double[] costs = new double[keepsCosts && rule.UsesCriterion ? rule.MaxSteps : 0];

    private KnotSurveyor? surveyor;
    private double noiseFloor;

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

    /// <summary>
    /// As <see cref="Choose"/>, but follows the path only as far as a survey of it leaves any doubt. False if there can be no survey,
    /// or rounding troubles either; nothing is chosen then.
    /// </summary>
    public bool TryChooseBySurvey(GramColumns gram, ReadOnlySpan<double> correlations, double energy)
    {
        if (criterion is null || !KnotSurveyor.Suits(rule, scans) || (costs.Length > 0 && path is LassoPath))
        {
            return false;
        }

        surveyor ??= new KnotSurveyor(path is DantzigPath, rule, criterion, columns, costs);
        if (surveyor.FarLambda(gram, correlations, energy) is not { } far)
        {
            return false;
        }

        path.Start(gram, correlations, energy);
        Keep(path.Lambda);
        double least = double.PositiveInfinity, before = path.Lambda;
        do
        {
            if (!surveyor.Covers(path))
            {
                return false;
            }

            KeepIfLeast(ref least, criterion, energy, before);
            before = path.Lambda;
        }
        while (path.Lambda > far && AdvanceAmongCandidates(path.Df));
        Stalled = path.Stalled;
        return !Stalled && path.IsSound();
    }

    /// <param name="gram">G.</param>
    /// <param name="correlations">c.</param>
    /// <param name="energy">yᵀy.</param>
    /// <param name="whiteVariance">About that of the white noise in y, which no model can fit. Infinity if it is not known.</param>
    public void Choose(GramColumns gram, ReadOnlySpan<double> correlations, double energy, double whiteVariance = double.PositiveInfinity)
    {
        noiseFloor = whiteVariance;
        path.Start(gram, correlations, energy);
        bool isSettled = Follow(energy, keepsCosts ? Precision.Full : Precision.CoarseFarOut);
        if (!isSettled && path.IsCoarse)
        {
            path.Start(gram, correlations, energy);
            isSettled = Follow(energy, Precision.Full);
        }

        if (!isSettled)
        {
            path.Start(gram, correlations, energy, careful: true);
            Follow(energy, Precision.Careful);
        }
    }

    /// <summary>False if the path turned out unsound, stalled or left a doubt, and should be followed again more precisely.</summary>
    private bool Follow(double energy, Precision precision)
    {
        bool isCareful = precision == Precision.Careful;
        Keep(path.Lambda);
        if (criterion is null)
        {
            FindSize();
        }
        else if (!FindLeastCost(criterion, energy, mayCoarsen: precision == Precision.CoarseFarOut))
        {
            return false;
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

    /// <summary>False if the coarse part of the path left a doubt.</summary>
    private bool FindLeastCost(Criterion costOf, double energy, bool mayCoarsen)
    {
        double least = double.PositiveInfinity, before = path.Lambda;
        int nextLook = rule.Quick || mayCoarsen ? FirstLook : int.MaxValue;
        int df;
        do
        {
            df = path.Df;
            if (path.Step < costs.Length)
            {
                costs[path.Step] = costOf.Cost(path.TrackedRss, df, energy);
            }

            KeepIfLeast(ref least, costOf, energy, before);
            if (path.Step == nextLook)
            {
                nextLook += Stride;
                if ((rule.Quick || path.ReachesFar) && IsFarPast(least, costOf, df, energy))
                {
                    return rule.Quick || StaysAbove(costOf.Raised(least, DoubtMargin), costOf, energy);
                }
            }

            before = path.Lambda;
        }
        while (AdvanceAmongCandidates(df));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void KeepIfLeast(ref double least, Criterion costOf, double energy, double lambdaBefore)
    {
        int df = path.Df;
        if (df <= rule.MaxDf && IsBelow(least, costOf, df, energy))
        {
            least = costOf.Rank(path.Rss, df, energy);
            Keep(lambdaBefore);
        }
    }

    /// <summary>
    /// Dense and strong activity raises the cost a long way before it lowers it, as its many columns join while they are still shrunken.
    /// So the cost must also be past its least for a model of this size that left nothing but the white noise.
    /// </summary>
    private bool IsFarPast(double least, Criterion costOf, int df, double energy) =>
        costOf.Rank(Math.Min(energy, noiseFloor * (scans - df)), df, energy) > least && !IsBelow(costOf.Raised(least, FarMargin), costOf, df, energy);

    /// <summary>Visits the remaining candidates coarsely.</summary>
    private bool StaysAbove(double rank, Criterion costOf, double energy)
    {
        path.Coarsen();
        while (AdvanceAmongCandidates(path.Df))
        {
            if (IsBelow(rank, costOf, path.Df, energy))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AdvanceAmongCandidates(int df) => df <= rule.MaxDf && path.Step < rule.MaxSteps && path.Advance();

    /// <summary>Whether the present knot ranks below this. Its RSS is summed only if its floor cannot tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsBelow(double rank, Criterion costOf, int df, double energy) =>
        costOf.Rank(path.RssFloor, df, energy) < rank && costOf.Rank(path.Rss, df, energy) < rank;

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

    private enum Precision
    {
        CoarseFarOut,
        Full,
        Careful,
    }
}
