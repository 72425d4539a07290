using System.Runtime.CompilerServices;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The running sums S(e, f) = Σ_{i &lt; e} Σ_{j &lt; f} G(i, j) of G = (W·H₁)ᵀ(W·H₂), for two basis functions. The
/// product of any two boxcars' responses is then four look-ups, whatever their durations.
/// </summary>
/// <remarks>
/// G(i, j) is 0 where |i − j| exceeds the whitened response's length L. So S(e, f) no longer changes with f beyond
/// e + L, nor with e beyond f + L, and a band of it holds the whole.
/// </remarks>
internal sealed class SummedGram
{
    private readonly int scans;
    private readonly int reach;
    private readonly double[] band;

    // Those of G itself, within the band. Most are one array.
    private readonly double[][] rows;

    public SummedGram(ScanLayout layout, Whitener whitener, Response response, int first, int second)
    {
        scans = layout.Scans;
        reach = response.Length + whitener.Order - 1;
        int width = (2 * reach) + 1;
        band = new double[checked((scans + 1) * width)];
        double[][] columns = WhitenedColumns(layout, whitener, response, first);
        double[][] others = first == second ? columns : WhitenedColumns(layout, whitener, response, second);
        var products = new double[width];
        var sources = new (double[]? Column, double[]? Other)[width];
        rows = new double[scans][];
        for (int i = 0; i < scans; i++)
        {
            double sum = 0;
            for (int j = Math.Max(0, i - reach); j <= Math.Min(scans - 1, i + reach); j++)
            {
                // Most columns are shared, and then so is their product with the previous row's.
                int slot = j - i + reach;
                if (sources[slot].Column != columns[i] || sources[slot].Other != others[j])
                {
                    sources[slot] = (columns[i], others[j]);
                    products[slot] = j >= i
                        ? Rows.Dot(columns[i].AsSpan(j - i), others[j])
                        : Rows.Dot(others[j].AsSpan(i - j), columns[i]);
                }

                sum += products[slot];
                band[((i + 1) * width) + slot] = this[i, j + 1] + sum;
            }

            rows[i] = i > 0 && products.AsSpan().SequenceEqual(rows[i - 1]) ? rows[i - 1] : [.. products];
        }
    }

    public double this[int e, int f]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            e = Math.Min(e, f + reach);
            return band[(e * 2 * reach) + reach + Math.Min(f, e + reach)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Product(Boxcar first, Boxcar second) =>
        first.Start >= second.End + reach || second.Start >= first.End + reach
            ? 0
            : this[first.End, second.End] - this[first.Start, second.End]
                - (this[first.End, second.Start] - this[first.Start, second.Start]);

    /// <summary>Adds to each scan the weighted product of a boxcar of the first function with a spike there.</summary>
    public void AddProducts(Boxcar boxcar, double weight, Span<double> products)
    {
        for (int spike = boxcar.Start; spike < boxcar.End; spike++)
        {
            int from = Math.Max(0, spike - reach), to = Math.Min(scans, spike + reach + 1);
            Rows.Add(products[from..to], weight, rows[spike].AsSpan(from - spike + reach));
        }
    }

    /// <summary>Writes the edges of a boxcar of the first function against the second.</summary>
    public void Column(Boxcar boxcar, Span<double> sums)
    {
        int from = Math.Max(0, boxcar.Start - reach), to = Math.Min(scans, boxcar.End + reach);
        sums[..from].Clear();
        for (int f = from; f <= to; f++)
        {
            sums[f] = this[boxcar.End, f] - this[boxcar.Start, f];
        }

        sums[to..].Fill(sums[to]);
    }

    // The rows of each column of W·H that the response reaches. Columns with only regular rows are one array.
    private static double[][] WhitenedColumns(ScanLayout layout, Whitener whitener, Response response, int function)
    {
        int order = whitener.Order, length = response.Length + order;
        double[] padded = [.. new double[order], .. response.Functions[function], .. new double[order]];
        var regular = new double[length];
        for (int m = 0; m < length; m++)
        {
            regular[m] = whitener.Regularly(padded.AsSpan(0, order + m + 1));
        }

        var columns = new double[layout.Scans][];
        for (int j = 0; j < columns.Length; j++)
        {
            (int start, int end) = layout.RunAt(j);
            double[] column = regular;
            for (int m = 0, t = j - response.Lead; m < length; m++, t++)
            {
                if (t < start || t >= end || !whitener.IsRegular(t))
                {
                    column = column == regular ? [.. regular] : column;
                    column[m] = t < start || t >= end ? 0 : whitener.At(t, padded.AsSpan(0, order + m + 1));
                }
            }

            columns[j] = column;
        }

        return columns;
    }
}
