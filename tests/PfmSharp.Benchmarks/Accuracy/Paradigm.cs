using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>Which voxels answer a run's known stimuli, and how well an estimate of their activity follows them.</summary>
internal sealed class Paradigm(ScoredRun run)
{
    /// <summary>The stimulus is laid out on steps of this many seconds, from this long before the run to as long after it.</summary>
    private const double Step = 0.05, Margin = 40;

    private const int NullDraws = 40;

    /// <summary>For each stimulus, each voxel's t in an ordinary regression on all stimuli and the drift.</summary>
    public double[][] T => field ??= Regress();

    /// <summary>
    /// For each stimulus, the voxels with a t above one bound and up to another, and |t| below 2 for any other stimulus.
    /// </summary>
    public int[][] Answering(double low, double high = double.PositiveInfinity) => [.. T.Select(own => Enumerable.Range(0, own.Length)
        .Where(voxel => own[voxel] > low && own[voxel] <= high && T.All(other => other == own || Math.Abs(other[voxel]) < 2)).ToArray())];

    /// <summary>
    /// The median correlation of the voxels' estimates with their stimulus. No blind method can know a response's pure delay, so the
    /// stimulus gets the one shift within 2 s that suits the whole set best.
    /// </summary>
    public double Agreement(Func<int, double[]> estimate, int[][] voxels, Trial[][] stimuli = null, double delay = 0) =>
        Best(Units(estimate, voxels), stimuli ?? run.Stimuli, delay);

    /// <summary>
    /// The agreement that one in twenty paradigms exceeds, when the same trials come in a random order with random gaps.
    /// </summary>
    public double Chance(Func<int, double[]> estimate, int[][] voxels)
    {
        var (random, units) = (new SeededRandom(1), Units(estimate, voxels));
        var agreements = Signal.Of(NullDraws, _ => Best(units, Array.ConvertAll(run.Stimuli, trials => Scattered(trials, random)), 0));
        return Ranks.InterpolatedQuantile(agreements, 0.95);
    }

    private static double[][][] Units(Func<int, double[]> estimate, int[][] voxels) =>
        Array.ConvertAll(voxels, group => Array.ConvertAll(group, voxel => Signal.Unit(estimate(voxel))));

    private double Best(double[][][] units, Trial[][] stimuli, double delay)
    {
        // How much of the stimulus lies within half a TR of each scan.
        var window = Signal.Of((int)Math.Round(run.Tr / Step), _ => 1);
        IEnumerable<double> Correlations(double[][] group, Trial[] trials, double shift)
        {
            var target = Signal.Unit(Sampled(trials, shift, window, window.Length / 2));
            return group.Select(unit => Rows.Dot(unit, target));
        }

        return Enumerable.Range(-4, 9)
            .Max(half => Signal.Median(units.SelectMany((group, k) => Correlations(group, stimuli[k], delay + (half / 2.0)))));
    }

    private Trial[] Scattered(Trial[] trials, SeededRandom random)
    {
        Trial[] order = [.. trials];
        random.Shuffle<Trial>(order);
        var free = (run.Scans * run.Tr) - trials.Sum(trial => trial.Duration);
        var pauses = Signal.Of(order.Length, _ => random.NextDouble(0, free)).Order();
        return [.. pauses.Select((paused, i) => order[i] with { Onset = paused + order.Take(i).Sum(trial => trial.Duration) })];
    }

    // The trials, convolved with a kernel whose sample `origin` is at time 0.
    private double[] Sampled(Trial[] trials, double shift, double[] kernel, int origin)
    {
        var train = new double[(int)(((run.Scans * run.Tr) + (2 * Margin)) / Step)];
        foreach (var trial in trials)
        {
            var first = (int)Math.Round((trial.Onset + shift + Margin) / Step);
            for (var i = first; i < Math.Min(train.Length, first + Math.Max(1, Math.Round(trial.Duration / Step))); i++)
            {
                train[i]++;
            }
        }

        double[] reversed = [.. kernel.Reverse()];
        int Last(int scan) => origin + (int)Math.Round(((scan * run.Tr) + Margin) / Step);
        return Signal.Of(run.Scans, scan => Rows.Dot(train.AsSpan(Last(scan) - kernel.Length + 1, kernel.Length), reversed));
    }

    private double[][] Regress()
    {
        var (drifts, kernel) = (run.Drifts(), Signal.Of((int)(32 / Step), i => Signal.Response(i * Step)));
        var regressors = Array.ConvertAll(run.Stimuli, trials => Signal.Without(drifts, Sampled(trials, 0, kernel, 0)));
        var (all, detrended) = (Signal.Basis(regressors), run.Detrended());
        var df = run.Scans - drifts.Count - all.Count;
        var errors =
            Array.ConvertAll(detrended, series => Signal.Deviation(Signal.Without(all, series)) * Math.Sqrt((double)run.Scans / df));
        return Array.ConvertAll(regressors, regressor =>
        {
            var own = Signal.Unit(Signal.Without(Signal.Basis(regressors.Where(other => other != regressor)), regressor));
            return Signal.Of(errors.Length, voxel => Rows.Dot(own, detrended[voxel]) / errors[voxel]);
        });
    }
}
