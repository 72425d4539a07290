using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace PfmSharp.Cli.Report.Page;

/// <summary>
/// The hash of FIPS 180-4, by which a page's policy names its own script. On Linux the runtime's needs OpenSSL, and aborts the process
/// where that is absent, as in a small container.
/// </summary>
internal static class Sha256
{
    private const int BlockBytes = 64, Rounds = 64;

    private static readonly int[] Primes =
        [.. Enumerable.Range(2, 400).Where(number => Enumerable.Range(2, number - 2).All(factor => number % factor != 0)).Take(Rounds)];

    private static readonly uint[] RoundConstants = Array.ConvertAll(Primes, prime => Fraction(Math.Cbrt(prime)));

    public static byte[] Of(ReadOnlySpan<byte> message)
    {
        var padded = new byte[(message.Length + sizeof(long) + BlockBytes) / BlockBytes * BlockBytes];
        message.CopyTo(padded);
        padded[message.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded.AsSpan(^sizeof(long)), 8L * message.Length);

        uint[] state = Array.ConvertAll(Primes[..8], prime => Fraction(Math.Sqrt(prime)));
        for (int start = 0; start < padded.Length; start += BlockBytes)
        {
            Compress(state, Schedule(padded.AsSpan(start, BlockBytes)));
        }

        var hash = new byte[sizeof(uint) * state.Length];
        for (int word = 0; word < state.Length; word++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(hash.AsSpan(sizeof(uint) * word), state[word]);
        }

        return hash;
    }

    private static uint Fraction(double root) => (uint)Math.ScaleB(root - Math.Floor(root), 32);

    private static uint[] Schedule(ReadOnlySpan<byte> block)
    {
        var words = new uint[Rounds];
        for (int t = 0; t < 16; t++)
        {
            words[t] = BinaryPrimitives.ReadUInt32BigEndian(block[(sizeof(uint) * t)..]);
        }

        for (int t = 16; t < Rounds; t++)
        {
            (uint far, uint near) = (words[t - 15], words[t - 2]);
            uint spreadFar = RotateRight(far, 7) ^ RotateRight(far, 18) ^ (far >> 3);
            uint spreadNear = RotateRight(near, 17) ^ RotateRight(near, 19) ^ (near >> 10);
            words[t] = words[t - 16] + spreadFar + words[t - 7] + spreadNear;
        }

        return words;
    }

    private static void Compress(uint[] state, uint[] words)
    {
        uint[] v = [.. state];
        for (int t = 0; t < Rounds; t++)
        {
            uint choice = (v[4] & v[5]) ^ (~v[4] & v[6]), majority = (v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]);
            uint first = v[7] + (RotateRight(v[4], 6) ^ RotateRight(v[4], 11) ^ RotateRight(v[4], 25)) + choice + RoundConstants[t] + words[t];
            uint second = (RotateRight(v[0], 2) ^ RotateRight(v[0], 13) ^ RotateRight(v[0], 22)) + majority;
            Array.Copy(v, 0, v, 1, v.Length - 1);
            v[4] += first;
            v[0] = first + second;
        }

        for (int word = 0; word < state.Length; word++)
        {
            state[word] += v[word];
        }
    }
}
