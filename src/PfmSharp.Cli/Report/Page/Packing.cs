using System.IO.Compression;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Binary data as the page holds it: little-endian, in the zlib format that browsers unpack by themselves. Assets/data.js reads it.</summary>
internal static class Packing
{
    public static byte[] Pack(Action<BinaryWriter> write)
    {
        using var plain = new MemoryStream();
        using var writer = new BinaryWriter(plain);
        write(writer);
        using var packed = new MemoryStream();

        // Higher levels take several times as long on noise, and gain nothing there.
        using (var zlib = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = 2 }))
        {
            zlib.Write(plain.GetBuffer(), 0, (int)plain.Length);

            // A stream that was given nothing has no header either.
            zlib.WriteByte(0);
        }

        return packed.ToArray();
    }

    /// <summary>The value below which a share of the finite values lie, from an even sample of them; 0 if there are none.</summary>
    public static float Quantile(IReadOnlyList<float> values, double share)
    {
        const int Sample = 100_000;
        int stride = 1 + (values.Count / Sample);
        float[] sorted = [.. Enumerable.Range(0, (values.Count + stride - 1) / stride).Select(i => values[i * stride]).Where(float.IsFinite)];
        Array.Sort(sorted);
        return sorted.Length == 0 ? 0 : sorted[(int)Math.Round(share * (sorted.Length - 1))];
    }
}
