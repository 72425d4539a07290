using System.Collections.Concurrent;

namespace PfmSharp.Core.Statistics;

/// <summary>
/// Turns t and F into the unsigned z with the same p, two-sided for z and t. Results are good to 1e-7 relative and always finite:
/// 0 for NaN or where there are no degrees of freedom. Thread-safe.
/// </summary>
internal static class ZScores
{
    /// <summary>Larger statistics, infinite ones too, count as this; it is beyond the square of any float32.</summary>
    private const double LargestF = 1e200;

    private static readonly OctaveTable ZOfMinusLogP = new(minusLogP => Tails.ZOfLogP(-minusLogP));
    private static readonly ConcurrentDictionary<int, OctaveTable> ZOfTByDf = new();

    public static double FromF(double f, int numeratorDf, int denominatorDf) =>
        f > 0 && numeratorDf > 0 && denominatorDf > 0 ? ZOfMinusLogP.At(-Tails.LogPOfF(Math.Min(f, LargestF), numeratorDf, denominatorDf)) : 0;

    public static double FromT(double t, int df) => TableFor(df).At(Math.Abs(t));

    /// <summary>Converts many t values with one df, at a few nanoseconds each. The two spans may be the same.</summary>
    public static void FromT(ReadOnlySpan<double> t, int df, Span<double> z)
    {
        OctaveTable table = TableFor(df);
        for (int i = 0; i < t.Length; i++)
        {
            z[i] = table.At(Math.Abs(t[i]));
        }
    }

    private static OctaveTable TableFor(int df) => ZOfTByDf.GetOrAdd(df, static df => new OctaveTable(t => FromF(t * t, 1, df)));
}
