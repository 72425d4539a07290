using System.Buffers.Binary;
using System.IO.Compression;

namespace PfmSharp.IO.Binary;

/// <summary>A file that may be gzipped, whatever its name says.</summary>
internal sealed record InputFile(string Path, long Length, bool IsGzip)
{
    /// <summary>Deflate cannot expand more than this.</summary>
    public const int MostExpansion = 1032;

    private const int SmallestGzipFile = 18;

    /// <summary>The most bytes that reading can give.</summary>
    public double Capacity => IsGzip ? (double)Length * MostExpansion : Length;

    public static InputFile Inspect(string path)
    {
        using var file = OpenRaw(path);
        if (!file.CanSeek)
        {
            throw new DatasetException(path, "is a pipe, from which only text tables can be read");
        }

        return file.Length == 0 ? throw new DatasetException(path, "the file is empty") : new InputFile(path, file.Length, StartsAsGzip(file));
    }

    public static FileStream OpenRaw(string path)
    {
        if (Directory.Exists(path))
        {
            throw new DatasetException(path, "is a folder, not a file");
        }

        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1 << 16);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            bool isLink = File.Exists(path) && new FileInfo(path).LinkTarget is not null;
            throw new DatasetException(path, isLink ? "is a link to a file that is missing (has its content been fetched?)" : "no such file", error);
        }
    }

    /// <summary>Leaves the file at its start.</summary>
    public static bool StartsAsGzip(FileStream file)
    {
        // The third byte is the one compression method of gzip.
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B && file.ReadByte() == 8;
        file.Position = 0;
        return isGzip;
    }

    public static Stream Inflate(Stream file) => new GZipStream(file, CompressionMode.Decompress);

    /// <summary>Reads past <paramref name="count"/> bytes, and returns how many there were.</summary>
    public static long Skip(Stream stream, long count, CancellationToken cancellation)
    {
        var buffer = GC.AllocateUninitializedArray<byte>((int)Math.Min(count, 1 << 16));
        long done = 0;
        for (int read = 1; done < count && read > 0; done += read)
        {
            cancellation.ThrowIfCancellationRequested();
            read = stream.Read(buffer, 0, (int)Math.Min(buffer.Length, count - done));
        }

        return done;
    }

    /// <summary>The content, inflated if need be.</summary>
    public Stream Open() => IsGzip ? Inflate(OpenRaw(Path)) : OpenRaw(Path);

    /// <summary>The whole content of a file that is a header.</summary>
    public byte[] ReadHeaderFile()
    {
        using var stream = Open();
        var bytes = GC.AllocateUninitializedArray<byte>((int)Math.Min(Capacity, Limits.HeaderBytes + 1));
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return length > Limits.HeaderBytes
            ? throw new DatasetException(Path, $"is larger than the limit for a header, {Limits.HeaderBytes >> 20} MiB")
            : bytes[..length];
    }

    /// <summary>What a whole gzip file ends with: the CRC-32 of its last member, and its length modulo 2³².</summary>
    public (uint Crc, uint Length) LastMember()
    {
        using var file = OpenRaw(Path);
        Span<byte> trailer = stackalloc byte[8];
        return Length >= SmallestGzipFile && RandomAccess.Read(file.SafeFileHandle, trailer, Length - 8) == 8
            ? (BinaryPrimitives.ReadUInt32LittleEndian(trailer), BinaryPrimitives.ReadUInt32LittleEndian(trailer[4..]))
            : default;
    }
}
