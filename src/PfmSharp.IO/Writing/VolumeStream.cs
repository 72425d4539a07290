using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Writing;

/// <summary>
/// Writes frames end to end. Threads each fill, compress and write a block of whole frames, so memory is one block a thread. Blocks
/// do not depend on the number of threads, so neither do the bytes.
/// </summary>
internal static class VolumeStream
{
    /// <summary>A block is as many frames as fit this, and at least one.</summary>
    public const int BlockBytes = 1 << 19;

    /// <summary>Zeros of this length are not written: the file system reads a gap as zeros.</summary>
    private const int GapBytes = 1 << 16;

    /// <summary>On noise and on sparse maps alike, run lengths compress as well as the default level, and three to six times as fast.</summary>
    public static ZLibCompressionOptions Compression => new() { CompressionLevel = 2, CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };

    public static void Write(FileStream file, bool gzip, byte[] header, OutputData data, SampleType type, Workers workers)
    {
        var (count, frames, size) = (data.Space.Count, data.Content.FrameCount, new Coding(type).Size);
        long frameBytes = (long)count * size;
        int perBlock = (int)Math.Clamp(BlockBytes / frameBytes, 1, frames);
        GzipMember? member = gzip ? new(file) : null;
        member?.Add(new WordDeflater().Deflate(header).Span, header.Length, Crc32.HashToUInt32(header));
        file.Write(gzip ? [] : header);
        file.Flush();
        var handle = file.SafeFileHandle;
        if (!gzip)
        {
            file.SetLength(header.Length + (frameBytes * frames));
        }

        workers.Run(((frames - 1) / perBlock) + 1, frameBytes * frames, turns =>
        {
            var (values, scratch, deflater) = (new float[perBlock * count], data.CreateScratch(), new WordDeflater());
            byte[] narrow = new byte[type == SampleType.Float32 ? 0 : values.Length * size];
            return block =>
            {
                int length = Math.Min(perBlock, frames - (block * perBlock));
                for (int t = 0; t < length; t++)
                {
                    data.FillWholeFrame((block * perBlock) + t, values.AsSpan(t * count, count), scratch);
                }

                var bytes = Encode(values.AsSpan(0, length * count), type, narrow);
                if (member is null)
                {
                    WriteWithGaps(handle, bytes, header.Length + (frameBytes * block * perBlock));
                    return;
                }

                (ReadOnlyMemory<byte> packed, int whole, uint crc) = (deflater.Deflate(bytes), bytes.Length, Crc32.HashToUInt32(bytes));
                turns.Take(block, () => member.Add(packed.Span, whole, crc));
            };
        });
        member?.End();
    }

    private static void WriteWithGaps(Microsoft.Win32.SafeHandles.SafeFileHandle file, ReadOnlySpan<byte> bytes, long offset)
    {
        int start = 0;
        for (int at = 0; at + GapBytes <= bytes.Length; at += GapBytes)
        {
            if (!bytes.Slice(at, GapBytes).ContainsAnyExcept((byte)0))
            {
                RandomAccess.Write(file, bytes[start..at], offset + start);
                start = at + GapBytes;
            }
        }

        RandomAccess.Write(file, bytes[start..], offset + start);
    }

    private static ReadOnlySpan<byte> Encode(Span<float> values, SampleType type, byte[] narrow) => type switch
    {
        SampleType.Float32 => MemoryMarshal.AsBytes(values),
        SampleType.UInt8 => Round<byte>(values, narrow),
        SampleType.Int16 => Round<short>(values, narrow),
        SampleType.Int32 => Round<int>(values, narrow),
        _ => throw new ArgumentOutOfRangeException(nameof(type)),
    };

    private static ReadOnlySpan<byte> Round<T>(ReadOnlySpan<float> values, Span<byte> narrow)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        var stored = MemoryMarshal.Cast<byte, T>(narrow)[..values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            stored[i] = T.CreateSaturating(MathF.Round(values[i]));
        }

        return MemoryMarshal.AsBytes(stored);
    }
}
