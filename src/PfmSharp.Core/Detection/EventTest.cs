using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Neural;

namespace PfmSharp.Core.Detection;

/// <summary>The evidence that a voxel needs.</summary>
/// <param name="Own">For events of its own search.</param>
/// <param name="Shared">For the trials of its pool.</param>
internal readonly record struct Cutoff(double Own, double Shared)
{
    /// <summary>Noise passes it in about one series of a hundred. It serves until a run's own are known.</summary>
    public static Cutoff Rough { get; } = new(VoxelSearch.ClearEvidence, 4.5);
}

/// <summary>
/// Decides whether a voxel has events, and whether they are those of its own search or its pool's trials. Either way
/// their amplitudes and t are the voxel's own. One thread uses it.
/// </summary>
internal sealed class EventTest(VoxelSearch voxel, NeuralEstimator neural)
{
    /// <summary>In nats: what fitting one amplitude gains from noise, twice over.</summary>
    private const double SizeCost = 1;

    /// <summary>
    /// A less probable trial is left to the neural signal. At a half, many that a region lacks are listed.
    /// </summary>
    private const double ClearProbability = 0.7;

    /// <summary>A voxel counts as this many members of its pool, since they were chosen to be like it.</summary>
    private const double OwnWeight = 2;

    /// <summary>Noise can resemble any of about so many time courses, counting each region's variants.</summary>
    private const double Courses = 100;

    // Surrogates have no true trials in their pools, so they cannot show how often noise follows some by chance.
    private readonly double chanceEvidence =
        Math.Pow(Normal.InvCDF(0, 1, voxel.Problem.Settings.Alpha / 2 / Courses), 2) / 2;

    private readonly List<Boxcar> present = [];

    // By onset.
    private readonly double[] probabilities = new double[voxel.Problem.Design.Scans];

    /// <summary>That the pool has trials and the voxel follows them. One factor on them has a cost.</summary>
    public double SharedEvidence =>
        neural.Trials.Own.Count == 0 ? double.NegativeInfinity
        : Math.Min(neural.Timing.Evidence, neural.Trials.Evidence - SizeCost);

    /// <summary>Whether the voxel's events have the times of its pool's trials.</summary>
    public bool TookTrials { get; private set; }

    /// <summary>That one of the voxel's final events is real.</summary>
    public double Probability(Boxcar boxcar) => probabilities[boxcar.Start];

    /// <summary>
    /// Runs the voxel's own search. Crowded events need a thorough one, but would show in a large pool.
    /// </summary>
    public void SearchAlone() => voxel.Run(isThorough: !Pools.IsLarge(neural.PoolSize) || SharedEvidence > 0);

    /// <summary>Leaves the final events in the voxel's fit, once it has been loaded and its trials found.</summary>
    public void Decide(Cutoff threshold)
    {
        double sharedMargin = Math.Min(SharedEvidence - threshold.Shared, neural.Trials.Evidence - chanceEvidence);
        EventFit trials = neural.Trials.Own;

        // A large pool places its trials better than the voxel could, unless they are strong there too.
        if (!(sharedMargin > 0 && Pools.IsLarge(neural.PoolSize) && neural.Trials.AreFaint))
        {
            SearchAlone();
        }

        double ownMargin = voxel.Evidence - threshold.Own;
        double active = SpecialFunctions.Logistic(Math.Max(ownMargin, sharedMargin));
        TookTrials = Math.Max(ownMargin, sharedMargin) > 0 && SharedEvidence > Math.Min(0, threshold.Shared)
            && WeighTrials(threshold.Own, active) > (ownMargin > 0 ? voxel.Evidence : double.MinValue);
        if (TookTrials)
        {
            voxel.Fit.Start(voxel.Series, trials.Level);
            voxel.Fit.Set(trials.Events);
        }
        else
        {
            voxel.KeepIf(ownMargin > 0);
            Accept(active);
        }
    }

    /// <summary>Gives probabilities to the events that are in the voxel's fit, given that of its having any.</summary>
    public void Accept(double active)
    {
        voxel.Search.Hold([], voxel.Fit.EmptyRss);
        Grade(voxel.Fit, active);
    }

    private void Grade(EventFit fit, double active)
    {
        voxel.Search.Evidence(fit);
        for (int i = 0; i < fit.Count; i++)
        {
            if (!voxel.Search.IsHeld(fit.Events[i]))
            {
                probabilities[fit.Events[i].Start] = active * SpecialFunctions.Logistic(voxel.Search.LogOdds(fit, i));
            }
        }
    }

    // Keeps the trials that the voxel probably has, searches what they leave, and gives the evidence for it all.
    private double WeighTrials(double ownCutoff, double active)
    {
        TrialFit trials = neural.Trials;
        EventFit fit = trials.Own;
        trials.Sharpen();
        present.Clear();
        voxel.Search.Hold([], fit.EmptyRss);
        voxel.Search.Evidence(fit);
        for (int i = 0; i < fit.Count; i++)
        {
            // Either the pool or the voxel's own data can vouch for a trial.
            double own = SpecialFunctions.Logistic(voxel.Search.LogOdds(fit, i));
            double probability = Math.Max(own, trials.Sizes[i].Presence * trials.Likelihood(i));
            if (probability > ClearProbability && fit.Amplitude(i) * trials.Area(i) > 0)
            {
                present.Add(fit.Events[i]);
                probabilities[fit.Events[i].Start] = active * probability;
            }
        }

        fit.Set(CollectionsMarshal.AsSpan(present));
        if (voxel.Problem.Settings.Positive)
        {
            fit.DropNegative();
        }

        if (fit.Count == 0)
        {
            return double.NegativeInfinity;
        }

        // A trial costs its size, and as much of an event's usual cost as the voxel had say in its time.
        voxel.Search.Hold([], fit.EmptyRss);
        double say = OwnWeight / (OwnWeight + neural.PoolSize);
        double unaided = voxel.Search.Evidence(fit) + fit.EmptyLikelihood;
        double aided = fit.Likelihood - (SizeCost * fit.Count);
        double evidence = double.Lerp(aided, unaided, say) - voxel.BareLikelihood;

        // A voxel that stands alone has been searched already, so a further event needs as much as a first.
        Boxcar[] held = [.. fit.Events];
        voxel.Search.Hold(fit);
        double further = voxel.Search.Run(fit);
        if (!(further > double.Lerp(SizeCost, ownCutoff, say)))
        {
            fit.Set(held);
            return evidence;
        }

        if (voxel.Problem.Settings.Positive)
        {
            fit.DropNegative();
        }

        Grade(fit, active * SpecialFunctions.Logistic(further));
        return evidence + further;
    }
}
