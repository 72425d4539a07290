using System.Diagnostics;
using System.Runtime.Intrinsics;

namespace PfmSharp.Core.Simd;

/// <summary>Arithmetic on rows of doubles. Every sum has a fixed order, so results are the same at every vector width.</summary>
internal static unsafe class Rows
{
    /// <summary>The lanes of the widest vector.</summary>
    public const int Lanes = 8;

    public static int Padded(int count) => (count + Lanes - 1) / Lanes * Lanes;

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Debug.Assert(right.Length >= left.Length, "The rows differ in length.");
        fixed (double* a = left, b = right)
        {
            int i = 0;
            Vector256<double> low = Vector256<double>.Zero, high = low;
            for (; i + Lanes <= left.Length; i += Lanes)
            {
                low += Vector256.Load(a + i) * Vector256.Load(b + i);
                high += Vector256.Load(a + i + 4) * Vector256.Load(b + i + 4);
            }

            low += high;
            double sum = (low[0] + low[1]) + (low[2] + low[3]);
            for (; i < left.Length; i++)
            {
                sum += a[i] * b[i];
            }

            return sum;
        }
    }

    /// <summary>target += weight·source.</summary>
    public static void Add(Span<double> target, double weight, ReadOnlySpan<double> source)
    {
        Debug.Assert(source.Length >= target.Length, "The rows differ in length.");
        fixed (double* to = target, from = source)
        {
            int i = VectorWidths.Widest == VectorWidth.Bits512 ? Add<Lanes512>(to, weight, from, target.Length)
                : VectorWidths.Widest == VectorWidth.Bits256 ? Add<Lanes256>(to, weight, from, target.Length)
                : Add<Lanes128>(to, weight, from, target.Length);
            for (; i < target.Length; i++)
            {
                to[i] += weight * from[i];
            }
        }
    }

    /// <summary>target = scale·(target − Σ weights[i]·rows[i]), on rows of a <see cref="Padded"/> length. Rows of weight 0 are not read.</summary>
    public static void Eliminate(Span<double> target, ReadOnlySpan<double> weights, ReadOnlySpan<AlignedArray> rows, double scale)
    {
        Debug.Assert(target.Length % Lanes == 0, "The row is not padded.");
        double** sources = stackalloc double*[weights.Length];
        double* factors = stackalloc double[weights.Length];
        int count = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            Debug.Assert(rows[i].Span.Length >= target.Length, "The rows differ in length.");
            sources[count] = rows[i].Start;
            factors[count] = weights[i];
            count += weights[i] != 0 ? 1 : 0;
        }

        fixed (double* to = target)
        {
            if (VectorWidths.Widest == VectorWidth.Bits512)
            {
                Eliminate<Lanes512>(to, target.Length, factors, sources, count, scale);
            }
            else if (VectorWidths.Widest == VectorWidth.Bits256)
            {
                Eliminate<Lanes256>(to, target.Length, factors, sources, count, scale);
            }
            else
            {
                Eliminate<Lanes128>(to, target.Length, factors, sources, count, scale);
            }
        }
    }

    /// <summary>Entry by entry.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> factors)
    {
        int i = 0;
        for (; i + Vector256<double>.Count <= target.Length; i += Vector256<double>.Count)
        {
            (Vector256.Create<double>(target[i..]) * Vector256.Create(factors[i..])).CopyTo(target[i..]);
        }

        for (; i < target.Length; i++)
        {
            target[i] *= factors[i];
        }
    }

    public static void Scale(Span<double> target, double factor)
    {
        foreach (ref double value in target)
        {
            value *= factor;
        }
    }

    /// <summary>Scales to unit length, unless that is 0, and gives the length before.</summary>
    public static double Normalise(Span<double> values)
    {
        double length = Math.Sqrt(Dot(values, values));
        Scale(values, length > 0 ? 1 / length : 0);
        return length;
    }

    private static int Add<T>(double* target, double weight, double* source, int length)
        where T : unmanaged, ILanes<T>
    {
        T factor = T.All(weight);
        int i = 0;
        for (; i + T.Count <= length; i += T.Count)
        {
            T.Store(target + i, T.Load(target + i) + (factor * T.Load(source + i)));
        }

        return i;
    }

    private static void Eliminate<T>(double* target, int length, double* weights, double** rows, int count, double scale)
        where T : unmanaged, ILanes<T>
    {
        T factor = T.All(scale);
        int at = 0;

        // Four vectors at a time hide the latency of the subtractions.
        for (; at + (4 * T.Count) <= length; at += 4 * T.Count)
        {
            double* to = target + at;
            T a = T.Load(to), b = T.Load(to + T.Count), c = T.Load(to + (2 * T.Count)), d = T.Load(to + (3 * T.Count));
            for (int i = 0; i < count; i++)
            {
                T weight = T.All(weights[i]);
                double* row = rows[i] + at;
                a -= weight * T.Load(row);
                b -= weight * T.Load(row + T.Count);
                c -= weight * T.Load(row + (2 * T.Count));
                d -= weight * T.Load(row + (3 * T.Count));
            }

            T.Store(to, a * factor);
            T.Store(to + T.Count, b * factor);
            T.Store(to + (2 * T.Count), c * factor);
            T.Store(to + (3 * T.Count), d * factor);
        }

        for (; at < length; at += T.Count)
        {
            T sum = T.Load(target + at);
            for (int i = 0; i < count; i++)
            {
                sum -= T.All(weights[i]) * T.Load(rows[i] + at);
            }

            T.Store(target + at, sum * factor);
        }
    }
}
