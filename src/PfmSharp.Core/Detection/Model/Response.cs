using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The response to one scan of activity, as one or more basis functions whose sample <see cref="Lead"/> falls on the
/// event's own scan. Later functions are made orthogonal to earlier ones and as large as the first. That leaves their
/// span alone, and makes the first one's weight the amplitude.
/// </summary>
internal sealed class Response
{
    /// <summary>It makes the canonical response's <see cref="Resolution"/> 2.2 s, about a common scan.</summary>
    private const double ResolvedShare = 0.38;

    /// <summary>
    /// Leaves out functions that the earlier ones span, so <see cref="Count"/> may be smaller than what was given.
    /// </summary>
    public Response(IReadOnlyList<double[]> functions)
    {
        var basis = new OrthonormalBasis();
        Energy = Rows.Dot(functions[0], functions[0]);
        double norm = Math.Sqrt(Energy);
        ArgumentOutOfRangeException.ThrowIfZero(norm, nameof(functions));
        foreach (double[] function in functions)
        {
            basis.TryAdd([.. function]);
        }

        Width = WidthOf(functions[0]);
        Resolution = ResolutionOf(functions[0]);
        Functions = new double[basis.Count][];
        Functions[0] = functions[0];
        for (int b = 1; b < basis.Count; b++)
        {
            Functions[b] = Array.ConvertAll(basis[b], value => value * norm);
        }
    }

    private Response(double[][] functions, int lead)
    {
        (Functions, Lead, Energy) = (functions, lead, Rows.Dot(functions[0], functions[0]));
        Width = WidthOf(functions[0]);
        Resolution = ResolutionOf(functions[0]);
    }

    public double[][] Functions { get; }

    /// <summary>The samples before the event, which only a zero-phase filter makes.</summary>
    public int Lead { get; }

    /// <summary>Each function's sum of squares.</summary>
    public double Energy { get; }

    /// <summary>The scans for which the first function is at half its peak or more.</summary>
    public int Width { get; }

    /// <summary>In scans, and at least 1: activity that is closer in time than this has one response.</summary>
    public double Resolution { get; }

    public int Count => Functions.Length;

    public int Length => Functions[0].Length;

    /// <summary>
    /// Without the samples past a run of this length and the zeros at the end, which would only widen the band. Null if
    /// the first function, whose peak is 1, does not reach half of that within the run.
    /// </summary>
    public static Response? Within(int scans, double[][] functions)
    {
        int length = Math.Min(scans, functions.Max(function => Array.FindLastIndex(function, sample => sample != 0) + 1));
        return Kernel.Peak(functions[0].AsSpan(0, length)) < 0.5
            ? null
            : new Response(Array.ConvertAll(functions, function => function[..length]));
    }

    /// <summary>What a low-pass filter makes of it. A weight still means the amplitude before the filter.</summary>
    public Response Through(TemporalFilter filter)
    {
        if (!filter.IsLowPass)
        {
            return this;
        }

        double[] taps = filter.SignalTaps(), zeros = new double[taps.Length - 1];
        return new Response(Array.ConvertAll(Functions, function =>
        {
            var filtered = new double[Length + zeros.Length];
            Fir.Correlate(taps, [.. zeros, .. function, .. zeros], filtered);
            return filtered;
        }), Lead + (taps.Length / 2));
    }

    /// <summary>
    /// Adds to a series the response to one event, with a weight for each function. It keeps within the event's run.
    /// </summary>
    public void AddTo(Span<double> series, ScanLayout layout, Boxcar boxcar, ReadOnlySpan<double> weights)
    {
        (int runStart, int runEnd) = layout.RunAt(boxcar.Start);
        for (int b = 0; b < weights.Length; b++)
        {
            for (int origin = boxcar.Start - Lead; origin < boxcar.End - Lead; origin++)
            {
                int first = Math.Max(runStart, origin);
                Rows.Add(
                    series[first..Math.Min(runEnd, origin + Length)], weights[b], Functions[b].AsSpan(first - origin));
            }
        }
    }

    /// <summary>Adds to a series the first function's response to some activity.</summary>
    public void Convolve(ReadOnlySpan<double> activity, ScanLayout layout, Span<double> series)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            for (int lag = Math.Max(-Lead, start - end + 1); lag < Math.Min(Length - Lead, end - start); lag++)
            {
                int first = start + Math.Max(0, lag), last = end + Math.Min(0, lag);
                Rows.Add(series[first..last], Functions[0][lag + Lead], activity[(first - lag)..]);
            }
        }
    }

    /// <summary>For each scan, the share of its response's energy that falls on kept scans.</summary>
    public double[] Visibility(ScanLayout layout)
    {
        var squared = new Response([Array.ConvertAll(Functions[0], sample => sample * sample / Energy)], Lead);
        var shares = new double[layout.Scans + Length];
        squared.Correlate(0, layout.KeptWeights, layout, shares);
        return shares[..layout.Scans];
    }

    /// <summary>
    /// Writes Hᵀ·series for one function to the first N entries of <paramref name="products"/>, which has room for N +
    /// <see cref="Length"/>.
    /// </summary>
    public void Correlate(int function, ReadOnlySpan<double> series, ScanLayout layout, Span<double> products)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            Span<double> padded = products.Slice(start, end - start + Length - 1);
            padded[..Lead].Clear();
            series[start..end].CopyTo(padded[Lead..]);
            padded[(Lead + end - start)..].Clear();
            Fir.Correlate(Functions[function], padded, padded[..(end - start)]);
        }
    }

    // A share of Σρ², the scans over which the response correlates with itself.
    private static double ResolutionOf(double[] function)
    {
        double energy = Rows.Dot(function, function);
        double squares = Enumerable.Range(1, function.Length - 1)
            .Sum(lag => Math.Pow(Rows.Dot(function.AsSpan(lag), function) / energy, 2));
        return Math.Max(1, ResolvedShare * (1 + (2 * squares)));
    }

    private static int WidthOf(double[] function)
    {
        double peak = function.Max(Math.Abs);
        return function.Count(sample => Math.Abs(sample) >= peak / 2);
    }
}
