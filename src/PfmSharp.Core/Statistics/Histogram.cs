namespace PfmSharp.Core.Statistics;

/// <summary>Counts in even bins from the least value to the greatest.</summary>
internal sealed record Histogram(double[] Counts, double FirstCentre, double Step)
{
    public const int Bins = 101;

    /// <summary>An early peak counts once it passes this share of the tallest.</summary>
    public const double TallShare = 0.33;

    /// <summary>It ends where the count falls to this share of its own top.</summary>
    private const double DropShare = 0.75;

    public double Centre(int bin) => FirstCentre + (bin * Step);

    /// <summary>Values that are all alike, or none, get bins over a range of 1.</summary>
    public static Histogram Of(double[] values, int bins = Bins)
    {
        double low = values.Length == 0 ? 0 : values.Min(), high = values.Length == 0 ? 0 : values.Max();
        (low, high) = high > low ? (low, high) : (low - 0.5, high + 0.5);
        var counts = new double[bins];
        foreach (double value in values)
        {
            counts[Math.Min((int)((value - low) / (high - low) * bins), bins - 1)]++;
        }

        double step = (high - low) / bins;
        return new Histogram(counts, low + (step / 2), step);
    }

    /// <summary>The bin of the earliest tall peak, or else of the tallest.</summary>
    public int Peak(bool earliest, double tallShare = TallShare)
    {
        double tallest = Counts.Max();
        int top = 0;
        for (int bin = 1; bin < Counts.Length; bin++)
        {
            if (earliest && Counts[top] > tallShare * tallest && Counts[bin] < DropShare * Counts[top])
            {
                break;
            }

            top = Counts[bin] > Counts[top] ? bin : top;
        }

        return top;
    }
}
