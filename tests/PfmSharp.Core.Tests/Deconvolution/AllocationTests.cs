using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Tests.Paths;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Deconvolution;

public class AllocationTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_warm_worker_allocates_only_the_events_of_a_tile(bool lasso)
    {
        const int scans = 80, voxels = 200;
        var random = new SeededRandom(1);
        float[][] frames = [.. Enumerable.Range(0, scans).Select(_ => Enumerable.Range(0, voxels).Select(_ => (float)random.NextNormal()).ToArray())];
        var problem = new DeconvolutionProblem(
            frames, new KernelBank([PathProblem.KernelOf("SPMG1", 1)]), [], new SharedDesign(scans, []), lasso ? Algorithm.Lasso : Algorithm.Dantzig, new KnotRule(scans, scans - 2))
        {
            Extras = Extras.Fit | Extras.Costs | Extras.EventT | Extras.Summary,
        };
        var result = DeconvolutionResult.Solve(problem, new VoxelLoop(Jobs: 1));
        var fitter = new VoxelFitter(result);
        fitter.Fit(new Tile(0, 0, voxels));

        var before = GC.GetAllocatedBytesForCurrentThread();
        fitter.Fit(new Tile(0, 0, voxels));
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        // An object takes at least 24 bytes, so one for each voxel would pass this bound.
        var events = result.Fits.Sum(fit => fit.Columns * (1 + (4 * result.Events.Channels)));
        Assert.InRange(allocated - events, 0, 1000);
    }
}
