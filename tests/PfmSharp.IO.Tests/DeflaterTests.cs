using System.IO.Compression;
using System.IO.Hashing;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Tests;

public class DeflaterTests
{
    [Fact]
    public void Any_pieces_inflate_to_what_they_were()
    {
        var random = new Random(1);
        var deflater = new WordDeflater();
        for (int trial = 0; trial < 200; trial++)
        {
            byte[][] pieces = [.. Enumerable.Range(0, 3).Select(_ => Piece(random))];
            using MemoryStream file = new(), inflated = new();
            var member = new GzipMember(file);
            Array.ForEach(pieces, piece => member.Add(deflater.Deflate(piece).Span, piece.Length, Crc32.HashToUInt32(piece)));
            member.End();

            new GZipStream(new MemoryStream(file.ToArray()), CompressionMode.Decompress).CopyTo(inflated);

            Assert.True(pieces.SelectMany(piece => piece).SequenceEqual(inflated.ToArray()));
        }
    }

    // Runs of every short length, and noise so skewed that its rarest bytes would get too long a code.
    private static byte[] Piece(Random random) =>
    [
        .. Enumerable.Range(0, random.Next(8)).SelectMany(_ => random.Next(3) switch
        {
            0 => Enumerable.Repeat((byte)random.Next(2), random.Next(1100)),
            1 => Enumerable.Range(0, random.Next(300)).Select(_ => (byte)random.Next(256)),
            _ => Enumerable.Range(0, random.Next(20_000)).Select(_ => (byte)int.TrailingZeroCount(random.Next())),
        }),
    ];
}
