using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Rules;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Detection.Sharing;
using PfmSharp.Core.Responses;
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

    // For some voxels that have another response. They keep the run's model and noise, and share activity only with each other.
    private Detector(Detector whole, Response response, int[] voxels, DenseSeries wanted, float[][]? spare)
    {
        (loop, silentLoop, result) = (whole.loop, whole.silentLoop, whole.result);
        (DetectionInput input, Design design, DetectionSettings settings) = whole.problem;
        input = input with { Groups = [.. input.Groups.Select(group => Among(group, voxels)).Where(group => group.Length > 0)] };
        problem = new DetectionProblem(input, design.With(response), settings) { Screening = whole.problem.Screening };
        sharing = new RunSharing(problem, wanted, silentLoop, spare);
        profile = RunProfile.Learn(problem, silentLoop, voxels);
    }

    /// <summary>The loop's progress is told of each voxel once.</summary>
    public static DetectionResult Run(DetectionProblem problem, DenseSeries wanted, VoxelLoop loop)
    {
        var detector = new Detector(Screening.Apply(problem, loop), wanted, loop);
        detector.Run([.. Enumerable.Range(0, problem.Input.Voxels)]);
        return detector.result;
    }

    /// <summary>The same with a response for each class of voxels. The run as a whole is learnt with the first class's.</summary>
    public static DetectionResult Run(DetectionProblem screened, ResponseClasses classes, DenseSeries wanted, VoxelLoop loop)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = screened;
        Response[] responses = classes.Responses(design.Layout.LongestRun);
        var whole = new Detector(new(input, design.With(responses[0]), settings) { Screening = screened.Screening }, wanted, loop);
        whole.Run(classes.Members(0));
        float[][]? spare = null;
        for (int k = 1; k < responses.Length; k++)
        {
            var part = new Detector(whole, responses[k], classes.Members(k), wanted, spare);
            spare = part.sharing.TakeWorkspace() ?? spare;
            part.Run(classes.Members(k));
        }

        int[] without = classes.Members(KernelBank.None);
        Array.ForEach(without, voxel => whole.result.Skipped[voxel] = SkipReason.NoResponse);
        loop.Progress?.Invoke(without.Length);
        whole.result.Classes = classes;
        return whole.result;
    }

    private static int[] Among(int[] group, int[] voxels) => Array.FindAll(group, voxel => Array.BinarySearch(voxels, voxel) >= 0);

    private void Run(int[] all)
    {
        DetectionSettings settings = problem.Settings;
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

        result.Sharing += sharing.Summarise();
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
        IEnumerable<int[]> groups = problem.Input.Groups.Select(group => Among(group, all)).Where(group => group.Length > 0);
        foreach (int[] group in groups.Concat(Ungrouped(all).Select(voxel => new[] { voxel })))
        {
            var lasso = new GroupLasso(problem, profile, group, silentLoop);
            result.UnconvergedGroups += lasso.Solve() ? 0 : 1;
            Apply(group, profile.Prior, loop, worker => voxel =>
                new PathColumns(problem.Design, problem.Settings).Refit(worker, lasso.Support(Array.BinarySearch(group, voxel))));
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
