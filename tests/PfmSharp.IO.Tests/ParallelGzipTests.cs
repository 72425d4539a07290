using System.IO.Compression;
using System.Runtime.InteropServices;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Tests;

public sealed class ParallelGzipTests : FolderTest
{
    private const int StretchBytes = 1 << 20, Values = 3 << 20;

    [Theory]
    [InlineData("noise", 2, true)]
    [InlineData("noise", 6, true)]
    [InlineData("masked", 6, false)]
    [InlineData("integers", 4, true)]
    [InlineData("zeros, then noise", 6, true)]
    [InlineData("noise", 0, false)]
    [InlineData("pattern", 6, false)]
    public void Several_threads_give_the_bytes_of_the_file(string kind, int level, bool mustJoin)
    {
        var content = Content(kind);
        using var stream = new ParallelGzipStream(Write(Gzip(content, level)), content.Length, jobs: 3, StretchBytes);

        Assert.True(ReadAll(stream).AsSpan().SequenceEqual(content));
        Assert.InRange(stream.Joined, mustJoin ? 5 : 0, content.Length / StretchBytes);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.37)]
    [InlineData(0.9999999)]
    public void A_changed_bit_is_noticed_wherever_it_is(double place)
    {
        var content = Content("noise");
        var packed = Gzip(content, 6);
        packed[(int)(place * (packed.Length - 4))] ^= 4;
        using var stream = new ParallelGzipStream(Write(packed), content.Length, jobs: 2, StretchBytes);

        Assert.Throws<InvalidDataException>(() => ReadAll(stream));
    }

    [Fact]
    public void A_file_that_only_seems_to_be_one_member_is_read_all_the_same()
    {
        byte[] first = [.. Content("noise"), .. Content("masked")], second = [.. Content("masked"), .. Content("noise")];
        var file = Write([.. Gzip(first, 1), .. Gzip(second, 1)]);
        var reader = new VolumeReader(file, 0, first.Length / sizeof(float), [new Coding(SampleType.Float32)]);

        Assert.True(DataSource.InflatesInParallel(file, first.Length, new Workers(2)));
        Assert.True(MemoryMarshal.AsBytes(reader.Read([0], null, new Workers(2))[0].AsSpan()).SequenceEqual(first));
    }

    private static byte[] Content(string kind)
    {
        var random = new Random(5);
        float Noise() => (float)(900 + (20 * (random.NextDouble() + random.NextDouble())));
        if (kind == "integers")
        {
            return MemoryMarshal.AsBytes<short>([.. Enumerable.Range(0, 2 * Values).Select(i => (short)(Noise() * (1 + (i % 97 / 9))))]).ToArray();
        }

        float[] values = [.. Enumerable.Range(0, Values).Select(i => kind switch
        {
            "masked" when double.Hypot((i % 97) - 48, (i / 97 % 115) - 57) > 40 => 0,
            "masked" => Noise() * (0.1f + random.NextSingle()),
            "pattern" when i % 97 > 40 => 1.2345f,
            "zeros, then noise" when i < Values / 3 => 0,
            _ => Noise(),
        })];
        return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
    }

    private static byte[] Gzip(byte[] content, int level)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, new ZLibCompressionOptions { CompressionLevel = level }))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    private static byte[] ReadAll(Stream stream)
    {
        using var all = new MemoryStream();
        stream.CopyTo(all);
        return all.ToArray();
    }

    private InputFile Write(byte[] bytes) => InputFile.Inspect(Put("run.gz", bytes));
}
