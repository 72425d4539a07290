using System.Text;

namespace PfmSharp.Fuzz;

/// <summary>Damages an input in the ways that find faults in both binary and text parsers.</summary>
internal sealed class Mutator(Random random, string[] words)
{
    private const int LongestInput = 1 << 18;

    /// <summary>Binary headers lie within this many bytes of the start.</summary>
    private const int HeaderBytes = 560;

    private static readonly double[] Extremes =
    [
        0, 1, -1, 2, 3, 4, 5, 7, 8, 16, 64, 255, 256, 348, 352, 540, 3002, 32767, -32768, 65536, 99999, 100001, 999999, 16777217, 268435456, int.MaxValue,
        int.MinValue, 4294967296, long.MaxValue, 0.5, 1e-7, 1e-40, 1e-310, 3e38, 1e39, 1e308, double.NaN, double.PositiveInfinity, double.NegativeInfinity,
    ];

    public byte[] Mutate(byte[] input, byte[] other)
    {
        var bytes = new List<byte>(input);
        for (int steps = 1 + random.Next(1 << random.Next(4)); steps > 0; steps--)
        {
            Step(bytes, other);
        }

        return [.. bytes[..Math.Min(bytes.Count, LongestInput)]];
    }

    private static bool IsNumeric(byte letter) => char.IsAsciiDigit((char)letter) || letter is (byte)'.' or (byte)'-';

    private static void Replace(List<byte> bytes, int at, int length, IEnumerable<byte> replacement)
    {
        bytes.RemoveRange(at, Math.Min(length, bytes.Count - at));
        bytes.InsertRange(at, replacement);
    }

    private void Step(List<byte> bytes, byte[] other)
    {
        int at = random.Next(Math.Min(bytes.Count, random.Next(3) == 0 ? HeaderBytes : int.MaxValue) + 1);
        int length = Math.Min(bytes.Count - at, 1 + random.Next(1 << random.Next(8)));
        byte[] word = Encoding.UTF8.GetBytes(words[random.Next(words.Length)]);
        int from = random.Next(other.Length + 1);
        switch (random.Next(14))
        {
            case 0 when length > 0: bytes[at] ^= (byte)(1 << random.Next(8)); break;
            case 1: Replace(bytes, at, 1, [(byte)random.Next(256)]); break;
            case 2: Replace(bytes, at, length, []); break;
            case 3: Replace(bytes, at, 0, word); break;
            case 4: Replace(bytes, at, word.Length, word); break;
            case 5: Replace(bytes, at, length, other.Skip(from).Take(random.Next(200))); break;
            case 6: Replace(bytes, at, 0, Enumerable.Repeat(bytes.GetRange(at, length), 1 << random.Next(12)).SelectMany(part => part)); break;
            case 7 when random.Next(4) == 0: Replace(bytes, at, bytes.Count, []); break;
            case 8 or 9: OverwriteField(bytes, at); break;
            case 10: ReplaceWord(bytes, at, word); break;
            default: ReplaceNumber(bytes, at); break;
        }
    }

    private double Extreme() => Extremes[random.Next(Extremes.Length)];

    private void OverwriteField(List<byte> bytes, int at)
    {
        double value = Extreme();
        byte[] field = random.Next(5) switch
        {
            0 => BitConverter.GetBytes((short)value),
            1 => BitConverter.GetBytes((int)value),
            2 => BitConverter.GetBytes((long)value),
            3 => BitConverter.GetBytes((float)value),
            _ => BitConverter.GetBytes(value),
        };
        Replace(bytes, at - (at % field.Length), field.Length, field);
    }

    private static void ReplaceWord(List<byte> bytes, int at, byte[] word) => ReplaceRun(bytes, at, letter => char.IsAsciiLetter((char)letter) || letter == '_', word);

    private void ReplaceNumber(List<byte> bytes, int at) =>
        ReplaceRun(bytes, at, IsNumeric, Encoding.UTF8.GetBytes(FormattableString.Invariant($"{(random.Next(3) == 0 ? random.Next(12) : Extreme())}")));

    private static void ReplaceRun(List<byte> bytes, int at, Predicate<byte> belongs, byte[] replacement)
    {
        if (bytes.FindIndex(at, belongs) is >= 0 and var inside)
        {
            int start = bytes.FindLastIndex(inside, letter => !belongs(letter)) + 1;
            int end = bytes.FindIndex(inside, letter => !belongs(letter));
            Replace(bytes, start, (end < 0 ? bytes.Count : end) - start, replacement);
        }
    }
}
