using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>How common each kind of event is in a run.</summary>
/// <param name="Durations">The share of each class of <see cref="EventShapes"/>.</param>
/// <param name="Rising">The share of events that raise the signal.</param>
internal sealed record EventShares(double[] Durations, double Rising)
{
    /// <summary>Before a run is seen. Otherwise the pauses between blocks would do as well as the blocks.</summary>
    public const double RisingBefore = 0.8;

    /// <summary>Half of the events are of the briefest class.</summary>
    public static EventShares Before(EventShapes shapes)
    {
        int others = shapes.Durations.Length - 1;
        return new(others == 0 ? [1] : [0.5, .. Enumerable.Repeat(0.5 / others, others)], RisingBefore);
    }
}

/// <summary>
/// The prior of a series' events, as the <b>cost</b> in nats of stating one more, given those that have been counted.
/// One thread uses it.
/// </summary>
/// <remarks>
/// The kth event falls on one of M distinct times with odds k/M, which makes every number of events equally likely.
/// Its sign and duration are drawn from Pólya urns that start at the run's shares. Its true t is normal about the
/// series' typical m with s.d. c·m, so the measured one costs ½ ln(1 + c²m²) + (|t| − m)²/2(1 + c²m²): a weak event
/// among strong ones is probably noise, and among weak ones is not.
/// </remarks>
internal sealed class EventPrior(DetectionProblem problem, EventShapes shapes, EventShares shares)
{
    /// <summary>c: trials of one kind differ in size by about this share.</summary>
    public const double SizeSpread = 0.3;

    /// <summary>The least m. Events with a lower t cannot be told from noise in one series.</summary>
    private const double WeakestT = 3;

    /// <summary>The events that each urn starts with, so a series' own few can outweigh the run's shares.</summary>
    private const double UrnWeight = 4;

    /// <summary>Before a series has shown any events, it is expected to have one in this time if it has some.</summary>
    private const double SecondsApart = 60;

    /// <summary>That of a run of brief events, where sustained ones are ruled out.</summary>
    private const double RunChance = 0.02;

    private readonly double resolution = problem.Design.Response.Resolution;
    private readonly int[] byClass = new int[shapes.Durations.Length];
    private int count, rising;
    private double typicalT;

    /// <summary>Counts no events, and expects the next ones to have a given mean t², or with 0 their own.</summary>
    public void Start(double meanSquare)
    {
        count = rising = 0;
        Array.Clear(byClass);
        typicalT = Math.Sqrt(meanSquare);
    }

    /// <summary>Counts an event in, or with <paramref name="times"/> −1 out.</summary>
    public void Count(Boxcar boxcar, double t, int times = 1)
    {
        count += times;
        rising += t > 0 ? times : 0;
        byClass[shapes.ClassOf(boxcar)] += times;
    }

    public double Cost(Boxcar boxcar, double t)
    {
        double sign = t > 0 ? rising + (UrnWeight * shares.Rising) : count - rising + (UrnWeight * (1 - shares.Rising));
        double signChance = problem.Settings.Positive ? 1 : sign / (count + UrnWeight);
        double typical = Math.Max(WeakestT, typicalT > 0 ? typicalT : Math.Abs(t));
        double variance = 1 + (SizeSpread * SizeSpread * typical * typical), miss = Math.Abs(t) - typical;

        // A further basis function has a weight about 0, with the same spread.
        double occam = 1 / Math.Sqrt(variance);
        occam = problem.Design.Response.Count == 1 ? occam : Math.Pow(occam, problem.Design.Response.Count);
        return (miss * miss / (2 * variance)) - Math.Log(TimeChance() * signChance * DurationChance(boxcar) * occam);
    }

    /// <summary>Less than the cost of any event: that of its time alone.</summary>
    public double LeastCost() => -Math.Log(TimeChance());

    /// <summary>The part of the cost which depends on the duration.</summary>
    public double DurationChance(Boxcar boxcar)
    {
        int kind = shapes.ClassOf(boxcar);
        double chance = (byClass[kind] + (UrnWeight * shares.Durations[kind])) / (count + UrnWeight);
        return shapes.Allows(boxcar.Duration) ? chance / Math.Max(1, shapes.ClassSizes[kind] / resolution) : RunChance;
    }

    private double TimeChance() => Math.Min(
        0.5, resolution * (((count + 1.0) / problem.Design.Layout.KeptCount) + (problem.Settings.Tr / SecondsApart)));
}
