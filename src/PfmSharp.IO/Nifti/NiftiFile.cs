using System.Buffers.Binary;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Nifti;

/// <summary>The container that volumes and CIFTI share: a header, its extensions, and data whose size has been checked.</summary>
internal sealed class NiftiFile
{
    /// <summary>After NIfTI-1's header and its four bytes of extension flags.</summary>
    private const int FirstOffset = 352;

    public const int AfniExtension = 4;
    public const int CiftiExtension = 32;

    private NiftiFile(string path, InputFile headerFile, Stream stream)
    {
        Path = headerFile.Path;
        Header = ReadFields(Path, stream);
        bool namedAsPair = IsPairName(Path);
        var magic = Header.Magic[..4];
        bool valid = magic is [(byte)'n', (byte)'+' or (byte)'i', var version, 0] && version == (Header.IsVersion2 ? '2' : '1');
        IsAnalyze = !valid && namedAsPair && !Header.IsVersion2;
        if (!valid && !IsAnalyze)
        {
            throw new DatasetException(Path, "is not a NIfTI file: its magic string is wrong");
        }

        bool isPair = IsAnalyze || magic[1] == 'i' || (namedAsPair && FindImage(path) is not null);
        Data = !isPair ? headerFile
            : InputFile.Inspect(FindImage(path) ?? throw new DatasetException(Path, "the .img file that holds its data is missing"));
        Dimensions = ReadDimensions();
        Coding = ReadCoding();
        double offset = Header[NiftiField.DataOffset];

        // In a NIfTI-1 .nii file, the standard has any smaller offset mean 352.
        offset = !isPair && offset is >= 0 and < FirstOffset ? FirstOffset : offset;
        if (!(offset >= (isPair ? 0 : Header.Bytes.Length)) || offset != Math.Floor(offset))
        {
            throw new DatasetException(Path, $"its vox_offset, {Numbers.Brief(offset)}, is not a place where data can start");
        }

        double values = 1;
        Array.ForEach(Dimensions, size => values *= size);
        DataSource.CheckClaim(Data, offset + (values * Coding.Size));
        DataOffset = (long)offset;
        if (!IsAnalyze)
        {
            ReadExtensions(stream, (isPair ? (long)headerFile.Capacity : DataOffset) - Header.Bytes.Length);
        }
    }

    public string Path { get; }

    public NiftiFields Header { get; }

    public bool IsAnalyze { get; }

    public InputFile Data { get; }

    public long DataOffset { get; }

    /// <summary>dim[1] to dim[7]; 1 where unused.</summary>
    public double[] Dimensions { get; }

    public Coding Coding { get; }

    /// <summary>The content of the first AFNI extension.</summary>
    public byte[]? AfniContent { get; private set; }

    /// <summary>The content of the first CIFTI extension.</summary>
    public byte[]? CiftiContent { get; private set; }

    public string[] Files => Data.Path == Path ? [Path] : [Path, Data.Path];

    public string Storage => Coding.Describe() + (Data.IsGzip ? ", gzip" : "");

    public string? Scaling => Coding.IsScaled ? $"slope {Numbers.Brief(Coding.Slope)}, intercept {Numbers.Brief(Coding.Intercept)}" : null;

    public static NiftiFile Open(string path)
    {
        string headerPath = File.Exists(path) ? path : Extensions.Existing(path, ".gz") ?? path;
        if (Extensions.Has(Extensions.WithoutGz(path), ".img"))
        {
            headerPath = Extensions.Existing(Extensions.Stem(path), ".hdr", ".hdr.gz")
                ?? throw new DatasetException(path, File.Exists(path) ? "the .hdr file that describes it is missing" : "no such file");
        }

        var file = InputFile.Inspect(headerPath);
        using var stream = file.Open();
        return new NiftiFile(path, file, stream);
    }

    private static bool IsPairName(string path) => Extensions.Has(Extensions.WithoutGz(path), ".hdr");

    private static string? FindImage(string path) =>
        Extensions.Has(Extensions.WithoutGz(path), ".img") && File.Exists(path) ? path
        : Extensions.Existing(Extensions.Stem(path), Extensions.Has(path, ".gz") ? [".img.gz", ".img"] : [".img", ".img.gz"]);

    private static NiftiFields ReadFields(string path, Stream stream)
    {
        var bytes = new byte[NiftiFields.Size2];
        int length = stream.ReadAtLeast(bytes.AsSpan(0, NiftiFields.Size1), NiftiFields.Size1, throwOnEndOfStream: false);
        int size = BinaryPrimitives.ReadInt32LittleEndian(bytes);
        bool bigEndian = size is not (NiftiFields.Size1 or NiftiFields.Size2);
        size = bigEndian ? BinaryPrimitives.ReverseEndianness(size) : size;
        if (size is not (NiftiFields.Size1 or NiftiFields.Size2))
        {
            var start = bytes.AsSpan();
            string hint = start.IndexOf("annex/objects"u8) >= 0 || start.IndexOf("git-lfs"u8) >= 0 ? ", but a placeholder whose content was never fetched"
                : start.TrimStart(" \r\n"u8).StartsWith("<"u8) ? ", but a web page or other markup (a failed download?)"
                : "";
            throw new DatasetException(path, "is not a NIfTI file" + hint);
        }

        length += stream.ReadAtLeast(bytes.AsSpan(length, size - length), size - length, throwOnEndOfStream: false);
        return length < size
            ? throw new DatasetException(path, $"is too short for a NIfTI header: {length} of {size} bytes")
            : new NiftiFields(bytes[..size], bigEndian);
    }

    private double[] ReadDimensions()
    {
        double[] dim = Header.Get(NiftiField.Dim, 8);
        if (dim[0] is < 1 or > 7)
        {
            throw new DatasetException(Path, $"its header has {Numbers.Exact(dim[0])} dimensions, not 1 to 7");
        }

        for (int axis = 1; axis <= 7; axis++)
        {
            dim[axis] = axis > dim[0] ? 1
                : dim[axis] > 0 ? dim[axis]
                : throw new DatasetException(Path, $"dimension {axis} is {(dim[axis] < 0 ? "negative: " : "")}{Numbers.Exact(dim[axis])}");
        }

        return dim[1..];
    }

    private Coding ReadCoding()
    {
        int code = (int)Header[NiftiField.DataType];
        if (code is not (2 or 4 or 8 or 16 or 64 or 256 or 512 or 768 or 1024 or 1280))
        {
            string type = code switch { 32 or 1792 or 2048 => "complex", 128 => "RGB", 2304 => "RGBA", 1536 => "128-bit float", 1 => "1-bit", _ => "unknown" };
            throw new DatasetException(Path, $"its data type is {type} (code {code}); only real numbers can be read");
        }

        // SPM keeps its scale factor in the same place of an ANALYZE header.
        var (slope, intercept) = (Header[NiftiField.Slope], Header[NiftiField.Intercept]);
        return slope == 0 || !double.IsFinite(slope)
            ? new Coding((SampleType)code, Header.BigEndian)
            : new Coding((SampleType)code, Header.BigEndian, slope, double.IsFinite(intercept) ? intercept : 0);
    }

    private void ReadExtensions(Stream stream, long room)
    {
        Span<byte> lead = stackalloc byte[8];
        if (room < 4 || stream.ReadAtLeast(lead[..4], 4, throwOnEndOfStream: false) < 4 || lead[0] == 0)
        {
            return;
        }

        for (long used = 4; room - used >= 8 && stream.ReadAtLeast(lead, 8, throwOnEndOfStream: false) == 8;)
        {
            int size = Header.BigEndian ? BinaryPrimitives.ReadInt32BigEndian(lead) : BinaryPrimitives.ReadInt32LittleEndian(lead);
            int code = Header.BigEndian ? BinaryPrimitives.ReadInt32BigEndian(lead[4..]) : BinaryPrimitives.ReadInt32LittleEndian(lead[4..]);
            used += size;
            if (size < 8 || used > room)
            {
                return;
            }

            if (used > Limits.HeaderBytes)
            {
                throw new DatasetException(Path, $"its header extensions are larger than the limit, {Limits.HeaderBytes >> 20} MiB");
            }

            var content = new byte[size - 8];
            if (stream.ReadAtLeast(content, content.Length, throwOnEndOfStream: false) == content.Length)
            {
                AfniContent ??= code == AfniExtension ? content : null;
                CiftiContent ??= code == CiftiExtension ? content : null;
            }
        }
    }
}
