using MathNet.Numerics.Statistics;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Tests.Detection;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Neural;

/// <summary>Which series pool, and what a pool may and may not hand to a voxel.</summary>
public sealed class PoolTests
{
    private readonly Scene scene = new(160);

    [Theory]
    [InlineData(300)]
    [InlineData(4200)]
    public void A_small_group_pools_with_itself_alone_among_any_number_of_others(int count)
    {
        Boxcar[] shared = scene.Spikes(6);
        double[][] series = [.. Enumerable.Range(0, count).Select(i => scene.Series(i < 40 ? 3 : 0, shared))];
        DetectionProblem problem = new DetectionProblem(Pooled(series), scene.Design(), scene.Defaults).Shuffled(VoxelLoop.Serial);
        var pools = new Pools(problem, new Circle(problem.Design, problem.Settings.Tr), new VoxelLoop(2));

        double[] mean = new double[160], truth = scene.Respond(scene.Kernels[0], shared);
        problem.Design.RemoveNuisance(truth);
        bool FindsGroup(int voxel)
        {
            pools.Mean(voxel, problem.NewReader()(voxel), mean);
            return Correlation.Pearson(mean, truth) > 0.93;
        }

        // Among many series with no grid, a few of a group fall in cells that hold none of the rest.
        Assert.InRange(Enumerable.Range(0, 40).Count(FindsGroup), count > 1000 ? 34 : 40, 40);
        Assert.InRange(Enumerable.Range(40, count - 40).Count(voxel => pools.Size(voxel) > 1), 0, 0.05 * count);
    }

    [Fact]
    public void Series_whose_events_overlap_by_chance_do_not_pool()
    {
        double[][] series = [.. Enumerable.Range(0, 500).Select(_ => scene.Series(6, scene.Spikes(5)))];
        DetectionProblem problem = new DetectionProblem(Pooled(series), scene.Design(), scene.Defaults).Shuffled(VoxelLoop.Serial);
        var pools = new Pools(problem, new Circle(problem.Design, problem.Settings.Tr), VoxelLoop.Serial);

        Assert.InRange(Enumerable.Range(0, 500).Average(pools.Size), 0, 0.2);
    }

    [Fact]
    public void A_voxel_keeps_its_own_sizes_and_lacks_the_trials_that_it_lacks()
    {
        Boxcar[] trials = scene.Spikes(8);
        double Size(int voxel, int trial) => voxel % 2 == 0 && trial == 3 ? 0 : voxel % 2 == 0 && trial == 5 ? 7 : 3.5;
        double[] Series(int voxel) => trials.Index().Aggregate(
            scene.Noise(), (sum, trial) => Scene.Sum(sum, scene.Respond(scene.Kernels[0], trial.Item), Size(voxel, trial.Index)));
        DetectionResult result = scene.Detect(Pooled([.. Enumerable.Range(0, 200).Select(Series)]), scene.Defaults with { ChoosesModel = true });

        float[] Found(int parity, int trial) =>
            [.. result.Events.Where((_, voxel) => voxel % 2 == parity).SelectMany(own => own.Where(one => one.Start == trials[trial].Start).Select(one => one.Amplitude))];
        Assert.InRange(Found(0, 3).Length, 0, 10);
        Assert.InRange(Found(1, 3).Length, 92, 100);
        Assert.Equal(7, Found(0, 5).Average(), 0.4);
        Assert.Equal(3.5, Found(1, 5).Average(), 0.4);

        // Least squares has an error of 0.65 here, which sizes that were handed down would lack.
        Assert.InRange(Found(1, 5).StandardDeviation(), 0.5, 0.9);
    }

    [Fact]
    public void The_order_of_the_series_changes_no_bit_and_the_seed_does()
    {
        Boxcar[] shared = scene.Spikes(6);
        double[][] series = [.. Enumerable.Range(0, 2300).Select(i => scene.Series(i % 7 / 2.0, shared))];
        DetectionResult Detect(IEnumerable<double[]> all, int seed) =>
            scene.Detect(Pooled([.. all]), scene.Defaults with { Seed = seed }, dense: DenseSeries.Neural);
        DetectionResult forward = Detect(series, 1), backward = Detect(Enumerable.Reverse(series), 1);

        Assert.Equal(forward.Events, Enumerable.Reverse(backward.Events));
        Assert.Equal(forward[DenseSeries.Neural, 0], backward[DenseSeries.Neural, 0].Select(frame => Enumerable.Reverse(frame).ToArray()));
        Assert.NotEqual(forward.Problem.Sample, Detect(series, 2).Problem.Sample);
    }

    [Fact]
    public void Of_the_events_with_a_high_probability_nearly_all_are_real_and_of_the_others_fewer()
    {
        Boxcar[][] truth = [.. Enumerable.Range(0, 600).Select(i => i < 400 ? scene.Spikes(5) : [])];
        DetectionResult result = scene.Detect(Pooled([.. truth.Select(own => scene.Series(2.5, own))]));
        var real = result.Events.SelectMany((own, voxel) => own.Select(one => (one.Probability, IsReal: truth[voxel].Any(spike => Math.Abs(spike.Start - one.Start) <= 1))))
            .ToLookup(one => one.Probability > 0.9, one => one.IsReal ? 1.0 : 0);

        Assert.InRange(real[true].Average(), 0.9, 1);
        Assert.InRange(real[false].Average(), 0.4, 0.87);
    }

    private static DetectionInput Pooled(double[][] series) => Scene.Input(series) with { Groups = [[.. Enumerable.Range(0, series.Length)]] };
}
