using System.Numerics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Statistics;

/// <summary>
/// Random numbers that a seed fixes for good, which <see cref="Random"/> does not promise across versions of .NET: xoshiro256** (Blackman
/// and Vigna), seeded through SplitMix64. Not thread-safe: give each voxel or subset its own stream, and results won't depend on the threads.
/// </summary>
internal sealed class SeededRandom
{
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    private ulong s0, s1, s2, s3;
    private double spareNormal;
    private bool hasSpareNormal;

    public SeededRandom(long seed, long stream = 0) => Restart(seed, stream);

    /// <summary>Goes to the start of a stream, as a new generator would. Streams of one seed are independent.</summary>
    public void Restart(long seed, long stream = 0)
    {
        ulong state = (ulong)seed + Mix((ulong)stream);
        s0 = Mix(state += GoldenRatio);
        s1 = Mix(state += GoldenRatio);
        s2 = Mix(state += GoldenRatio);
        s3 = Mix(state + GoldenRatio);
        hasSpareNormal = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Uniform between two limits.</summary>
    public double NextDouble(double low, double high) => low + ((high - low) * NextDouble());

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1; the bias is below 2⁻³³.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (int)Math.BigMul(NextBits(), (ulong)count, out _);
    }

    /// <summary>A standard normal draw, by Marsaglia's polar method.</summary>
    public double NextNormal()
    {
        if (hasSpareNormal)
        {
            hasSpareNormal = false;
            return spareNormal;
        }

        double x, y, square;
        do
        {
            x = NextDouble(-1, 1);
            y = NextDouble(-1, 1);
            square = (x * x) + (y * y);
        }
        while (square is >= 1 or 0);

        double scale = Math.Sqrt(-2 * PortableLog(square) / square);
        spareNormal = y * scale;
        hasSpareNormal = true;
        return x * scale;
    }

    public void FillNormal(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = NextNormal();
        }
    }

    /// <summary>Puts the items in a uniformly random order.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = Next(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    // Math.Log's last bit differs between systems. With x = m·2^e and m within √2 of 1, ln x = e·ln 2 + 2·atanh((m − 1)/(m + 1)).
    private static double PortableLog(double x)
    {
        const double Ln2 = 0.6931471805599453;
        const double Sqrt2 = 1.4142135623730951;
        ReadOnlySpan<double> series = [1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3, 1];
        long exponent = (BitConverter.DoubleToInt64Bits(x * Sqrt2) >> 52) - 1023;
        double mantissa = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(x) - (exponent << 52));
        double ratio = (mantissa - 1) / (mantissa + 1);
        double sum = 0;
        foreach (double term in series)
        {
            sum = (sum * (ratio * ratio)) + term;
        }

        return (exponent * Ln2) + (2 * ratio * sum);
    }
}
