using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks;

/// <summary>
/// White noise plus a slow part, whose share and time constant differ by series. It costs a path as much as real multiband data do.
/// </summary>
internal static class SlowNoise
{
    /// <summary>With a variance of 1.</summary>
    public static double[] Series(SeededRandom random, int scans, double tr)
    {
        var (share, phi) = (random.NextDouble(0.1, 0.5), Math.Exp(-tr / random.NextDouble(5, 15)));
        var (series, slow) = (new double[scans], random.NextNormal());
        for (var t = 0; t < scans; t++)
        {
            slow = (phi * slow) + (Math.Sqrt(1 - (phi * phi)) * random.NextNormal());
            series[t] = (Math.Sqrt(share) * slow) + (Math.Sqrt(1 - share) * random.NextNormal());
        }

        return series;
    }

    /// <summary><c>frames[t][series]</c>, about a baseline of 1,000.</summary>
    public static float[][] Frames(int count, int scans, double tr)
    {
        float[][] frames = [.. Enumerable.Range(0, scans).Select(_ => new float[count])];
        for (var i = 0; i < count; i++)
        {
            foreach (var (t, value) in Series(new SeededRandom(4, i), scans, tr).Index())
            {
                frames[t][i] = (float)(1000 + (5 * value));
            }
        }

        return frames;
    }
}
