using MathNet.Numerics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Neural;

namespace PfmSharp.Core.Detection;

/// <summary>One thread's way through the stages, a voxel at a time.</summary>
internal sealed class VoxelWorker
{
    private readonly SpanLimit limit;

    public VoxelWorker(RunProfile profile, NeuralModel model)
    {
        Voxel = new VoxelSearch(profile);
        Neural = new NeuralEstimator(model, Voxel);
        Test = new EventTest(Voxel, Neural);
        limit = new SpanLimit(Voxel);
    }

    public VoxelSearch Voxel { get; }

    public NeuralEstimator Neural { get; }

    public EventTest Test { get; }

    /// <summary>Analyses a voxel into a result.</summary>
    /// <param name="index">Of the voxel.</param>
    /// <param name="result">It says which series are wanted.</param>
    /// <param name="thresholds">Those of the test, if that chooses the events.</param>
    /// <param name="rule">Otherwise, it leaves them in the voxel's fit.</param>
    public void Analyse(int index, DetectionResult result, Cutoff[]? thresholds, Action<int>? rule)
    {
        if ((result.Skipped[index] = Voxel.Load(index)) != SkipReason.None)
        {
            return;
        }

        bool wantsNeural = result.Has(DenseSeries.Neural) || result.Has(DenseSeries.NeuralDeviation);
        if (wantsNeural || thresholds is not null)
        {
            Neural.FindTrials(index);
        }

        if (wantsNeural)
        {
            Neural.Estimate(index);
        }

        double evidence;
        if (thresholds is not null)
        {
            Test.Decide(thresholds[NoiseBank.StepOf(Voxel.BareLevel)]);
            EventMover.JoinPairs(Voxel.Fit);
            evidence = Math.Max(Voxel.Evidence, Test.SharedEvidence);
        }
        else
        {
            Voxel.Run();
            evidence = Voxel.Evidence;
            rule!(index);
            Test.Accept(SpecialFunctions.Logistic(evidence - VoxelSearch.ClearEvidence));
        }

        result.Record(index, this, evidence, wasRestrained: limit.Restrain());
    }

    /// <summary>What a voxel's noise is like; null if it is skipped or has none.</summary>
    public NoiseSample? TakeNoise(int index)
    {
        if (Voxel.Load(index) != SkipReason.None)
        {
            return null;
        }

        Neural.FindTrials(index);
        double[]? pool = Neural.PoolSize > 0 ? [.. Neural.Pool] : null;
        if (pool is not null && Neural.Timing.Evidence > Cutoff.Rough.Shared)
        {
            Neural.Trials.Pooled.AddResponse(pool, -1);
            Voxel.Series.RemoveNuisance(pool);
        }

        Test.Decide(Cutoff.Rough);
        double[] residual = [.. Voxel.Residual(Voxel.Fit)];
        return Voxel.Fit.IsExact
            ? null
            : new NoiseSample(residual, Voxel.Fit.Level, Voxel.BareLevel, pool, Neural.PoolSize);
    }
}
