using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// Keeps a fit from running away. Events can all but cancel each other or the drift, and least squares then gives them
/// huge amplitudes to explain a small leftover. No true response spans much more than the data that it is part of.
/// </summary>
internal sealed class SpanLimit(VoxelSearch voxel)
{
    /// <summary>
    /// The most that an event or the whole fit may span, over what the data do, less room for rounding.
    /// </summary>
    private const double MostRatio = 1.499;

    private readonly Design design = voxel.Problem.Design;

    // The peak of the response to a boxcar of each duration, up to that at which it no longer grows.
    private readonly double[] peaks = Peaks(voxel.Problem.Design.Response.Functions[0]);

    /// <summary>Drops the largest events until the fit keeps within the limit. True if it dropped any.</summary>
    public bool Restrain()
    {
        int count = voxel.Fit.Count;
        while (voxel.Fit.Count > 0 && voxel.Fit.RemoveWorst(Excess()))
        {
            if (voxel.Problem.Settings.Positive)
            {
                voxel.Fit.DropNegative();
            }
        }

        return voxel.Fit.Count < count;
    }

    private static double[] Peaks(double[] response)
    {
        double[] sum = new double[2 * response.Length], peaks = new double[response.Length];
        for (int duration = 0; duration < peaks.Length; duration++)
        {
            Simd.Rows.Add(sum.AsSpan(duration, response.Length), 1, response);
            peaks[duration] = sum.Max(Math.Abs);
        }

        return peaks;
    }

    // Of the kept values, or of all if none are marked.
    private static double Span(ReadOnlySpan<double> values, ReadOnlySpan<bool> kept)
    {
        double low = double.MaxValue, high = double.MinValue;
        for (int t = 0; t < values.Length; t++)
        {
            if (kept.IsEmpty || kept[t])
            {
                low = double.MinNative(low, values[t]);
                high = double.MaxNative(high, values[t]);
            }
        }

        return high > low ? high - low : 0;
    }

    // Each event's peak if it, or its run's fit, passes the limit, and else 0.
    private Func<int, double> Excess()
    {
        EventFit fit = voxel.Fit;
        ReadOnlySpan<double> fitted = voxel.Fitted();
        var excess = new double[fit.Count];
        int i = 0;
        foreach ((int start, int end) in design.Layout.Runs)
        {
            double most = MostRatio * DataSpan(start..end);
            bool isTooWide = Span(fitted[start..end], []) > most;
            for (; i < fit.Count && fit.Events[i].Start < end; i++)
            {
                double size = Math.Sqrt(Simd.Rows.Dot(fit.Weights(i), fit.Weights(i)));
                double peak = size * peaks[Math.Min(fit.Events[i].Duration, peaks.Length) - 1];
                excess[i] = isTooWide || peak > most ? peak : 0;
            }
        }

        return index => excess[index];
    }

    // The least of the echoes'. One that is constant has no weight in the fit, and no say here.
    private double DataSpan(Range run)
    {
        double least = 0;
        for (int echo = 0; echo < voxel.Echoes.Echoes.Length; echo++)
        {
            double span =
                Span(voxel.Echoes.Echoes[echo].AsSpan(run), design.Layout.Kept.AsSpan(run)) / voxel.Echoes.Gains[echo];
            least = span > 0 && (least == 0 || span < least) ? span : least;
        }

        return least;
    }
}
