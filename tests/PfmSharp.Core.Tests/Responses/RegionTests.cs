using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Responses;

public sealed class RegionTests
{
    [Fact]
    public void Neighbourhoods_find_each_patch_and_nothing_between_them_on_any_number_of_threads()
    {
        var (scene, grid) = (new ResponseScene(1), new VoxelGrid(18, 4, 4, 3, 3, 3));
        (Trial[] left, Trial[] right) = (scene.Trials(6), scene.Trials(5));
        int[] voxels = [.. Enumerable.Range(0, grid.Count)];
        ResponseEstimator estimator = scene.Estimator(Array.ConvertAll(voxels, voxel => (grid.Position(voxel).X / 6) switch
        {
            0 => scene.Series(left, 2, peak: 4),
            1 => scene.Series([], 0, peak: 5),
            _ => scene.Series(right, 2, peak: 7),
        }));
        RegionSet cells = RegionSet.Cells(grid, voxels);
        ResponseEstimate[] estimates = estimator.Run(cells, VoxelLoop.Serial);

        Assert.All(estimates, (estimate, cell) =>
        {
            double peak = new double[] { 4, 0, 7 }[grid.Position(cells.Members[cell][0]).X / 6];
            Assert.Equal(peak > 0, estimate.IsEstimated);
            Assert.InRange(estimate.PeakError, 0, 0.35);
            Assert.Equal(peak, estimate.IsEstimated ? estimate.Shape.Peak : 0, 0.1 * peak);
        });
        Assert.Equal(estimates, estimator.Run(cells, new VoxelLoop(3)));
    }

    [Fact]
    public void Series_with_no_grid_are_grouped_by_their_events()
    {
        var scene = new ResponseScene(3);
        Trial[][] trials = [scene.Trials(6), scene.Trials(5), [], []];
        double[] peaks = [4, 7, 0, 0];
        ResponseEstimator estimator = scene.Estimator([.. Enumerable.Range(0, 800).Select(i => scene.Series(trials[i % 4], 3, peaks[i % 4]))]);
        RegionSet groups = estimator.GroupLikeSeries(800, VoxelLoop.Serial);
        ResponseEstimate[] estimates = estimator.Run(groups, VoxelLoop.Serial);

        double[] found = [.. groups.OfVoxel(800).Select(group => estimates[group].IsEstimated ? estimates[group].Shape.Peak : 0)];
        Assert.InRange(found.Where((peak, i) => Math.Abs(peak - peaks[i % 4]) < 0.4).Count(), 720, 800);
        Assert.Equal(groups.Members, estimator.GroupLikeSeries(800, new VoxelLoop(3)).Members);
    }

    [Fact]
    public void Constant_broken_and_loud_series_do_not_speak_for_a_region()
    {
        var scene = new ResponseScene(2);
        Trial[] trials = scene.Trials(6);
        double[] broken = scene.Series([], 0, 5);
        broken[9] = double.NaN;
        double[][] series =
            [new double[200], broken, scene.Series([], 0, 5, noise: 1000), .. trials.Select(_ => scene.Series(trials, 8, peak: 6))];
        var regions = new RegionSet([[0, 1], [.. Enumerable.Range(0, series.Length)]]);
        ResponseEstimate[] estimates = scene.Estimator(series).Run(regions, VoxelLoop.Serial);

        Assert.Equal(Verdict.NoData, estimates[0].Verdict);
        Assert.Equal(6, estimates[1].Shape.Peak, 0.3);
    }

    [Theory]
    [InlineData(5, 5, 5)]
    [InlineData(400, 4, 10)]
    public void A_few_classes_stand_for_all_responses(int different, int fewestClasses, int mostClasses)
    {
        double[][] kernels =
            [.. Enumerable.Range(0, different).Select(i => new ResponseShape(0.7 + (0.8 * i / different), 0, 0.1).Sample(2))];
        int[] choices = [.. Enumerable.Range(0, 1000).Select(voxel => (voxel % (different + 1)) - 1)];
        ResponseClasses classes = ResponseClasses.Of(new KernelBank(kernels, choices), choices.Length);

        double Cosine(double[] a, double[] b) => Rows.Dot(a, b) / Math.Sqrt(Rows.Dot(a, a) * Rows.Dot(b, b));
        double worst =
            choices.Zip(classes.OfVoxel).Where(one => one.First >= 0).Min(one => Cosine(kernels[one.First], classes.Kernels[one.Second]));
        Assert.Equal(choices.Select(choice => choice == KernelBank.None), classes.OfVoxel.Select(choice => choice == KernelBank.None));
        Assert.InRange(classes.Kernels.Length, fewestClasses, mostClasses);
        Assert.Equal(worst, classes.WorstMatch, 1e-12);
        Assert.InRange(classes.WorstMatch, ResponseClasses.CloseEnough, 1);
    }
}
