using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// Arithmetic on a batch of series, one in each lane: element t of the span holds sample t of them all. A lone series, such as the probe,
/// goes through the same kernels in every lane of the narrowest vector. Sums are kept in four parts, so that the additions need not wait for each other.
/// </summary>
internal static unsafe class LaneSeries
{
    /// <summary>Sample t of lane l is at t·Count + l.</summary>
    public static Span<double> Scalars<T>(this Span<T> series)
        where T : unmanaged, ILanes<T> => MemoryMarshal.Cast<T, double>(series);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Lane<T>(this T vector, int lane)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert((uint)lane < T.Count, "The vector has no such lane.");
        return Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane);
    }

    /// <summary>Copies as many lanes as the target holds.</summary>
    public static void CopyTo<T>(this T vector, Span<double> target)
        where T : unmanaged, ILanes<T> => new Span<T>(ref vector).Scalars()[..target.Length].CopyTo(target);

    public static void CopyLane<T>(this Span<T> series, int lane, Span<double> target)
        where T : unmanaged, ILanes<T>
    {
        var scalars = series.Scalars();
        for (int t = 0; t < series.Length; t++)
        {
            target[t] = scalars[(t * T.Count) + lane];
        }
    }

    public static void SetLane<T>(this Span<T> series, int lane, ReadOnlySpan<double> source)
        where T : unmanaged, ILanes<T>
    {
        var scalars = series.Scalars();
        for (int t = 0; t < series.Length; t++)
        {
            scalars[(t * T.Count) + lane] = source[t];
        }
    }

    /// <summary>Runs an in-place kernel on a copy of one series.</summary>
    public static double[] Through(ReadOnlySpan<double> series, Action<Span<Lanes128>> kernel)
    {
        var lanes = Broadcast(series, series.Length);
        kernel(lanes);
        return FirstLane(lanes);
    }

    /// <summary>One series in every lane, followed by zeros up to <paramref name="length"/>.</summary>
    public static Span<Lanes128> Broadcast(ReadOnlySpan<double> series, int length)
    {
        var lanes = new Lanes128[length];
        for (int t = 0; t < series.Length; t++)
        {
            lanes[t] = Lanes128.All(series[t]);
        }

        return lanes;
    }

    public static double[] FirstLane(Span<Lanes128> lanes)
    {
        var series = new double[lanes.Length];
        lanes.CopyLane(0, series);
        return series;
    }

    public static T Mean<T>(Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        T a = T.Zero, b = T.Zero, c = T.Zero, d = T.Zero;
        fixed (T* first = series)
        {
            T* x = first, end = first + series.Length;
            for (; x + 4 <= end; x += 4)
            {
                a += x[0];
                b += x[1];
                c += x[2];
                d += x[3];
            }

            for (; x < end; x++)
            {
                a += *x;
            }
        }

        return (a + b + (c + d)) / T.All(series.Length);
    }

    public static T Dot<T>(Span<T> left, Span<T> right)
        where T : unmanaged, ILanes<T>
    {
        T a = T.Zero, b = T.Zero, c = T.Zero, d = T.Zero;
        fixed (T* firstX = left, firstY = right[..left.Length])
        {
            T* x = firstX, y = firstY, end = firstX + left.Length;
            for (; x + 4 <= end; x += 4, y += 4)
            {
                a += x[0] * y[0];
                b += x[1] * y[1];
                c += x[2] * y[2];
                d += x[3] * y[3];
            }

            for (; x < end; x++, y++)
            {
                a += *x * *y;
            }
        }

        return a + b + (c + d);
    }

    /// <summary>With one series for all lanes.</summary>
    public static T Dot<T>(Span<T> values, ReadOnlySpan<double> weights)
        where T : unmanaged, ILanes<T>
    {
        fixed (T* first = values)
        fixed (double* firstWeight = weights[..values.Length])
        {
            return Dot(first, firstWeight, values.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Dot<T>(T* values, double* weights, int count)
        where T : unmanaged, ILanes<T>
    {
        T a = T.Zero, b = T.Zero, c = T.Zero, d = T.Zero;
        T* end = values + count;
        for (; values + 4 <= end; values += 4, weights += 4)
        {
            a += values[0] * T.All(weights[0]);
            b += values[1] * T.All(weights[1]);
            c += values[2] * T.All(weights[2]);
            d += values[3] * T.All(weights[3]);
        }

        for (; values < end; values++, weights++)
        {
            a += *values * T.All(*weights);
        }

        return a + b + (c + d);
    }

    public static double Dot(double[] left, double[] right) => Dot(Broadcast(left, left.Length), right).Lane(0);

    public static void Scale<T>(Span<T> series, T factor)
        where T : unmanaged, ILanes<T>
    {
        foreach (ref T value in series)
        {
            value *= factor;
        }
    }

    /// <summary>target ← target − weight·series.</summary>
    public static void Subtract<T>(Span<T> target, T weight, Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        for (int t = 0; t < target.Length; t++)
        {
            target[t] -= weight * series[t];
        }
    }

    /// <summary>Subtracts the mean and returns it. A constant series of single-precision values becomes exactly zero.</summary>
    public static T Demean<T>(Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        T mean = Mean(series);
        foreach (ref T value in series)
        {
            value -= mean;
        }

        return mean;
    }

    /// <summary>Gives a series zero mean and the sum of squares asked for; a constant one becomes zeros.</summary>
    public static void Normalize<T>(Span<T> series, double sumOfSquares)
        where T : unmanaged, ILanes<T>
    {
        Demean(series);
        Scale(series, Ratio(T.All(Math.Sqrt(sumOfSquares)), T.Sqrt(Dot(series, series))));
    }

    /// <summary>Zero mean and unit standard deviation.</summary>
    public static double[] Standardized(ReadOnlySpan<double> series) => Through(series, lanes => Normalize(lanes, lanes.Length));

    /// <summary>The quotient, or 0 where the divisor is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Ratio<T>(T dividend, T divisor)
        where T : unmanaged, ILanes<T> => T.Select(T.Equal(divisor, T.Zero), T.Zero, dividend / divisor);

    /// <summary>The change per sample: a central difference, one-sided at the ends.</summary>
    public static void Differentiate<T>(Span<T> series, Span<T> slope)
        where T : unmanaged, ILanes<T>
    {
        for (int t = 1; t < series.Length - 1; t++)
        {
            slope[t] = (series[t + 1] - series[t - 1]) * T.All(0.5);
        }

        slope[0] = series[1] - series[0];
        slope[^1] = series[^1] - series[^2];
    }

    /// <summary>The magnitude of each bin of a series' spectrum, in the slots of the transform. A shorter series is padded with zeros.</summary>
    public static double[] Magnitudes(double[] series, Fft fft)
    {
        var pairs = new double[fft.BufferLength];
        for (int t = 0; t < series.Length; t++)
        {
            pairs[2 * t] = series[t];
        }

        double[] spectrum = Through(pairs, fft.Forward);
        return [.. Enumerable.Range(0, fft.Length).Select(slot => double.Hypot(spectrum[2 * slot], spectrum[(2 * slot) + 1]))];
    }

    /// <summary>Where sample <paramref name="index"/> lies in a series mirrored for ever at both ends: c b a | a b c … z | z y x.</summary>
    public static int Mirror(int index, int count)
    {
        int folded = ((index % (2 * count)) + (2 * count)) % (2 * count);
        return folded < count ? folded : (2 * count) - 1 - folded;
    }
}
