using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>How well <c>pfm detect</c>, given no timing, recovers the stimuli of real runs.</summary>
internal static class RealTasks
{
    private const string Title = "Real task runs";

    /// <summary>The t above which a voxel answers the task, and that above which it answers weakly.</summary>
    private const double TaskT = 5, WeakT = 3;

    private const double BoldDelay = 5;

    public static void Print(Bench bench)
    {
        if (!Table.HasRealRuns(Title))
        {
            return;
        }

        Table.Start(Title, """
            The median correlation with the stimulus, over task voxels (t > 5) or weak ones (3 < t ≤ 5). Neural and activity are P_neural
            and P_activity. Moved is the detrended series 5 s earlier, and ridge the smoothed ridge. Null is what P_neural exceeds against
            one in twenty random paradigms of the same trials, and other is P_neural against the stimulus that the voxel does not answer.
            Rising is the positive share of P_activity, and flagged the share of task voxels with any event. As a table is P_neural when
            the series are given with no grid.
            """, "run", "voxels", "neural", "activity", "moved", "ridge", "null",
            "weak neural", "weak ridge", "other", "rising", "flagged", "as a table");
        foreach (var (name, load) in RealRuns.Tasks)
        {
            var run = load();
            var found = run.Analyse(bench, $"detect {bench.Options}");
            var (paradigm, ridge, detrended) = (new Paradigm(run), new SmoothedRidge(run), run.Detrended());
            var (task, weak) = (paradigm.Answering(TaskT), paradigm.Answering(WeakT, TaskT));
            var (activity, neural) = (Reader(found("activity")), Neural(found));
            double[][] active = [.. task.SelectMany(group => group).Select(activity)];
            var gridless = Neural(run.AnalyseAsTable(bench, $"detect {bench.Options}"));
            var size = active.Sum(series => series.Sum(Math.Abs));
            Table.Row(
                name, active.Length, paradigm.Agreement(neural, task), paradigm.Agreement(activity, task),
                paradigm.Agreement(voxel => detrended[voxel], task, delay: BoldDelay), paradigm.Agreement(ridge.Activity, task),
                paradigm.Chance(neural, task), paradigm.Agreement(neural, weak), paradigm.Agreement(ridge.Activity, weak),
                run.Stimuli.Length == 2 ? paradigm.Agreement(neural, task, [run.Stimuli[1], run.Stimuli[0]]) : double.NaN,
                size > 0 ? active.Sum(series => series.Sum(value => Math.Max(value, 0))) / size : 0,
                active.Average(series => series.Any(value => value != 0) ? 1.0 : 0), paradigm.Agreement(gridless, task));
        }
    }

    public static void PrintMasks(Bench bench)
    {
        const string title = "The mask";
        if (!Table.HasRealRuns(title))
        {
            return;
        }

        Table.Start(title, """
            The share flagged of the task voxels in a random half of the mask: when the whole mask is analysed, that half alone, or the
            mask and as many voxels again of white noise.
            """, "run", "whole", "halved", "doubled");
        foreach (var (name, run) in RealRuns.Tasks.Select(task => (task.Name, Run: task.Load())).Where(task => task.Run.Voxels.Length > 1))
        {
            var random = new SeededRandom(1);
            int[] half = [.. Enumerable.Range(0, run.Voxels.Length).Where(_ => random.Next(2) == 0)];
            int[] task = [.. new Paradigm(run).Answering(TaskT).SelectMany(group => group).Intersect(half)];
            var halved = run with { Series = [.. half.Select(i => run.Series[i])], Voxels = [.. half.Select(i => run.Voxels[i])] };
            var empty = run.Series.Zip(run.Detrended(), (series, rest) => (Mean: series.Average(), Spread: Signal.Deviation(rest)))
                .Select(like => Signal.Of(run.Scans, _ => like.Mean + (like.Spread * random.NextNormal())));
            var doubled = run with
            {
                Series = [.. run.Series, .. empty],
                Space = run.Space with { Nz = 2 * run.Space.Nz, Nifti = null, SliceTimes = [] },
                Voxels = [.. run.Voxels, .. run.Voxels.Select(voxel => run.Space.Count + voxel)],
            };
            double Flagged(ScoredRun one, IEnumerable<int> voxels) =>
                EventScore.Flagged(one.Analyse(bench, $"detect {bench.Options}")("activity"), voxels);

            Table.Row(name, Flagged(run, task), Flagged(halved, task.Select(i => Array.BinarySearch(half, i))), Flagged(doubled, task));
        }
    }

    /// <summary>P_neural, or P_activity from a release that does not write it.</summary>
    public static Func<int, double[]> Neural(Func<string, float[][]> found) => Reader(found("neural") ?? found("activity"));

    private static Func<int, double[]> Reader(float[][] frames) => voxel => Signal.Of(frames.Length, t => frames[t][voxel]);
}
