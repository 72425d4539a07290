using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Rules;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Trials;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>Finds the events and the neural signal of the voxels that share one response.</summary>
internal sealed class Detector
{
    private const int TileSize = 32;

    private readonly DetectionProblem problem;
    private readonly DetectionResult result;
    private readonly VoxelLoop loop, silentLoop;
    private readonly RunProfile profile;
    private readonly NeuralModel model;
    private readonly NoiseSample[] noise;

    private Detector(DetectionProblem problem, DetectionResult result, VoxelLoop loop)
    {
        this.problem = problem;
        this.result = result;
        this.loop = loop;
        silentLoop = loop with { Progress = null };
        profile = RunProfile.Learn(problem, silentLoop);
        model = NeuralModel.Of(problem, silentLoop);
        NoiseSample?[] taken =
            silentLoop.Select(problem.Sample, TileSize, NewWorker, (worker, voxel) => worker.TakeNoise(voxel));
        noise = [.. taken.OfType<NoiseSample>()];
    }

    /// <param name="problem">It is screened first, unless it has been.</param>
    /// <param name="wanted">The series to keep.</param>
    /// <param name="loop">Its progress is told of each voxel once.</param>
    /// <param name="classes">Where the response differs by voxel. Voxels then pool only within their class.</param>
    /// <param name="trials">Those of a task, which is fitted first.</param>
    public static DetectionResult Run(
        DetectionProblem problem, DenseSeries wanted, VoxelLoop loop, ResponseClasses? classes = null, Trial[]? trials = null)
    {
        problem = Screening.Apply(problem, loop);
        TaskFit? task = trials is null ? null : new(problem.Design, problem.Settings.Tr, trials, problem.Input.Voxels, classes);
        if (task is not null)
        {
            VoxelLoop silent = loop with { Progress = null };
            problem = task.Fit(problem, silent).Shuffled(silent);
            problem = problem.Input.Phis is null ? Screening.WithNoise(problem, silent) : problem;
        }

        Response[] responses = classes?.Responses(problem.Design.Layout.LongestRun) ?? [problem.Design.Unfiltered];
        DetectionProblem Part(int number) => classes is null ? problem : problem with
        {
            Design = problem.Design.With(responses[number]),
            Order = Array.FindAll(problem.Order, voxel => classes.OfVoxel[voxel] == number),
        };

        var result = new DetectionResult(Part(0) with { Order = problem.Order }, wanted) { Classes = classes, Task = task };
        for (int number = 0; number < responses.Length; number++)
        {
            var detector = new Detector(Part(number), result, loop);
            if (number == 0)
            {
                result.Profile = detector.profile;
                result.NoiseCheck = NoiseCheck.Of(problem, detector.noise.Select(one => (one.Residual, one.Level)));
            }

            detector.Run(classes?.Members(number) ?? [.. Enumerable.Range(0, problem.Input.Voxels)]);
        }

        // The pools' memory is needed for the outputs.
        GC.Collect();
        int[] without = classes?.Members(KernelBank.None) ?? [];
        Array.ForEach(without, voxel => result.Skipped[voxel] = SkipReason.NoResponse);
        loop.Progress?.Invoke(without.Length);
        return result;
    }

    private VoxelWorker NewWorker() => new(profile, model);

    private void Run(int[] voxels)
    {
        DetectionSettings settings = problem.Settings;
        switch (settings.Rule)
        {
            case SelectionRule.Alpha:
                var nulls = new NullSeries(problem, noise);
                Cutoff[] thresholds = Calibration.Run(NewWorker, nulls, problem.Design.Scans, settings.Alpha, silentLoop);
                Apply(voxels, loop, _ => null, thresholds);
                break;
            case SelectionRule.Count:
                Apply(voxels, loop, search => _ =>
                {
                    search.StartOver();
                    search.Search.Choose(search.Fit, settings.EventCount);
                });
                break;
            case SelectionRule.Stability:
                SelectStable(voxels);
                break;
            case SelectionRule.L21:
                SolveGroups(voxels);
                break;
            default:
                RunWindow[] windows = RunWindow.Cut(problem.Design);
                Apply(voxels, loop, search => new PathRule(search, windows, result.CountStalledPath).Select);
                break;
        }
    }

    private void SelectStable(int[] voxels)
    {
        var stability = new StabilitySelection(profile, result.CountStalledPath);
        var nulls = new NullSeries(problem, noise);
        float[][]? given = problem.Settings.Stability.Auc?.Value;
        float[][] auc = result.Auc = given ?? stability.Areas(loop);
        bool ExamineNull(VoxelSearch search, int number)
        {
            if (!nulls.IsEmpty)
            {
                nulls.Load(number, search, new double[problem.Design.Scans]);
                search.Run();
            }

            return !nulls.IsEmpty;
        }

        (Func<int, int, float> threshold, result.AucThreshold) = stability.Threshold(auc, ExamineNull, silentLoop);
        Apply(voxels, given is null
            ? silentLoop
            : loop, search => voxel => stability.Refit(search, voxel, auc, threshold));
    }

    private void SolveGroups(int[] voxels)
    {
        int[][] groups = [.. problem.Input.Groups.Select(group => group.Intersect(voxels).ToArray())];
        IEnumerable<int[]> alone = voxels.Except(groups.SelectMany(group => group)).Chunk(1);
        var columns = new PathColumns(problem.Design, problem.Settings);
        foreach (int[] group in groups.Where(group => group.Length > 0).Concat(alone))
        {
            var lasso = new GroupLasso(profile, group, silentLoop);
            result.UnconvergedGroups += lasso.Solve() ? 0 : 1;
            Apply(group, loop, search => voxel => columns.Refit(search, lasso.Support(Array.BinarySearch(group, voxel))));
        }
    }

    private void Apply(int[] voxels, VoxelLoop over, Func<VoxelSearch, Action<int>?> ruleFor, Cutoff[]? thresholds = null)
    {
        Action<int> NewAnalysis()
        {
            VoxelWorker worker = NewWorker();
            Action<int>? rule = ruleFor(worker.Voxel);
            return voxel => worker.Analyse(voxel, result, thresholds, rule);
        }

        over.Run(voxels.Length, TileSize, NewAnalysis, (analyse, tile) =>
            Array.ForEach(voxels[tile.Start..(tile.Start + tile.Count)], analyse));
    }
}
