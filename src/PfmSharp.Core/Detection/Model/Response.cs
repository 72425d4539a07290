using PfmSharp.Core.Bases;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The response to one scan of activity, as one or more basis functions whose sample 0 falls on the event's own scan. Later functions are
/// made orthogonal to earlier ones and as large as the first. That leaves their span alone, and makes the first one's weight the amplitude.
/// </summary>
internal sealed class Response
{
    /// <summary>Leaves out functions that the earlier ones span, so <see cref="Count"/> may be smaller than what was given.</summary>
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

        double peak = functions[0].Max(Math.Abs);
        Width = functions[0].Count(sample => Math.Abs(sample) >= peak / 2);
        Functions = new double[basis.Count][];
        Functions[0] = functions[0];
        for (int b = 1; b < basis.Count; b++)
        {
            Functions[b] = Array.ConvertAll(basis[b], value => value * norm);
        }
    }

    public double[][] Functions { get; }

    /// <summary>Each function's sum of squares.</summary>
    public double Energy { get; }

    /// <summary>The scans for which the first function is at half its peak or more.</summary>
    public int Width { get; }

    public int Count => Functions.Length;

    public int Length => Functions[0].Length;

    /// <summary>
    /// Without the samples past a run of this length and the zeros at the end, which would only widen the band. Null if the first function,
    /// whose peak is 1, does not reach half of that within the run.
    /// </summary>
    public static Response? Within(int scans, double[][] functions)
    {
        int length = Math.Min(scans, functions.Max(function => Array.FindLastIndex(function, sample => sample != 0) + 1));
        return Kernel.Peak(functions[0].AsSpan(0, length)) < 0.5 ? null : new Response(Array.ConvertAll(functions, function => function[..length]));
    }

    /// <summary>Adds to a series the response to one event, with a weight for each function. It ends with the event's run.</summary>
    public void AddTo(Span<double> series, ScanLayout layout, Boxcar boxcar, ReadOnlySpan<double> weights)
    {
        int runEnd = layout.RunAt(boxcar.Start).End;
        for (int b = 0; b < weights.Length; b++)
        {
            for (int t = boxcar.Start; t < boxcar.End; t++)
            {
                Rows.Add(series.Slice(t, Math.Min(Length, runEnd - t)), weights[b], Functions[b]);
            }
        }
    }

    /// <summary>Writes Hᵀ·series for one function to the first N entries of <paramref name="products"/>, which has room for N + <see cref="Length"/>.</summary>
    public void Correlate(int function, ReadOnlySpan<double> series, ScanLayout layout, Span<double> products)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            // The first L − 1 products belong to events before the run.
            Convolution.Correlate(Functions[function], series[start..end], products[start..]);
            products.Slice(start + Length - 1, end - start).CopyTo(products[start..]);
        }
    }
}
