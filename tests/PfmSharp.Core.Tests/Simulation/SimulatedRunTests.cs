using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Simulation;
using PfmSharp.Core.Tests.Regression;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Simulation;

public class SimulatedRunTests
{
    private static readonly double[] Gamma = ResponseModel.Parse("GAM").SampleKernel(2).Samples;
    private static readonly SimulationSettings Small = new() { Size = (10, 12, 8), Scans = 100, Baseline = 0 };

    [Theory]
    [InlineData(1, 5)]
    [InlineData(6, 3)]
    [InlineData(6, 14)]
    public void Without_noise_the_run_is_the_truth_convolved(int duration, int events)
    {
        var run = new SimulatedRun(Small with { Noise = 0, Duration = duration, Events = events }, Gamma);
        Matrix<double> truth = Truth(run, Small.Scans);
        Matrix<double> h = DenseDesign.Convolution(Gamma, Small.Scans).SubMatrix(0, Small.Scans, Gamma.Length - 1, Small.Scans);
        Assert.InRange(((h * truth) - Signal(run)).Enumerate().Max(Math.Abs), 0, 1e-5);
        Assert.InRange(Signal(run).Enumerate().Max(), 0.8 * Small.Amplitude, 1.21 * Small.Amplitude);
        Assert.InRange(run.ActiveVoxels, run.Voxels.Length / 10, run.Voxels.Length / 2);
        Assert.Equal(run.ActiveVoxels, truth.EnumerateColumns().Count(series => series.Count(value => value != 0) == duration * events));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    public void The_noise_has_the_stated_size_and_correlation(double correlation)
    {
        Matrix<double> noise = Signal(new SimulatedRun(Small with { Regions = 0, Noise = 2, Autocorrelation = correlation }, Gamma));
        Assert.Equal(2, noise.Enumerate().StandardDeviation(), 0.04);
        Assert.Equal(correlation, Correlation.Pearson(noise.RemoveRow(0).Enumerate(), noise.RemoveRow(Small.Scans - 1).Enumerate()), 0.02);
        Assert.Equal(0, Correlation.Pearson(noise.RemoveColumn(0).Enumerate(), noise.RemoveColumn(noise.ColumnCount - 1).Enumerate()), 0.02);
    }

    [Fact]
    public void The_seed_decides_and_the_threads_and_noise_level_do_not()
    {
        var run = new SimulatedRun(Small, Gamma);
        Assert.Equal(run.Frames(new VoxelLoop(1)), run.Frames(new VoxelLoop(3)));
        Assert.Equal(Truth(run, 100), Truth(new SimulatedRun(Small with { Noise = 3, Drift = 1 }, Gamma), 100));
        Assert.NotEqual(Truth(run, 100), Truth(new SimulatedRun(Small with { Seed = 2 }, Gamma), 100));
    }

    [Fact]
    public void The_smallest_grids_still_hold_an_active_voxel() =>
        Assert.All(Enumerable.Range(0, 27), i =>
            Assert.NotEqual(0, new SimulatedRun(Small with { Size = (1 + (i % 3), 1 + (i / 3 % 3), 1 + (i / 9)) }, Gamma).ActiveVoxels));

    private static Matrix<double> Signal(SimulatedRun run) => Matrix<float>.Build.DenseOfRowArrays(run.Frames(new VoxelLoop(1))).ToDouble();

    private static Matrix<double> Truth(SimulatedRun run, int scans) => Matrix<float>.Build.DenseOfRowArrays(Enumerable.Range(0, scans).Select(scan =>
    {
        var frame = new float[run.Voxels.Length];
        run.Truth(scan, frame);
        return frame;
    })).ToDouble();
}
