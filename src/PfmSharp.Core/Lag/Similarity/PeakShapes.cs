using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The estimates of a peak that need no iteration. Positions and widths are in samples.</summary>
internal static class PeakShapes
{
    /// <summary>The parabola of <see cref="PeakShape.Quad"/> goes through the samples that lie this close under the top.</summary>
    private const double TopDepth = 0.05;

    /// <summary>The centroid and RMS width of the positive part of samples <paramref name="from"/> to <paramref name="to"/>.</summary>
    public static (double Centre, double Spread) Centroid(ReadOnlySpan<double> curve, int from, int to)
    {
        double mass = 0, first = 0, second = 0;
        for (int i = Math.Max(from, 0); i <= Math.Min(to, curve.Length - 1); i++)
        {
            double weight = Math.Max(curve[i], 0);
            (mass, first, second) = (mass + weight, first + (weight * i), second + (weight * i * i));
        }

        double centre = first / mass;
        return (centre, Math.Sqrt(Math.Max(0, (second / mass) - (centre * centre))));
    }

    /// <summary>The parabola through the neighbours of <paramref name="top"/> and the further samples that are nearly as high.</summary>
    public static Gaussian FlatTop(ReadOnlySpan<double> curve, int top)
    {
        int from = top - 1, to = top + 1;
        while (from > 0 && Math.Abs(curve[top] - curve[from - 1]) < TopDepth)
        {
            from--;
        }

        while (to < curve.Length - 1 && Math.Abs(curve[top] - curve[to + 1]) < TopDepth)
        {
            to++;
        }

        return Parabola(curve, from, to);
    }

    /// <summary>
    /// The top of the least-squares parabola, with the σ of the Gaussian that bends as much. About the middle of n samples, 1, x and
    /// x² − (n² − 1)/12 are orthogonal. One that opens upward gives NaN.
    /// </summary>
    public static Gaussian Parabola(ReadOnlySpan<double> curve, int from, int to)
    {
        double n = to - from + 1, middle = (from + to) / 2.0, spread = ((n * n) - 1) / 12, mean = 0, slope = 0, bend = 0;
        for (int i = from; i <= to; i++)
        {
            double x = i - middle;
            (mean, slope, bend) = (mean + curve[i], slope + (curve[i] * x), bend + (curve[i] * ((x * x) - spread)));
        }

        (mean, slope, bend) = (mean / n, slope / (n * spread), bend / (n * spread * ((n * n) - 4) / 15));
        double offset = bend < 0 ? -slope / (2 * bend) : double.NaN, height = mean - (bend * spread) + (slope * offset / 2);
        return new Gaussian(height, middle + offset, Math.Sqrt(Math.Abs(height / (2 * bend))));
    }
}
