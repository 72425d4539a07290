using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Networks;

/// <summary>The number of moments that a study of surrogates has: the sum of one draw from each run's.</summary>
internal sealed class ChanceCount
{
    private const double Negligible = 1e-16;

    private double[] chances = [1];
    private double resolution;

    public double Mean { get; private set; }

    /// <param name="histogram">How many of a run's surrogates have no moment, how many have one, and so on.</param>
    public void Add(int[] histogram)
    {
        double total = histogram.Sum(count => (double)count);
        var sum = new double[chances.Length + histogram.Length - 1];
        for (int count = 0; count < histogram.Length; count++)
        {
            Rows.Add(sum.AsSpan(count, chances.Length), histogram[count] / total, chances);
            Mean += count * histogram[count] / total;
        }

        chances = sum[..(Array.FindLastIndex(sum, chance => chance > Negligible) + 1)];
        resolution = Math.Max(resolution, 1 / (total + 1));
    }

    /// <summary>The chance of at least so many, but no less than one run's surrogates can show.</summary>
    public double AtLeast(int count) => Math.Clamp(chances.Skip(count).Sum(), resolution, 1);
}
