using MathNet.Numerics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Trials;

namespace PfmSharp.Core.Detection;

/// <summary>One thread's way through the stages, a voxel at a time.</summary>
internal sealed class VoxelWorker
{
    /// <summary>Each closes most of the gap to the joint fit, unless an event lies right on a trial.</summary>
    private const int BackfitRounds = 3;

    private readonly SpanLimit limit;
    private Action<int, ReadOnlySpan<double>>? refit;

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
            result.Task?.AddActivity(index, Neural.Mean, Neural.Variance);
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

        if (result.Task is { } task)
        {
            FitWithTask(index, task);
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

    // The trials have taken a part of any event beside them, so the two are fitted in turn. Sustained events are
    // left out of that: they are mostly the trials' own errors of shape, and would only add noise to their sizes.
    private void FitWithTask(int index, TaskFit task)
    {
        static bool IsBrief(Boxcar boxcar) => boxcar.Duration == 1;
        refit ??= task.NewRefitter();
        for (int round = 0; round < BackfitRounds && Voxel.Fit.Events.ToArray() is var events && Array.Exists(events, IsBrief); round++)
        {
            Design design = Voxel.Problem.Design;
            double[] rest = [.. Voxel.Series.Values];
            foreach ((int i, Boxcar brief) in events.Index().Where(one => IsBrief(one.Item)))
            {
                design.Response.AddTo(rest, design.Layout, brief, [.. Voxel.Fit.Weights(i).ToArray().Select(weight => -weight)]);
            }

            Voxel.Series.RemoveNuisance(rest);
            refit(index, rest);
            Voxel.Echoes.LoadTask(index);
            Voxel.Fit.Start(Voxel.Series, Voxel.Fit.Level);
            Voxel.Fit.Set(events);
            if (Voxel.Problem.Settings.Positive)
            {
                Voxel.Fit.DropNegative();
            }
        }
    }
}
