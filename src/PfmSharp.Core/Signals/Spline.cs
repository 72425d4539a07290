using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// The interpolating cubic spline with not-a-knot ends, on four or more evenly spaced samples. With b a sixth of its second derivative,
///     b[i − 1] + 4·b[i] + b[i + 1] = y[i − 1] − 2·y[i] + y[i + 1],
/// and one cubic over the first two intervals means b[0] = 2·b[1] − b[2], which leaves 6·b[1] on the left; likewise at the other end.
/// </summary>
internal static class Spline
{
    public const int FewestSamples = 4;

    /// <summary>The pivots of the elimination settle on 2 + √3 to rounding error well within this many rows.</summary>
    private const int DistinctPivots = 32;

    private static readonly double[] InversePivots = Eliminate();

    /// <summary>Fills <paramref name="bends"/> with b.</summary>
    public static void Solve<T>(Span<T> values, Span<T> bends)
        where T : unmanaged, ILanes<T>
    {
        int last = values.Length - 2;
        for (int i = 1; i <= last; i++)
        {
            bends[i] = values[i - 1] - values[i] + (values[i + 1] - values[i]);
        }

        bends[1] /= T.All(6);
        bends[last] /= T.All(6);
        for (int i = 2; i < last; i++)
        {
            bends[i] = (bends[i] - bends[i - 1]) * T.All(InversePivots[Math.Min(i, DistinctPivots - 1)]);
        }

        for (int i = last - 1; i >= 2; i--)
        {
            bends[i] -= bends[i + 1] * T.All(InversePivots[Math.Min(i, DistinctPivots - 1)]);
        }

        bends[0] = bends[1] + bends[1] - bends[2];
        bends[last + 1] = bends[last] + bends[last] - bends[last - 1];
    }

    /// <summary>The spline at a position counted in samples; beyond the ends it holds their values.</summary>
    public static T At<T>(Span<T> values, Span<T> bends, double position)
        where T : unmanaged, ILanes<T>
    {
        position = Math.Clamp(position, 0, values.Length - 1);
        int i = Math.Min((int)position, values.Length - 2);
        return Between(values, bends, i, position - i);
    }

    /// <summary>Fills <paramref name="fine"/> with (count − 1)·<paramref name="factor"/> + 1 evenly spaced values from end to end.</summary>
    public static void Upsample<T>(Span<T> values, Span<T> bends, int factor, Span<T> fine)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            fine[i * factor] = values[i];
        }

        for (int phase = 1; phase < factor; phase++)
        {
            double fraction = (double)phase / factor;
            for (int i = 0; i < values.Length - 1; i++)
            {
                fine[(i * factor) + phase] = Between(values, bends, i, fraction);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Between<T>(Span<T> values, Span<T> bends, int i, double after)
        where T : unmanaged, ILanes<T>
    {
        double before = 1 - after;
        return values[i] + ((values[i + 1] - values[i]) * T.All(after))
            + (bends[i] * T.All(before * ((before * before) - 1))) + (bends[i + 1] * T.All(after * ((after * after) - 1)));
    }

    private static double[] Eliminate()
    {
        var inverses = new double[DistinctPivots];
        for (int i = 2; i < inverses.Length; i++)
        {
            inverses[i] = 1 / (4 - inverses[i - 1]);
        }

        return inverses;
    }
}
