using System.IO.Hashing;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO;

/// <summary>Tells whether a file is still the one that a result was made from.</summary>
internal static class Fingerprint
{
    /// <summary>A file of up to 4 MB is read whole. Of a larger one, these blocks are spread from its start to its end.</summary>
    private const int Blocks = 256, BlockBytes = 1 << 14;

    /// <summary>Of a file, or of both files of a pair. Null where there is none, as for inline text or a pipe.</summary>
    public static string? Of(string path) => FileErrors.WhileReading(path, () =>
    {
        string?[] parts = Extensions.AfniStem(path) is { } stem
            ? [stem + ".HEAD", Extensions.Existing(stem, ".BRIK", ".BRIK.gz", ".BRIK.bz2")]
            : [path, Extensions.Has(path, ".hdr") ? Extensions.Existing(Extensions.Stem(path), ".img") : null];
        string[] files = [.. parts.OfType<string>().Where(part => new FileInfo(RealPath.Target(part)) is { Exists: true, Length: > 0 })];
        var hash = new XxHash64();
        Array.ForEach(files, file => Add(hash, file));
        return files.Length == 0 ? null : Convert.ToHexStringLower(hash.GetCurrentHash());
    });

    private static void Add(XxHash64 hash, string path)
    {
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        long length = RandomAccess.GetLength(file), blocks = Math.Min(Blocks, 1 + (length / BlockBytes));
        var block = new byte[BlockBytes];
        hash.Append(BitConverter.GetBytes(length));
        for (long i = 0; i < blocks; i++)
        {
            long start = i == 0 ? 0 : i * (length - BlockBytes) / (blocks - 1);
            hash.Append(block.AsSpan(0, RandomAccess.Read(file, block, start)));
        }
    }
}
