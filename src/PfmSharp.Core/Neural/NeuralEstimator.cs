using System.Runtime.Intrinsics;
using MathNet.Numerics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural;

/// <summary>What the estimates of all voxels share.</summary>
internal sealed record NeuralModel(Circle Circle, WienerFilter Wiener, Pools Pools)
{
    public static NeuralModel Of(DetectionProblem problem, VoxelLoop loop)
    {
        var circle = new Circle(problem.Design, problem.Settings.Tr);
        return new NeuralModel(circle, new WienerFilter(circle), new Pools(problem, circle, loop));
    }
}

/// <summary>The posterior of one voxel's neural signal. One thread uses it.</summary>
/// <remarks>
/// With y the voxel's series, p its pool's mean, s its trials and w the weight of on/off activity against Gaussian,
///     neural = w·s + F[(1 − w)·p + γ·(y − p)] + G[w·(p − h∗s) + (1 − γ)·(y − p)].
/// F is the Wiener filter that suits p, and G that which suits what it is given: all that nothing else has explained.
/// γ is the probability that the pool is of other regions, so that it says nothing of how y differs from it.
/// </remarks>
internal sealed class NeuralEstimator
{
    /// <summary>
    /// In nats: the evidence from which trials are clear. Then even distinct regions count as doing one thing, and the
    /// narrow posterior of on/off activity is believed.
    /// </summary>
    private const double ClearEvidence = 8;

    /// <summary>
    /// In nats: where on/off and Gaussian activity weigh alike. Below 0, since G mends a wrong on/off fit.
    /// </summary>
    private const double EvenEvidence = -3;

    /// <summary>The share of G's variance that counts in a large pool, where y − p is mostly noise and not activity.</summary>
    private const double RestDoubt = 0.4;

    private readonly NeuralModel model;
    private readonly VoxelSearch voxel;
    private readonly Vector256<double>[] spectrum;
    private readonly double[] series, scratch, poolGain, restGain;

    public NeuralEstimator(NeuralModel model, VoxelSearch voxel)
    {
        this.model = model;
        this.voxel = voxel;
        int scans = voxel.Problem.Design.Scans;
        Timing = new Timing(model.Circle, voxel.Problem.Settings);
        Trials = new TrialFit(voxel, Timing);
        Pool = new double[scans];
        Mean = new double[scans];
        Variance = new double[scans];
        series = new double[scans];
        spectrum = new Vector256<double>[model.Circle.BufferLength];
        scratch = new double[model.Circle.Length];
        poolGain = new double[model.Circle.ResponsePower.Length];
        restGain = new double[poolGain.Length];
    }

    /// <summary>p.</summary>
    public double[] Pool { get; }

    /// <summary>The weight of the other series in it.</summary>
    public double PoolSize { get; private set; }

    public Timing Timing { get; }

    public TrialFit Trials { get; }

    /// <summary>As a change of the signal.</summary>
    public double[] Mean { get; }

    public double[] Variance { get; }

    /// <summary>The share of the pool's variance that Gaussian activity would explain.</summary>
    public double ResponseShare { get; private set; }

    /// <summary>Finds the trials of a voxel that has just been examined.</summary>
    public void FindTrials(int index)
    {
        model.Pools.Mean(index, voxel.Series.Values, Pool);
        FindTrialsInPool(model.Pools.Size(index));
    }

    /// <summary>The same once <see cref="Pool"/> has been filled.</summary>
    public void FindTrialsInPool(double size)
    {
        PoolSize = size;
        Timing.Infer(Pool);
        Trials.Run(Pool);
    }

    /// <summary>After <see cref="FindTrials"/>.</summary>
    public void Estimate(int index)
    {
        double weight = SpecialFunctions.Logistic((Timing.Evidence - EvenEvidence) / Timing.Temperature);
        double unclear = SpecialFunctions.Logistic((ClearEvidence - Timing.Evidence) / Timing.Temperature);
        double distinct = model.Pools.Distinctness(index) * unclear;
        SizeTrials();

        Array.Clear(spectrum);
        Spread(0, own: 0, pool: 1, trials: 0);
        Spread(1, own: distinct, pool: 1 - weight - distinct, trials: 0);
        Spread(2, own: 1 - distinct, pool: weight - 1 + distinct, trials: -weight);
        model.Circle.Forward(spectrum);
        (double poolVariance, double share) = model.Wiener.Learn(spectrum, 0, poolGain);
        (double restVariance, _) = model.Wiener.Learn(spectrum, 2, restGain);
        restVariance *= double.Lerp(RestDoubt, 1, 1 / (1 + PoolSize));
        ResponseShare = share;
        Filter();
        Trials.Concentrate(Mean);

        for (int t = 0; t < Mean.Length; t++)
        {
            // The squared error if activity is on/off, and if it is Gaussian, where the trials that were kept are false.
            double kept = weight * Mean[t], dropped = Mean[t] - kept;
            double doubt = double.Lerp(Variance[t] + (dropped * dropped), poolVariance + (kept * kept), unclear);
            Variance[t] = doubt + restVariance;
            Mean[t] = kept + spectrum[model.Circle.Places[t]][0];
        }
    }

    // Each trial keeps the shape that the timing gives it, at the voxel's own size.
    private void SizeTrials()
    {
        Timing.Mean.CopyTo(Mean, 0);
        Timing.Variance.CopyTo(Variance, 0);
        for (int trial = 0; trial < Trials.Sizes.Length; trial++)
        {
            TrialSize size = Trials.Sizes[trial];
            for (int t = Trials.Extents[trial].Start; t < Trials.Extents[trial].End; t++)
            {
                Variance[t] = (size.Mean * size.Mean * Variance[t]) + (size.Variance * Mean[t] * Mean[t]);
                Mean[t] *= size.Mean;
            }
        }
    }

    // Lays a weighted sum of y, p and h∗s on a lane.
    private void Spread(int lane, double own, double pool, double trials)
    {
        Design design = voxel.Problem.Design;
        Array.Clear(series);
        if (trials != 0)
        {
            design.Response.Convolve(Mean, design.Layout, series);
            voxel.Series.RemoveNuisance(series);
            Rows.Scale(series, trials);
        }

        Rows.Add(series, own, voxel.Series.Values);
        Rows.Add(series, pool, Pool);
        model.Circle.Spread(series, spectrum, lane, scratch);
    }

    // Leaves the sum of the two filtered lanes on the circle.
    private void Filter()
    {
        for (int slot = 0, at = 0; slot < poolGain.Length; slot++, at += 2)
        {
            double real = (poolGain[slot] * spectrum[at][1]) + (restGain[slot] * spectrum[at][2]);
            double imaginary = (poolGain[slot] * spectrum[at + 1][1]) + (restGain[slot] * spectrum[at + 1][2]);
            model.Circle.Correlate(spectrum, at, real, imaginary);
        }

        model.Circle.Inverse(spectrum);
    }
}
