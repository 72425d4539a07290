using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Regression;

/// <summary>
/// G = HᵀH for the N x P convolution matrix H[t, j] = h[t − j + L − 1], with P = N + L − 1. It can be filled again for another kernel,
/// in O(L·B) and with no allocation. Any number of threads may read it between fills.
/// </summary>
/// <remarks>
/// G(i, i + d) is the sum of h[m]·h[m − d] over the samples m of column i that fall in the run: L − 1 − i ≤ m ≤ N + L − 2 − i.
/// Columns L − 1 to N − 1 hold the whole kernel, so their rows are equal and stored once. Going inwards from either end, each row is the one
/// before plus one more term; nothing is subtracted, so the tiny entries at the ends keep their full precision.
/// </remarks>
internal sealed class BandedGram
{
    private readonly double[] rows;
    private readonly double[] samples;
    private readonly int stride;
    private int repeatedRows;

    /// <summary>Makes room for kernels of up to <paramref name="maxKernelLength"/> samples; <see cref="Fill"/> comes next.</summary>
    public BandedGram(int scans, int maxKernelLength)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(scans, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(maxKernelLength, 1);
        Scans = scans;
        stride = maxKernelLength + 1;
        samples = new double[maxKernelLength];
        rows = new double[checked(2 * maxKernelLength * stride)];
    }

    public BandedGram(int scans, ReadOnlySpan<double> kernel)
        : this(scans, kernel.Length) => Fill(kernel);

    /// <summary>N.</summary>
    public int Scans { get; }

    /// <summary>L, with the kernel's leading and trailing zeros.</summary>
    public int KernelLength { get; private set; }

    /// <summary>A copy of h.</summary>
    public ReadOnlySpan<double> Kernel => samples.AsSpan(0, KernelLength);

    /// <summary>P = N + L − 1.</summary>
    public int Columns => Scans + KernelLength - 1;

    /// <summary>B: the distance from the kernel's first non-zero sample to its last. G(i, j) is 0 where |i − j| exceeds it.</summary>
    public int HalfBand { get; private set; }

    /// <summary>G(i, j), for any two columns in either order.</summary>
    public double this[int i, int j] => rows[RowStart(Math.Min(i, j)) + Math.Min(Math.Abs(i - j), HalfBand + 1)];

    /// <summary>
    /// G(i, i) to G(i, i + B), then one 0, so that a distance can be clamped and not tested. Entries past column P − 1 are 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Row(int i) => rows.AsSpan(RowStart(i), HalfBand + 2);

    public void Fill(ReadOnlySpan<double> kernel)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(kernel.Length, stride);
        kernel.CopyTo(samples);
        int length = KernelLength = kernel.Length;
        HalfBand = Math.Max(0, Convolution.Support(kernel).Length - 1);
        repeatedRows = Math.Max(0, Scans - length);

        for (int i = 0; i < Math.Min(length, Scans); i++)
        {
            AddTerm(StartRow(i, copyOf: i - 1), kernel, length - 1 - i);
        }

        for (int i = Columns - 1; i >= Math.Max(length, Scans); i--)
        {
            AddTerm(StartRow(i, copyOf: i + 1), kernel, Columns - 1 - i);
        }

        // A kernel longer than the run has columns that are cut at both ends.
        for (int i = Scans; i < length; i++)
        {
            Span<double> row = StartRow(i, copyOf: -1);
            for (int m = length - 1 - i; m < Columns - i; m++)
            {
                AddTerm(row, kernel, m);
            }
        }
    }

    private static void AddTerm(Span<double> row, ReadOnlySpan<double> kernel, int m)
    {
        double sample = kernel[m];
        int count = Math.Min(m + 1, row.Length);
        for (int d = 0; d < count; d++)
        {
            row[d] += sample * kernel[m - d];
        }
    }

    private Span<double> StartRow(int i, int copyOf)
    {
        Span<double> row = rows.AsSpan(RowStart(i), HalfBand + 2);
        if (copyOf >= 0 && copyOf < Columns)
        {
            Row(copyOf).CopyTo(row);
        }
        else
        {
            row.Clear();
        }

        return row[..^1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowStart(int i)
    {
        Debug.Assert(i >= 0 && i < Columns, "The column is outside H.");
        return (i - Math.Min(Math.Max(i - KernelLength + 1, 0), repeatedRows)) * stride;
    }
}
