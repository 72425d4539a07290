using System.Buffers.Binary;
using System.Text;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.FreeSurfer;

/// <summary>Reads the fields of one of FreeSurfer's small files in turn.</summary>
internal sealed class BigEndianReader(string path, string format)
{
    private ReadOnlyMemory<byte> rest = FileErrors.WhileReading(path, () => InputFile.Inspect(path).ReadHeaderFile());

    public ReadOnlySpan<byte> Rest => rest.Span;

    public DatasetException Fault => new(path, $"is not {format}, or is cut short");

    public int Whole() => BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));

    public float Real() => BinaryPrimitives.ReadSingleBigEndian(Take(sizeof(float)));

    /// <summary>A number of items, each of at least so many bytes, which the file must be able to hold.</summary>
    public int Count(int bytesEach) => Whole() is >= 0 and int count && (long)count * bytesEach <= rest.Length ? count : throw Fault;

    public string Text() => Encoding.UTF8.GetString(Take(Count(1))).TrimEnd('\0');

    public ReadOnlySpan<byte> Take(int bytes)
    {
        ReadOnlySpan<byte> taken = bytes <= rest.Length ? rest.Span[..bytes] : throw Fault;
        rest = rest[bytes..];
        return taken;
    }
}
