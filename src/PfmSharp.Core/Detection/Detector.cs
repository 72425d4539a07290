using PfmSharp.Core.Detection.Rules;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Detection.Sharing;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>Leaves a voxel's final events in the fit of a worker that has just examined it.</summary>
internal delegate void EventRule(int voxel);

/// <summary>Finds the events of a whole run.</summary>
internal sealed class Detector
{
    private const int TileSize = 64;

    private readonly DetectionProblem problem;
    private readonly VoxelLoop loop, silentLoop;
    private readonly RunProfile profile;
    private readonly DetectionResult result;
    private readonly RunSharing sharing;

    private Detector(DetectionProblem screened, DenseSeries wanted, VoxelLoop loop)
    {
        (this.loop, silentLoop) = (loop, loop with { Progress = null });
        sharing = new RunSharing(screened, wanted, silentLoop);
        (problem, profile) = ModelChoice.Learn(screened, sharing, silentLoop);
        result = new DetectionResult(problem, wanted, sharing.TakeWorkspace())
        {
            NoiseCheck = profile.Check,
            NullOptimism = profile.Noise.Optimism,
            RisingShare = profile.Prior.RisingShare,
            Durations = [.. problem.Shapes.Durations.Zip(profile.Prior.DurationShares)],
        };
    }

    /// <summary>The loop's progress is told of each voxel once.</summary>
    public static DetectionResult Run(DetectionProblem problem, DenseSeries wanted, VoxelLoop loop)
    {
        var detector = new Detector(Screening.Apply(problem, loop), wanted, loop);
        detector.Run();
        return detector.result;
    }

    private void Run()
    {
        DetectionSettings settings = problem.Settings;
        int[] all = [.. Enumerable.Range(0, problem.Input.Voxels)];
        switch (settings.Rule)
        {
            case SelectionRule.Alpha:
                TestVoxels(all);
                break;
            case SelectionRule.Count:
                Apply(all, profile.Prior, loop, worker => _ =>
                {
                    worker.StartOver();
                    worker.Search.Choose(profile.Prior, settings.EventCount);
                });
                break;
            case SelectionRule.Stability:
                SelectStable(all);
                break;
            case SelectionRule.L21:
                SolveGroups(all);
                break;
            default:
                Apply(all, profile.Prior, loop, worker => new PathRule(worker, result.CountStalledPath).Select);
                break;
        }

        result.Sharing = sharing.Summarise();
    }

    private void TestVoxels(int[] all)
    {
        double[] thresholds = NullThresholds.Simulate(problem, profile.Prior, profile.Noise, all.Length, silentLoop);
        Apply(all, profile.Prior, loop, worker => _ => worker.KeepIf(worker.Search.Score(worker.Evidence) > thresholds[worker.Search.EmptyLevel]));
    }

    private void SelectStable(int[] all)
    {
        var stability = new StabilitySelection(problem, profile, result.CountStalledPath);
        float[][]? given = problem.Settings.Stability.Auc?.Value;
        float[][] auc = result.Auc = given ?? stability.Areas(loop);
        (Func<int, int, float> threshold, result.AucThreshold) = stability.Threshold(auc, silentLoop);
        Apply(all, profile.Prior, given is null ? silentLoop : loop, worker => voxel => stability.Refit(worker, voxel, auc, threshold));
    }

    private void SolveGroups(int[] all)
    {
        foreach (int[] group in problem.Input.Groups.Concat(Ungrouped(all).Select(voxel => new[] { voxel })))
        {
            var lasso = new GroupLasso(problem, profile, group, silentLoop);
            result.UnconvergedGroups += lasso.Solve() ? 0 : 1;
            Apply(group, profile.Prior, loop, worker => voxel => new PathColumns(problem.Design, problem.Settings).Refit(worker, lasso.Support(Array.BinarySearch(group, voxel))));
        }
    }

    private IEnumerable<int> Ungrouped(int[] all) => problem.Input.Groups.Length == 0 ? all : all.Except(problem.Input.Groups.SelectMany(group => group));

    private void Apply(int[] voxels, EventPrior prior, VoxelLoop over, Func<VoxelWorker, EventRule> ruleFor)
    {
        Tuple<VoxelWorker, EventRule, VoxelSharing, double[]> NewWorker()
        {
            var worker = new VoxelWorker(problem);
            return Tuple.Create(worker, ruleFor(worker), new VoxelSharing(sharing, worker), new double[problem.Design.Scans + 1]);
        }

        over.Run(voxels.Length, TileSize, NewWorker, (state, tile) =>
        {
            (VoxelWorker worker, EventRule rule, VoxelSharing shared, double[] scratch) = state;
            foreach (int voxel in voxels.AsSpan(tile.Start, tile.Count))
            {
                if ((result.Skipped[voxel] = worker.Examine(voxel, prior)) == SkipReason.None)
                {
                    rule(voxel);
                    worker.Restrain();
                    shared.OfferTemplates(voxel);
                    result.Record(voxel, worker, scratch);
                    shared.EstimateNeural(voxel, result);
                }
            }
        });
    }
}
