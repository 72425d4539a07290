using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection;

/// <summary>
/// Keeps a fit from running away. A long block and the drift can all but cancel, and least squares then gives both huge amplitudes, with a t
/// to match, to explain a small leftover. No true response spans much more than the data that it is part of.
/// </summary>
/// <param name="design">The runs and the response.</param>
/// <param name="echoes">Where the voxel's data are.</param>
internal sealed class SpanLimit(Design design, EchoCombiner echoes)
{
    /// <summary>The most that a fit may span, over what its run's data do: 1.5, less room for rounding.</summary>
    private const double MostRatio = 1.499;

    // The peak of the response to a boxcar of each duration, up to that at which it no longer grows.
    private readonly double[] peaks = Peaks(design.Response.Functions[0]);

    /// <summary>Whether a response keeps within the limit in every run.</summary>
    public bool Allows(ReadOnlySpan<double> fitted)
    {
        foreach ((int start, int end) in design.Layout.Runs)
        {
            if (Span(fitted[start..end], []) > Most(start, end))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Null if the fit keeps within the limit. Otherwise each event's size if it may be to blame, and 0 if not.</summary>
    public Func<int, double>? Excess(ReadOnlySpan<double> fitted, EventFit fit)
    {
        if (Allows(fitted))
        {
            return null;
        }

        (double[] weights, int functions) = (fit.SolveWeights().ToArray(), design.Response.Count);
        double[] sizes = [.. fit.Events.ToArray().Select((boxcar, i) =>
            weights.Skip(i * functions).Take(functions).Sum(Math.Abs) * peaks[Math.Min(boxcar.Duration, peaks.Length) - 1])];
        var blame = new double[sizes.Length];
        foreach ((int start, int end) in design.Layout.Runs)
        {
            double most = Most(start, end);
            int[] own = Span(fitted[start..end], []) > most
                ? [.. Enumerable.Range(0, fit.Count).Where(i => design.Layout.RunAt(fit.Events[i].Start).Start == start)]
                : [];
            double least = own.Length == 0 ? 0 : Math.Min(most / 2, own.Max(i => sizes[i]));
            Array.ForEach(own, i => blame[i] = sizes[i] >= least ? sizes[i] : 0);
        }

        return i => blame[i];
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
        (double low, double high) = (double.MaxValue, double.MinValue);
        for (int t = 0; t < values.Length; t++)
        {
            if (kept.IsEmpty || kept[t])
            {
                (low, high) = (double.MinNative(low, values[t]), double.MaxNative(high, values[t]));
            }
        }

        return high > low ? high - low : 0;
    }

    // An echo that is constant has no weight in the fit, and no say here.
    private double Most(int start, int end)
    {
        double least = 0;
        for (int echo = 0; echo < echoes.Echoes.Length; echo++)
        {
            double span = Span(echoes.Echoes[echo].AsSpan(start..end), design.Layout.Kept.AsSpan(start..end)) / echoes.Gains[echo];
            least = span > 0 && (least == 0 || span < least) ? span : least;
        }

        return MostRatio * least;
    }
}
