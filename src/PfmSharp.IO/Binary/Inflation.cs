using System.IO.Compression;

namespace PfmSharp.IO.Binary;

/// <summary>The library's inflater at work on a gzip file, from its start or from the start of a block.</summary>
internal sealed class Inflation : IDisposable
{
    /// <summary>How far back deflate can refer.</summary>
    public const int Window = 1 << 15;

    private readonly Source source;
    private readonly Stream inflater;

    public Inflation(string path) => inflater = InputFile.Inflate(source = new Source(path, [], 0));

    /// <summary>Starts at a block, and takes what came before it for zeros. Its output begins with those.</summary>
    /// <param name="path">The file.</param>
    /// <param name="bit">Where the block starts, in bits from the start of the file.</param>
    /// <param name="firstByte">The file's byte that holds that bit.</param>
    public Inflation(string path, long bit, byte firstByte)
    {
        byte[] zeros = BlockOfZeros((int)(bit % 8));
        zeros[^1] |= (byte)(firstByte & (0xFF << (int)(bit % 8)));
        inflater = new DeflateStream(source = new Source(path, zeros, (bit / 8) + 1), CompressionMode.Decompress);
    }

    /// <summary>How much of the file the inflater has been given.</summary>
    public long Consumed => source.Consumed;

    /// <summary>
    /// A place in the file. The inflater asks for what follows it only once it has given all that the bytes before it hold. So the
    /// first read after which <see cref="Consumed"/> is past it starts at the same point of the content, wherever the inflater began.
    /// </summary>
    public long Mark
    {
        get => source.Mark;
        set => source.Mark = value;
    }

    public int Read(Span<byte> buffer) => inflater.Read(buffer);

    public void Dispose() => inflater.Dispose();

    /// <summary>
    /// A block with fixed codes (RFC 1951, 3.2.6) that fills the window, and ends this many bits into its last byte.
    /// </summary>
    private static byte[] BlockOfZeros(int spareBits)
    {
        const string header = "010", zero = "00110000", repeat258 = "11000101" + "00000", end = "0000000";
        string bits = header + zero + string.Concat(Enumerable.Repeat(repeat258, (Window / 258) + 1));
        while ((bits.Length + end.Length) % 8 != spareBits)
        {
            bits += repeat258;
        }

        var bytes = new byte[((bits.Length + end.Length) / 8) + 1];
        for (int bit = 0; bit < bits.Length; bit++)
        {
            bytes[bit / 8] |= (byte)((bits[bit] - '0') << (bit % 8));
        }

        return bytes;
    }

    /// <summary>Some bytes, and then the file from a place on. No read crosses the mark.</summary>
    private sealed class Source : ForwardStream
    {
        private readonly FileStream file;
        private ReadOnlyMemory<byte> prefix;

        public Source(string path, byte[] prefix, long start)
        {
            this.prefix = prefix;
            file = InputFile.OpenRaw(path);
            file.Position = start;
        }

        public long Consumed => file.Position;

        public long Mark { get; set; }

        public override int Read(Span<byte> buffer)
        {
            if (prefix.IsEmpty)
            {
                return file.Read(Mark > Consumed ? buffer[..(int)Math.Min(buffer.Length, Mark - Consumed)] : buffer);
            }

            int count = Math.Min(buffer.Length, prefix.Length);
            prefix.Span[..count].CopyTo(buffer);
            prefix = prefix[count..];
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            file.Dispose();
            base.Dispose(disposing);
        }
    }
}
