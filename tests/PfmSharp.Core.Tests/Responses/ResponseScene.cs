using MathNet.Numerics.Distributions;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Responses;

/// <summary>Series with known responses in smooth noise of s.d. 1, as a region's average has.</summary>
internal sealed class ResponseScene(int seed, int scans = 200, double tr = 2)
{
    private readonly SeededRandom random = new(seed);

    public ScanLayout Layout { get; init; } = new(scans);

    /// <summary>The double gamma, with a height of 1, worked out apart from the product's tables.</summary>
    private static double DoubleGamma(double seconds, double peak) =>
        seconds <= 0 ? 0 : (Gamma.PDF(6, 1, seconds * 5 / peak) - (Gamma.PDF(16, 1, seconds * 5 / peak) / 6)) / 0.1754;

    /// <summary>One trial somewhere in each of equal stretches of the run.</summary>
    public Trial[] Trials(int count, double duration = 0) =>
        [.. Enumerable.Range(0, count).Select(i => new Trial((i + random.NextDouble(0.1, 0.5)) * scans * tr / count, duration))];

    public double[] Series(Trial[] trials, double height, double peak, double delay = 0, double noise = 1)
    {
        double phi = Math.Exp(-tr / 3), slow = random.NextNormal();
        double Answer(Trial trial, int scan) => Enumerable.Range(0, Math.Max(1, (int)(4 * trial.Duration)))
            .Sum(quarter => DoubleGamma((scan * tr) - trial.Onset - delay - (trial.Duration > 0 ? (quarter + 0.5) / 4 : 0), peak))
            / (trial.Duration > 0 ? 4 * peak : 1);

        return [.. Enumerable.Range(0, scans).Select(t =>
        {
            slow = (phi * slow) + (Math.Sqrt(1 - (phi * phi)) * random.NextNormal());
            double signal = trials.Where(trial => trial.Onset >= Layout.RunAt(t).Start * tr).Sum(trial => Answer(trial, t));
            return 100 + (0.02 * t) + (height * signal) + (noise * ((0.9 * slow) + (0.44 * random.NextNormal())));
        })];
    }

    public ResponseEstimator Estimator(double[][] series, params Trial[][] conditions)
    {
        float[][] frames = [.. Enumerable.Range(0, scans).Select(t => Array.ConvertAll(series, values => (float)values[t]))];
        var design = new Design(Layout, new Response([[1]]), Layout.Drifts(4));
        var problem = new DetectionProblem(new DetectionInput([frames], Units.Percent), design, new DetectionSettings { Tr = tr });
        return ResponseEstimator.For(problem, conditions.Length > 0 ? conditions : null);
    }

    public ResponseEstimate Estimate(double[] series, params Trial[][] conditions) =>
        Estimator([series], conditions).Run(RegionSet.EachAlone(1), VoxelLoop.Serial)[0];
}
