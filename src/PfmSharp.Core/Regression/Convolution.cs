using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;

namespace PfmSharp.Core.Regression;

/// <summary>
/// Products with the N x P convolution matrix H[t, j] = h[t − j + L − 1], P = N + L − 1. Column j is an event at scan j − (L − 1).
/// Each sum runs in the order of the kernel's samples, so results are the same at every vector width.
/// </summary>
internal static class Convolution
{
    /// <summary>The stretch from the kernel's first non-zero sample to its last; empty if there is none.</summary>
    public static (int Start, int Length) Support(ReadOnlySpan<double> kernel)
    {
        int start = 0;
        int end = kernel.Length;
        while (end > 0 && kernel[end - 1] == 0)
        {
            end--;
        }

        while (start < end && kernel[start] == 0)
        {
            start++;
        }

        return (start, end - start);
    }

    /// <summary>Writes c = Hᵀy into the first P entries of <paramref name="products"/>.</summary>
    public static void Correlate(ReadOnlySpan<double> kernel, ReadOnlySpan<double> series, Span<double> products)
    {
        products = products[..(series.Length + kernel.Length - 1)];
        (int start, int taps) = Support(kernel);
        ReadOnlySpan<double> support = kernel.Slice(start, taps);

        // The support of column j begins at scan j − shift.
        int shift = kernel.Length - 1 - start;
        int scan = 0;
        if (taps > 0)
        {
            ref double first = ref MemoryMarshal.GetReference(series);
            for (; scan + Vector<double>.Count + taps - 1 <= series.Length; scan += Vector<double>.Count)
            {
                Debug.Assert(scan + support.Length - 1 + Vector<double>.Count <= series.Length, "A load passes the end of the series.");
                Vector<double> sum = Vector<double>.Zero;
                for (int m = 0; m < support.Length; m++)
                {
                    sum += Vector.LoadUnsafe(ref first, (nuint)(scan + m)) * support[m];
                }

                sum.CopyTo(products[(scan + shift)..]);
            }
        }

        for (int j = 0; j < shift; j++)
        {
            products[j] = ClippedDot(support, series, j - shift);
        }

        for (int j = scan + Math.Max(shift, 0); j < products.Length; j++)
        {
            products[j] = ClippedDot(support, series, j - shift);
        }
    }

    /// <summary>Adds to <paramref name="series"/> the given columns of H, each times its amplitude.</summary>
    public static void AddEvents(
        ReadOnlySpan<double> kernel, ReadOnlySpan<int> columns, ReadOnlySpan<double> amplitudes, Span<double> series)
    {
        (int start, int taps) = Support(kernel);
        ReadOnlySpan<double> support = kernel.Slice(start, taps);
        int shift = kernel.Length - 1 - start;
        for (int i = 0; i < columns.Length; i++)
        {
            int scan = columns[i] - shift;
            int end = Math.Min(taps, series.Length - scan);
            double amplitude = amplitudes[i];
            for (int m = Math.Max(0, -scan); m < end; m++)
            {
                series[scan + m] += amplitude * support[m];
            }
        }
    }

    private static double ClippedDot(ReadOnlySpan<double> support, ReadOnlySpan<double> series, int scan)
    {
        double sum = 0;
        int end = Math.Min(support.Length, series.Length - scan);
        for (int m = Math.Max(0, -scan); m < end; m++)
        {
            sum += series[scan + m] * support[m];
        }

        return sum;
    }
}
