using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Regression;

/// <summary>
/// The refit's inner loops, on groups of four doubles. The group is the same on every processor (a narrower one takes it in halves) and
/// nothing is fused, so the results are the same too. Rows are padded with zeros to whole groups.
/// </summary>
internal static unsafe class DenseKernels
{
    public const int Size = 4;

    /// <summary>The length padded to whole groups.</summary>
    public static int Padded(int length) => (length + Size - 1) & -Size;

    /// <summary>
    /// Makes a scratch array at least this long, losing its content. It grows by doubling, so a worker soon stops allocating.
    /// </summary>
    public static void Reserve(ref double[] scratch, int length)
    {
        if (scratch.Length < length)
        {
            scratch = new double[Math.Max(length, 2 * scratch.Length)];
        }
    }

    public static void Reserve(ref AlignedArray scratch, int length)
    {
        if (scratch.Length < length)
        {
            scratch = new AlignedArray(Math.Max(length, 2 * scratch.Length));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static ref Vector256<double> At(double* group) => ref *(Vector256<double>*)group;

    /// <summary>Σ weights[p·weightStep]·(the group at groups + p·groupStep), for p from 0 to 3.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> SumOfFour(double* groups, nint groupStep, double* weights, nint weightStep) =>
        (At(groups) * *weights) + (At(groups + groupStep) * weights[weightStep])
        + ((At(groups + (2 * groupStep)) * weights[2 * weightStep]) + (At(groups + (3 * groupStep)) * weights[3 * weightStep]));

    /// <summary>start less the same sum, for a count that is a multiple of four.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> Subtract(
        Vector256<double> start, double* groups, nint groupStep, double* weights, nint weightStep, int count)
    {
        Debug.Assert(count >= 0 && count % Size == 0, "The count is not a multiple of four.");
        for (int p = 0; p < count; p += Size)
        {
            start -= SumOfFour(groups + (p * groupStep), groupStep, weights + (p * weightStep), weightStep);
        }

        return start;
    }

    /// <summary>Four sums of any count: the group at target + r·targetStep loses Σ weights[p·weightStep + r]·(group p).</summary>
    public static void SubtractBlock(double* target, nint targetStep, double* groups, double* weights, nint weightStep, int count)
    {
        Vector256<double> a = At(target), b = At(target + targetStep), c = At(target + (2 * targetStep)), d = At(target + (3 * targetStep));
        for (; count > 0; count--, groups += Size, weights += weightStep)
        {
            Vector256<double> group = At(groups);
            a -= group * weights[0];
            b -= group * weights[1];
            c -= group * weights[2];
            d -= group * weights[3];
        }

        At(target) = a;
        At(target + targetStep) = b;
        At(target + (2 * targetStep)) = c;
        At(target + (3 * targetStep)) = d;
    }

    /// <summary>target −= factor·row, for rows that are whole groups long.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void SubtractScaled(Span<double> target, ReadOnlySpan<double> row, double factor)
    {
        Span<Vector256<double>> x = MemoryMarshal.Cast<double, Vector256<double>>(target);
        ReadOnlySpan<Vector256<double>> y = MemoryMarshal.Cast<double, Vector256<double>>(row)[..x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            x[i] -= y[i] * factor;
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
}
