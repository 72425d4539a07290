namespace PfmSharp.Core.Lag;

/// <summary>Order statistics, by rapidtide's conventions.</summary>
internal static class Ranks
{
    /// <summary>The median absolute deviation of a normal law, in standard deviations.</summary>
    private const double NormalMad = 0.6745;

    public static double Quantile(double[] sorted, double share) => sorted[Math.Min((int)Math.Round(share * sorted.Length), sorted.Length - 1)];

    /// <summary>Reorders the values.</summary>
    public static double Median(Span<double> values)
    {
        values.Sort();
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }

    /// <summary>The MAD is scaled to estimate a standard deviation.</summary>
    public static (double Median, double Mad) MedianAndMad(ReadOnlySpan<double> values)
    {
        double[] copy = [.. values];
        double median = Median(copy);
        foreach (ref double value in copy.AsSpan())
        {
            value = Math.Abs(value - median);
        }

        return (median, Median(copy) / NormalMad);
    }

    /// <summary>Each value's rank, from 0 to 100. Equal values share their mean rank.</summary>
    public static double[] Percentiles(double[] values)
    {
        double[] sorted = [.. values], percentiles = new double[values.Length];
        int[] order = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(sorted, order);
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end] == sorted[first])
            {
                end++;
            }

            foreach (int index in order.AsSpan(first..end))
            {
                percentiles[index] = 50.0 * (first + end - 1) / Math.Max(1, values.Length - 1);
            }
        }

        return percentiles;
    }
}
