using System.Buffers.Binary;

namespace PfmSharp.IO.Binary;

/// <summary>
/// A stretch of a gzip file that was inflated without what came before it. Its first bytes are wrong wherever they copy earlier ones,
/// but in measured data such copies of copies soon die out.
/// </summary>
/// <param name="Inflation">Ready to go on after these bytes.</param>
/// <param name="Bytes">From its <see cref="Inflation.Mark"/> on.</param>
internal sealed record InflatedGuess(Inflation Inflation, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>Blocks are seldom longer than this.</summary>
    private const int SearchBytes = 1 << 18;

    /// <summary>
    /// From a block's start to the mark. The inflater of the stretch before may have read this far past its own end.
    /// </summary>
    private const int MarkDistance = 1 << 14;

    /// <summary>
    /// Inflates from the first block after the start, to the end or until the buffer is full. Null if it finds no block.
    /// </summary>
    public static InflatedGuess? Make(string path, long start, long end, byte[] buffer)
    {
        var head = new byte[SearchBytes];
        int length;
        using (FileStream file = InputFile.OpenRaw(path))
        {
            file.Position = start;
            length = file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        }

        for (int bit = 0; bit < 8 * (length - (2 * sizeof(ulong))); bit++)
        {
            if (MayStartBlock(head, bit) && TryFrom(new Inflation(path, (8 * start) + bit, head[bit / 8]), end, buffer) is { } guess)
            {
                return guess;
            }
        }

        return null;
    }

    /// <summary>
    /// Whether a block with its own codes, and not the last, could start here (RFC 1951, 3.2.7): its counts are in range, and the code
    /// of its code lengths is complete. About one bit in two thousand passes by chance.
    /// </summary>
    private static bool MayStartBlock(ReadOnlySpan<byte> bytes, int bit)
    {
        ulong header = BitsAt(bytes, bit);
        if ((header & 7) != 4 || ((header >> 3) & 31) > 29 || ((header >> 8) & 31) > 29)
        {
            return false;
        }

        ulong lengths = BitsAt(bytes, bit + 17);
        int space = 0;
        for (ulong count = 4 + ((header >> 13) & 15); count > 0; count--, lengths >>= 3)
        {
            space += (128 >> (int)(lengths & 7)) & 127;
        }

        return space == 128;
    }

    private static ulong BitsAt(ReadOnlySpan<byte> bytes, int bit) =>
        BinaryPrimitives.ReadUInt64LittleEndian(bytes[(bit / 8)..]) >> (bit % 8);

    /// <summary>The inflater itself refuses a false start, within a few hundred bytes.</summary>
    private static InflatedGuess? TryFrom(Inflation inflation, long end, byte[] buffer)
    {
        inflation.Mark = inflation.Consumed + MarkDistance;
        try
        {
            int length = 0;
            for (int read = 1; read > 0 && length < buffer.Length && inflation.Consumed < end;)
            {
                read = inflation.Read(buffer.AsSpan(length));
                length += inflation.Consumed > inflation.Mark ? read : 0;
            }

            return new InflatedGuess(inflation, buffer.AsMemory(0, length));
        }
        catch (InvalidDataException)
        {
            inflation.Dispose();
            return null;
        }
    }
}
