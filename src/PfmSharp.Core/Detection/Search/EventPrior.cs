using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// The <b>evidence</b> for k events against none: the log-likelihood ratio (n/2)·ln(RSS₀/RSS), less the cost in nats of stating their
/// places, sizes, signs and durations. Threads share it.
/// </summary>
/// <remarks>
/// Sizes cost more where the events are strong, by their mean F = (RSS₀ − RSS)/(k·σ²): a weak event among strong ones is probably noise, and
/// among weak ones is not. Signs and durations are coded as draws from a Pólya urn, so each costs less the more the voxel has shown of it.
/// The weights were set on simulations with 1 event in 33 scans. The false-positive rate does not rest on them: <see cref="NullThresholds"/> sets it.
/// </remarks>
internal sealed class EventPrior
{
    /// <summary>What a sustained event is credited for having several nearly equal placements, whose evidence would add up.</summary>
    public const double SustainedCredit = 0.6;

    /// <summary>The extended BIC's γ, on ln C(N, k). It is low because the voxel test, and not this term, guards empty voxels.</summary>
    private const double PlaceWeight = 0.3;

    /// <summary>An event's size costs SizeWeight·ln(F/SizeScale), so the t that is asked of it rises with that of the others.</summary>
    private const double SizeWeight = 1.5, SizeScale = 1.46;

    /// <summary>F counts as no less than this, or a crowd of noise events would cost nothing.</summary>
    private const double WeakestStrength = 8;

    /// <summary>For each basis function after the first. Noise gains 0.5 from one, and more where the search can choose.</summary>
    private const double FunctionCost = 1.25;

    /// <summary>The urn of signs starts with this many events, in the proportions of the whole run.</summary>
    private const double SignWeight = 3;

    /// <summary>The urn of durations starts with this many events, in the proportions of the whole run.</summary>
    private const double DurationWeight = 10;

    private readonly EventShapes shapes;
    private readonly EventTally none;
    private readonly int functions, scans;

    // Running sums over the events: entry k is the cost of k.
    private readonly double[] countCosts, risingCosts, fallingCosts;
    private readonly double[][] durationCosts;

    /// <param name="design">The scans and the response.</param>
    /// <param name="shapes">The duration classes.</param>
    /// <param name="positive">Whether signs are known.</param>
    /// <param name="durationShares">How common each class is; they sum to 1.</param>
    /// <param name="risingShare">How common events that raise the signal are.</param>
    /// <param name="sustainedCredit"><see cref="SustainedCredit"/>, or 0 while the shares are being learnt, which it would bias.</param>
    public EventPrior(Design design, EventShapes shapes, bool positive, double[] durationShares, double risingShare, double sustainedCredit)
    {
        (this.shapes, functions, DurationShares, RisingShare) = (shapes, design.Response.Count, durationShares, risingShare);
        (scans, none) = (design.Layout.KeptCount, new EventTally(shapes));
        double each = (FunctionCost * (functions - 1)) - (SizeWeight * Math.Log(SizeScale)) - Math.Log(2);
        countCosts = RunningSum(scans, k =>
            each + (PlaceWeight * Math.Log((scans - k) / (k + 1.0))) + Math.Log(k + DurationWeight) + (positive ? 0 : Math.Log(k + SignWeight)));
        risingCosts = RunningSum(scans, k => positive ? 0 : -Math.Log(k + (SignWeight * risingShare)));
        fallingCosts = RunningSum(scans, k => positive ? 0 : -Math.Log(k + (SignWeight * (1 - risingShare))));
        durationCosts = new double[durationShares.Length][];
        for (int i = 0; i < durationCosts.Length; i++)
        {
            double start = DurationWeight * durationShares[i], credit = shapes.Durations[i] > 1 ? sustainedCredit : 0;
            durationCosts[i] = RunningSum(scans, k => -Math.Log(k + start) - credit);
        }
    }

    public double[] DurationShares { get; }

    public double RisingShare { get; }

    /// <summary>The part of one more event's cost that depends on its boxcar and sign.</summary>
    public double CostOfNext(Candidate next, EventTally others)
    {
        static double Step(double[] costs, int count) => costs[count + 1] - costs[count];

        int durationClass = shapes.ClassOf(next.Boxcar);
        EventTally far = others.Elsewhere ?? none;
        int rising = others.Positive + far.Positive;
        double sign = next.Sign > 0 ? Step(risingCosts, rising) : Step(fallingCosts, others.Count + far.Count - rising);
        return Step(durationCosts[durationClass], others.Durations[durationClass] + far.Durations[durationClass]) + sign;
    }

    /// <summary>For at least one event.</summary>
    public double Evidence(EventTally events, int observations, double emptyRss, double rss)
    {
        static double Steps(double[] costs, int from, int count) => costs[from + count] - costs[from];

        (int count, EventTally far) = (events.Count, events.Elsewhere ?? none);
        double strength = (emptyRss - rss) / count / (rss / (observations - (count * functions)));
        double cost = Steps(countCosts, far.Count, count) + (count * SizeWeight * Math.Log(Math.Max(WeakestStrength, strength)));
        cost += Steps(risingCosts, far.Positive, events.Positive) + Steps(fallingCosts, far.Count - far.Positive, count - events.Positive);
        for (int i = 0; i < durationCosts.Length; i++)
        {
            cost += Steps(durationCosts[i], far.Durations[i], events.Durations[i]);
        }

        return (0.5 * observations * Math.Log(emptyRss / rss)) - cost;
    }

    private static double[] RunningSum(int count, Func<int, double> term)
    {
        var sums = new double[count + 1];
        for (int k = 0; k < count; k++)
        {
            sums[k + 1] = sums[k] + term(k);
        }

        return sums;
    }
}
