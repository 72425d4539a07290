using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>Functions of four lanes. The library's own fuse multiplications where they can, which changes bits.</summary>
internal static class LaneMath
{
    /// <summary>
    /// Replaces each x by eˣ to five digits, with x held within ±30: a Padé approximant of e^(x/64), squared six times.
    /// </summary>
    /// <remarks>In two passes, since the processor overlaps few chains as long as the whole.</remarks>
    public static void Exp(Span<Lanes> values)
    {
        foreach (ref Lanes value in values)
        {
            Lanes half = Clamp(value, -30, 30) * (1.0 / 128), even = Lanes.One + (half * half * 0.4);
            Lanes odd = half + (half * half * half * (1.0 / 15));
            value = (even + odd) / (even - odd);
        }

        foreach (ref Lanes value in values)
        {
            Lanes power = value * value;
            power *= power;
            power *= power;
            power *= power;
            power *= power;
            value = power * power;
        }
    }

    public static Lanes Log(Lanes x) => Vector256.Create(Math.Log(x[0]), Math.Log(x[1]), Math.Log(x[2]), Math.Log(x[3]));

    public static double Max(Lanes x) => Math.Max(Math.Max(x[0], x[1]), Math.Max(x[2], x[3]));

    /// <summary>Σ ln x, with one logarithm for the product of every few values.</summary>
    public static Lanes SumOfLogs(ReadOnlySpan<Lanes> values, int together)
    {
        Lanes sum = Lanes.Zero, product = Lanes.One;
        for (int i = 0, left = together; i < values.Length; i++)
        {
            product *= values[i];
            if (--left == 0)
            {
                left = together;
                sum += Log(product);
                product = Lanes.One;
            }
        }

        return sum + Log(product);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Clamp(Lanes x, double low, double high) =>
        Vector256.MinNative(Vector256.MaxNative(x, Vector256.Create(low)), Vector256.Create(high));

    public static Lanes Of(Func<int, double> lane) => Vector256.Create(lane(0), lane(1), lane(2), lane(3));
}
