using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
            return Dot(a, b, left.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* left, double* right, nint length)
    {
        nint i = 0;
        Vector256<double> low = Vector256<double>.Zero, high = low;
        for (; i + Lanes <= length; i += Lanes)
        {
            low += Vector256.Load(left + i) * Vector256.Load(right + i);
            high += Vector256.Load(left + i + 4) * Vector256.Load(right + i + 4);
        }

        low += high;
        double sum = (low[0] + low[1]) + (low[2] + low[3]);
        for (; i < length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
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

    /// <summary>target −= Σ weight·source, in their order, four sources to a pass.</summary>
    public static void Subtract(Span<double> target, ReadOnlySpan<double> weights, ReadOnlySpan<double[]> sources)
    {
        int done = 0;
        for (; done + 4 <= weights.Length; done += 4)
        {
            SubtractFour(target, weights[done..], sources[done..]);
        }

        for (; done < weights.Length; done++)
        {
            Add(target, -weights[done], sources[done]);
        }
    }

    /// <summary>target += source, which may be empty.</summary>
    public static void Add(Span<double> target, ReadOnlySpan<float> source)
    {
        int i = 0;
        for (; i + 4 <= source.Length; i += 4)
        {
            Vector256<double> wide = Vector256.WidenLower(Vector128.Create(source[i..]).ToVector256Unsafe());
            (Vector256.Create<double>(target[i..]) + wide).CopyTo(target[i..]);
        }

        for (; i < source.Length; i++)
        {
            target[i] += source[i];
        }
    }

    /// <summary>Adds a weighted sum of some rows, which are padded to a multiple of <see cref="ByteBlock"/>.</summary>
    public static void AddBytes(Span<double> target, ReadOnlySpan<float> weights, int[] chosen, sbyte[][] rows)
    {
        // Each lane of 32 bits holds four bytes, so sum k has the values k, k + 4 and so on of the block.
        Span<Vector256<float>> sums = stackalloc Vector256<float>[4];
        for (int start = 0; start < target.Length; start += ByteBlock)
        {
            Vector256<float> a = default, b = default, c = default, d = default;
            for (int i = 0; i < weights.Length; i++)
            {
                Vector256<int> bytes = Vector256.Create(rows[chosen[i]], start).AsInt32();
                a += Vector256.ConvertToSingle((bytes << 24) >> 24) * weights[i];
                b += Vector256.ConvertToSingle((bytes << 16) >> 24) * weights[i];
                c += Vector256.ConvertToSingle((bytes << 8) >> 24) * weights[i];
                d += Vector256.ConvertToSingle(bytes >> 24) * weights[i];
            }

            (sums[0], sums[1], sums[2], sums[3]) = (a, b, c, d);
            ReadOnlySpan<float> values = MemoryMarshal.Cast<Vector256<float>, float>(sums);
            for (int t = 0; t < Math.Min(ByteBlock, target.Length - start); t++)
            {
                target[start + t] += values[((t & 3) * 8) + (t >> 2)];
            }
        }
    }

    /// <summary>Writes the sum of the values before each place, and fills the rest with the sum of all.</summary>
    public static void RunningSums(ReadOnlySpan<double> values, Span<double> sums)
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            sums[i] = sum;
            sum += values[i];
        }

        sums[values.Length..].Fill(sum);
    }

    /// <summary>The bytes that <see cref="AddBytes"/> takes at once.</summary>
    public const int ByteBlock = 32;

    /// <summary>Zeros, as [scan][voxel].</summary>
    public static float[][] Frames(int scans, int voxels) => Array.ConvertAll(new int[scans], _ => new float[voxels]);

    /// <summary>Rows of zeros.</summary>
    public static double[][] Matrix(int rows, int length) => Array.ConvertAll(new int[rows], _ => new double[length]);

    /// <summary>Entry by entry.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> factors)
    {
        Span<Vector256<double>> wide = MemoryMarshal.Cast<double, Vector256<double>>(target);
        ReadOnlySpan<Vector256<double>> wideFactors = MemoryMarshal.Cast<double, Vector256<double>>(factors)[..wide.Length];
        for (int i = 0; i < wide.Length; i++)
        {
            wide[i] *= wideFactors[i];
        }

        for (int i = wide.Length * Vector256<double>.Count; i < target.Length; i++)
        {
            target[i] *= factors[i];
        }
    }

    public static void Scale(Span<double> target, double factor)
    {
        Span<Vector256<double>> wide = MemoryMarshal.Cast<double, Vector256<double>>(target);
        foreach (ref Vector256<double> values in wide)
        {
            values *= factor;
        }

        foreach (ref double value in target[(wide.Length * Vector256<double>.Count)..])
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

    private static void SubtractFour(Span<double> target, ReadOnlySpan<double> weights, ReadOnlySpan<double[]> sources)
    {
        int length = target.Length;
        Vector256<double> wa = Vector256.Create(weights[0]), wb = Vector256.Create(weights[1]);
        Vector256<double> wc = Vector256.Create(weights[2]), wd = Vector256.Create(weights[3]);
        fixed (double* to = target, a = sources[0].AsSpan(0, length), b = sources[1].AsSpan(0, length))
        fixed (double* c = sources[2].AsSpan(0, length), d = sources[3].AsSpan(0, length))
        {
            nint i = 0;
            for (; i + Vector256<double>.Count <= length; i += Vector256<double>.Count)
            {
                Vector256<double> rest = Vector256.Load(to + i) - (wa * Vector256.Load(a + i)) - (wb * Vector256.Load(b + i));
                (rest - (wc * Vector256.Load(c + i)) - (wd * Vector256.Load(d + i))).Store(to + i);
            }

            for (; i < length; i++)
            {
                to[i] = to[i] - (wa[0] * a[i]) - (wb[0] * b[i]) - (wc[0] * c[i]) - (wd[0] * d[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

}
