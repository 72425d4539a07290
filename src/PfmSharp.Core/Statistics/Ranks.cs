namespace PfmSharp.Core.Statistics;

/// <summary>Order statistics.</summary>
internal static class Ranks
{
    /// <summary>The median absolute deviation of a normal law, in standard deviations.</summary>
    private const double NormalMad = 0.6745;

    /// <summary>Interpolated between the two nearest values. Sorts them.</summary>
    public static double InterpolatedQuantile(Span<double> values, double share)
    {
        values.Sort();
        double place = share * (values.Length - 1);
        int below = (int)place;
        return values[below] + ((place - below) * (values[Math.Min(below + 1, values.Length - 1)] - values[below]));
    }

    /// <summary>One of the values, chosen as rapidtide does.</summary>
    public static double Quantile(double[] sorted, double share) => sorted[RankOf(share, sorted.Length)];

    /// <summary>The same, with no need to sort. Reorders the values.</summary>
    public static double QuantileOfUnsorted(Span<double> values, double share) => Select(values, RankOf(share, values.Length));

    /// <summary>Reorders the values.</summary>
    public static double Median(Span<double> values)
    {
        int middle = values.Length / 2;
        double upper = Select(values, middle), lower = values.Length % 2 == 1 ? upper : values[0];
        for (int i = 1; values.Length % 2 == 0 && i < middle; i++)
        {
            lower = double.MaxNative(lower, values[i]);
        }

        return (lower + upper) / 2;
    }

    /// <summary>The MAD is scaled to estimate a standard deviation.</summary>
    public static (double Median, double Mad) MedianAndMad(ReadOnlySpan<double> values)
    {
        double[] copy = [.. values];
        double median = Median(copy);
        return (median, MadAbout(median, copy));
    }

    /// <summary>That MAD alone, with no copy. The values are lost.</summary>
    public static double RobustDeviation(Span<double> values) => MadAbout(Median(values), values);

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

    private static int RankOf(double share, int count) => Math.Min((int)Math.Round(share * count), count - 1);

    private static double MadAbout(double median, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = Math.Abs(value - median);
        }

        return Median(values) / NormalMad;
    }

    /// <summary>Quickselect: gives the value of this rank, and moves the smaller values before it.</summary>
    public static double Select(Span<double> values, int rank)
    {
        while (values.Length > 1)
        {
            (double first, double middle, double last) = (values[0], values[values.Length / 2], values[^1]);
            double pivot = Math.Max(Math.Min(first, middle), Math.Min(Math.Max(first, middle), last));
            int below = MoveForward(values, pivot);
            if (rank < below)
            {
                values = values[..below];
                continue;
            }

            // The pivot's equals go too, or a map that is mostly zeros would take quadratic time.
            int settled = below + MoveForward(values[below..], Math.BitIncrement(pivot));
            if (rank < settled || settled == 0)
            {
                return pivot;
            }

            values = values[settled..];
            rank -= settled;
        }

        return values[0];
    }

    /// <summary>Moves the values under a limit to the front, with no branch to mispredict, and counts them.</summary>
    private static int MoveForward(Span<double> values, double limit)
    {
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            (values[i], values[count]) = (values[count], value);
            count += value < limit ? 1 : 0;
        }

        return count;
    }
}
