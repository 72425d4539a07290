using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Regression;

/// <summary>The places Start, Start + Step, ... of an array.</summary>
internal readonly record struct Strided(double[] Values, int Start, int Step);

/// <summary>
/// The refit's inner loops, on groups of four doubles. The group is the same on every processor (a narrower one takes it in halves) and
/// nothing is fused, so the results are the same too. Rows are padded to whole groups; bounds are checked in debug builds only.
/// </summary>
internal static class Quads
{
    public const int Size = 4;

    /// <summary>The length padded to whole groups.</summary>
    public static int Padded(int length) => (length + Size - 1) & -Size;

    /// <summary>Makes a scratch array at least this long, losing its content. It grows by doubling, so a worker soon stops allocating.</summary>
    public static void Reserve(ref double[] scratch, int length)
    {
        if (scratch.Length < length)
        {
            scratch = new double[Math.Max(length, 2 * scratch.Length)];
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> Load(double[] values, int start) => Vector256.LoadUnsafe(ref First(new(values, start, 0), 1, Size));

    [MethodImpl(AggressiveInlining)]
    public static void Store(double[] values, int start, Vector256<double> group) => group.StoreUnsafe(ref First(new(values, start, 0), 1, Size));

    /// <summary>start − Σ weights[p]·groups[p], in order, for short sums.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> Subtract(Vector256<double> start, Strided groups, Strided weights, int count)
    {
        ref double group = ref First(groups, count, Size);
        ref double weight = ref First(weights, count, 1);
        for (nint g = 0, w = 0; count > 0; count--, g += groups.Step, w += weights.Step)
        {
            start -= Vector256.LoadUnsafe(ref group, (nuint)g) * Unsafe.Add(ref weight, w);
        }

        return start;
    }

    /// <summary>The same for long sums, as four interleaved ones that need not wait for each other.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> SubtractMany(Vector256<double> start, Strided groups, Strided weights, int count)
    {
        ref double group = ref First(groups, count, Size);
        ref double weight = ref First(weights, count, 1);
        Vector256<double> second = default, third = default, fourth = default;
        nint g = 0, w = 0;
        for (; count >= 4; count -= 4)
        {
            start -= Vector256.LoadUnsafe(ref group, (nuint)g) * Unsafe.Add(ref weight, w);
            second -= Vector256.LoadUnsafe(ref group, (nuint)(g += groups.Step)) * Unsafe.Add(ref weight, w += weights.Step);
            third -= Vector256.LoadUnsafe(ref group, (nuint)(g += groups.Step)) * Unsafe.Add(ref weight, w += weights.Step);
            fourth -= Vector256.LoadUnsafe(ref group, (nuint)(g += groups.Step)) * Unsafe.Add(ref weight, w += weights.Step);
            g += groups.Step;
            w += weights.Step;
        }

        for (; count > 0; count--, g += groups.Step, w += weights.Step)
        {
            start -= Vector256.LoadUnsafe(ref group, (nuint)g) * Unsafe.Add(ref weight, w);
        }

        return start + second + (third + fourth);
    }

    /// <summary>target −= Σ weights[p]·rows[p], where the target and each row are whole groups long.</summary>
    public static void SubtractRows(Span<double> target, Strided rows, Strided weights, int count)
    {
        Debug.Assert(target.Length % Size == 0, "The target is not padded.");
        ref double row = ref First(rows, count, target.Length);
        ref double weight = ref First(weights, count, 1);
        int done = 0;
        for (; done + (4 * Size) <= target.Length; done += 4 * Size)
        {
            ref Vector256<double> sums = ref Unsafe.As<double, Vector256<double>>(ref target[done]);
            Vector256<double> a = sums, b = Unsafe.Add(ref sums, 1), c = Unsafe.Add(ref sums, 2), d = Unsafe.Add(ref sums, 3);
            for (nint p = 0, r = done, w = 0; p < count; p++, r += rows.Step, w += weights.Step)
            {
                var factor = Vector256.Create(Unsafe.Add(ref weight, w));
                ref double groups = ref Unsafe.Add(ref row, r);
                a -= Vector256.LoadUnsafe(ref groups) * factor;
                b -= Vector256.LoadUnsafe(ref groups, Size) * factor;
                c -= Vector256.LoadUnsafe(ref groups, 2 * Size) * factor;
                d -= Vector256.LoadUnsafe(ref groups, 3 * Size) * factor;
            }

            sums = a;
            Unsafe.Add(ref sums, 1) = b;
            Unsafe.Add(ref sums, 2) = c;
            Unsafe.Add(ref sums, 3) = d;
        }

        for (; done < target.Length; done += Size)
        {
            SubtractMany(Vector256.LoadUnsafe(ref target[done]), rows with { Start = rows.Start + done }, weights, count).StoreUnsafe(ref target[done]);
        }
    }

    /// <summary>A dot product of any length.</summary>
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Vector256<double>> a = MemoryMarshal.Cast<double, Vector256<double>>(left);
        ReadOnlySpan<Vector256<double>> b = MemoryMarshal.Cast<double, Vector256<double>>(right)[..a.Length];
        Vector256<double> sums = default;
        for (int i = 0; i < a.Length; i++)
        {
            sums += a[i] * b[i];
        }

        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (int i = a.Length * Size; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    /// <summary>Turns two rows, whole groups long, in their plane: (x, y) becomes (cos·x + sin·y, cos·y − sin·x).</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Rotate(Span<double> first, Span<double> second, double cos, double sin)
    {
        Span<Vector256<double>> x = MemoryMarshal.Cast<double, Vector256<double>>(first);
        Span<Vector256<double>> y = MemoryMarshal.Cast<double, Vector256<double>>(second)[..x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            (x[i], y[i]) = ((x[i] * cos) + (y[i] * sin), (y[i] * cos) - (x[i] * sin));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static ref double First(Strided places, int count, int length)
    {
        Debug.Assert(
            count <= 0 || (places.Start >= 0 && places.Start + ((count - 1) * places.Step) >= 0
                && places.Start + Math.Max(0, (count - 1) * places.Step) + length <= places.Values.Length),
            "A sum leaves its array.");
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(places.Values), count > 0 ? places.Start : 0);
    }
}
