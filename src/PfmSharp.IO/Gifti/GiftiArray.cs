using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Writing;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Gifti;

/// <summary>One DataArray: its shape, and how its values are encoded.</summary>
internal sealed class GiftiArray
{
    public const string IntentPrefix = "NIFTI_INTENT_";
    public const string Compressed = "GZipBase64Binary";
    private const string Ascii = "ASCII";
    private const string Plain = "Base64Binary";
    private const string External = "ExternalFileBinary";

    private readonly string path;
    private readonly long externalOffset;

    /// <summary>From the attributes of the current element.</summary>
    public GiftiArray(string path, SafeXml xml, int number)
    {
        (this.path, Number) = (path, number);
        Intent = xml["Intent"]?.Replace(IntentPrefix, "") ?? "";
        long? rank = Numbers.Integer(xml["Dimensionality"]);
        if (rank is not (1 or 2) || Numbers.Integer(xml["Dim0"]) is not (> 0 and var rows)
            || (rank == 1 ? 1 : Numbers.Integer(xml["Dim1"])) is not (> 0 and var frames))
        {
            throw Fault("must have one or two positive dimensions");
        }

        VolumeReader.CheckSize(path, rows, frames);
        (Vertices, Frames) = ((int)rows, (int)frames);
        TimeFastest = Frames > 1 && OneOf(xml, "ArrayIndexingOrder", "RowMajorOrder", "ColumnMajorOrder") == "RowMajorOrder";
        Encoding = OneOf(xml, "Encoding", Ascii, Plain, Compressed, External);
        string type = OneOf(xml, "DataType", "NIFTI_TYPE_FLOAT32", "NIFTI_TYPE_INT32", "NIFTI_TYPE_UINT8", "NIFTI_TYPE_FLOAT64");
        Coding = new Coding(
            type[^5..] switch { "INT32" => SampleType.Int32, "UINT8" => SampleType.UInt8, "OAT64" => SampleType.Float64, _ => SampleType.Float32 },
            Encoding != Ascii && xml["Endian"] is not null && OneOf(xml, "Endian", "LittleEndian", "BigEndian") == "BigEndian");
        if (Encoding == External)
        {
            ExternalFile = FindExternal(xml["ExternalFileName"] ?? "");
            externalOffset = xml["ExternalFileOffset"] is null or "" ? 0 : Numbers.Integer(xml["ExternalFileOffset"]) ?? -1;
        }
    }

    /// <summary>Its place among all arrays of the file.</summary>
    public int Number { get; }

    public string Intent { get; }

    public int Vertices { get; }

    public int Frames { get; }

    public bool TimeFastest { get; }

    public string Encoding { get; }

    public Coding Coding { get; }

    /// <summary>Of the bytes that <see cref="OpenValues"/> gives.</summary>
    public Coding OpenedCoding => Encoding == Ascii ? new Coding(SampleType.Float32) : Coding;

    public string? ExternalFile { get; }

    public Dictionary<string, string> MetaData { get; } = [];

    /// <summary>Appends the text of the current Data element to <paramref name="text"/>, a byte for each character.</summary>
    public static void ReadText(SafeXml xml, MemoryStream text) => xml.StreamText(piece =>
    {
        Span<byte> bytes = stackalloc byte[piece.Length];
        System.Text.Encoding.Latin1.GetBytes(piece, bytes);
        text.Write(bytes);
    });

    /// <summary>Refuses dimensions that so many characters of data cannot fill.</summary>
    public void CheckClaim(long characters)
    {
        double bytes = Encoding switch
        {
            Ascii => ((characters + 1) / 2) * (double)Coding.Size,
            Plain => characters * 0.75,
            Compressed => characters * 0.75 * InputFile.MostExpansion,
            _ => externalOffset < 0 ? 0 : new FileInfo(RealPath.Target(ExternalFile!)).Length - (double)externalOffset,
        };
        if (bytes < (double)Vertices * Frames * Coding.Size)
        {
            throw TooShort();
        }
    }

    /// <summary>The raw bytes of the values. It overwrites <paramref name="text"/>.</summary>
    public Stream OpenValues(MemoryStream text)
    {
        byte[] buffer = text.GetBuffer();
        if (ExternalFile is not null)
        {
            var file = InputFile.OpenRaw(ExternalFile);
            file.Position = externalOffset;
            return file;
        }

        if (Encoding == Ascii)
        {
            return ParseAscii(buffer.AsSpan(0, (int)text.Length));
        }

        if (Base64.DecodeFromUtf8InPlace(buffer.AsSpan(0, (int)text.Length), out int length) != OperationStatus.Done)
        {
            throw Fault("is not valid Base64");
        }

        // Despite its name the encoding is zlib, but some writers believe the name.
        var bytes = new MemoryStream(buffer, 0, length);
        return Encoding == Plain ? bytes : buffer is [0x1F, 0x8B, ..] ? InputFile.Inflate(bytes) : new ZLibStream(bytes, CompressionMode.Decompress);
    }

    public DatasetException TooShort() => Fault("has less data than its dimensions say");

    public DatasetException Fault(string cause) => new(path, $"data array {Number} {cause}");

    private string OneOf(SafeXml xml, string attribute, params string[] known) =>
        Array.Find(known, value => value == xml[attribute]) ?? throw Fault($"has the {attribute} {InertText.Excerpt(xml[attribute])}, which cannot be read");

    private string FindExternal(string name)
    {
        string folder = Path.GetDirectoryName(RealPath.Entry(path))!;
        string file = Path.Combine(folder, name);
        if (!RealPath.Target(file).StartsWith(Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw Fault($"names the external file {InertText.Excerpt(name)}, which is outside the GIFTI file's folder");
        }

        return File.Exists(RealPath.Target(file)) ? file : throw Fault($"names the external file {InertText.Excerpt(name)}, which is missing");
    }

    private MemoryStream ParseAscii(ReadOnlySpan<byte> text)
    {
        var values = new MemoryStream();
        foreach (var word in text.SplitAny(" \t\r\n"u8))
        {
            if (!text[word].IsEmpty)
            {
                string number = System.Text.Encoding.Latin1.GetString(text[word]);
                bool read = Numbers.TryParse(number.Replace("inf", "Infinity"), out double value);
                values.Write(BitConverter.GetBytes(read ? (float)value : throw Fault($"holds {InertText.Excerpt(number)}, which is not a number")));
            }
        }

        values.Position = 0;
        return values;
    }
}
