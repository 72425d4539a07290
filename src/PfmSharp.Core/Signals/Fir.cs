using System.Diagnostics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Finite impulse responses on one series. Each sum runs in the order of the taps, so results are the same at every vector width.</summary>
internal static unsafe class Fir
{
    /// <summary>target[t] = Σ taps[k]·source[t + k]. The target may start where the source does.</summary>
    public static void Correlate(ReadOnlySpan<double> taps, ReadOnlySpan<double> source, Span<double> target)
    {
        Debug.Assert(target.IsEmpty || source.Length >= target.Length + taps.Length - 1, "The taps pass the end of the source.");
        fixed (double* weights = taps, from = source, to = target)
        {
            int t = VectorWidths.Widest == VectorWidth.Bits512 ? Correlate<Lanes512>(weights, taps.Length, from, to, target.Length)
                : VectorWidths.Widest == VectorWidth.Bits256 ? Correlate<Lanes256>(weights, taps.Length, from, to, target.Length)
                : Correlate<Lanes128>(weights, taps.Length, from, to, target.Length);
            for (; t < target.Length; t++)
            {
                double sum = 0;
                for (int k = 0; k < taps.Length; k++)
                {
                    sum += weights[k] * from[t + k];
                }

                to[t] = sum;
            }
        }
    }

    /// <summary>Filters a series in place by an odd number of symmetric taps, mirroring it at its ends.</summary>
    public static void Smooth(ReadOnlySpan<double> taps, Span<double> series)
    {
        int reach = taps.Length / 2, period = 2 * series.Length;
        var padded = new double[series.Length + (2 * reach)];
        for (int i = 0; i < padded.Length; i++)
        {
            int at = (((i - reach) % period) + period) % period;
            padded[i] = series[Math.Min(at, period - 1 - at)];
        }

        Correlate(taps, padded, series);
    }

    // Gives the number of values done. Four vectors at a time hide the latency of the additions.
    private static int Correlate<T>(double* taps, int count, double* source, double* target, int length)
        where T : unmanaged, ILanes<T>
    {
        int t = 0;
        for (; t + (4 * T.Count) <= length; t += 4 * T.Count)
        {
            T a = T.Zero, b = a, c = a, d = a;
            for (int k = 0; k < count; k++)
            {
                T tap = T.All(taps[k]);
                double* from = source + t + k;
                a += tap * T.Load(from);
                b += tap * T.Load(from + T.Count);
                c += tap * T.Load(from + (2 * T.Count));
                d += tap * T.Load(from + (3 * T.Count));
            }

            T.Store(target + t, a);
            T.Store(target + t + T.Count, b);
            T.Store(target + t + (2 * T.Count), c);
            T.Store(target + t + (3 * T.Count), d);
        }

        for (; t + T.Count <= length; t += T.Count)
        {
            T sum = T.Zero;
            for (int k = 0; k < count; k++)
            {
                sum += T.All(taps[k]) * T.Load(source + t + k);
            }

            T.Store(target + t, sum);
        }

        return t;
    }
}
