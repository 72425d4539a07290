using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Afni;

/// <summary>Opens a .HEAD and .BRIK pair.</summary>
internal static class AfniReader
{
    public const int Milliseconds = 77001;
    public const int Seconds = 77002;
    private const int Hertz = 77003;

    public static (DatasetHeader Header, IFrameReader Reader) Open(string name)
    {
        string stem = Extensions.AfniStem(name)!;
        string? brikPath = Extensions.Has(Extensions.WithoutGz(name), ".BRIK") && File.Exists(name) ? name
            : Extensions.Existing(stem, ".BRIK", ".BRIK.gz", ".BRIK.bz2");
        string path = Extensions.Existing(stem, ".HEAD")
            ?? throw new DatasetException(name, brikPath is null ? "no such file" : "the .HEAD file that describes it is missing");
        var attributes = HeadFile.Parse(path, InputFile.Inspect(path).ReadHeaderFile());
        double[] size = Required(path, attributes, "DATASET_DIMENSIONS", 3);
        double frames = Required(path, attributes, "DATASET_RANK", 2)[1];
        if (!Array.TrueForAll([.. size, frames], n => n >= 1 && n == Math.Floor(n)))
        {
            throw new DatasetException(path, "its dimensions or its number of sub-bricks are not positive whole numbers");
        }

        var brik = OpenBrik(path, brikPath);
        double voxels = size[0] * size[1] * size[2];
        DataSource.CheckClaim(brik, voxels * frames);
        VolumeReader.CheckSize(path, voxels, frames);
        var codings = ReadCodings(path, attributes, (int)frames);
        double bytes = voxels * codings.Sum(coding => coding.Size);
        DataSource.CheckClaim(brik, bytes);

        var (tr, start, sliceTimes) = ReadTimeAxis(attributes, (int)size[2]);
        var space = ReadSpace(path, attributes, size) with { SliceTimes = sliceTimes };
        var header = new DatasetHeader("AFNI", [path, brik.Path], space, codings.Length)
        {
            Tr = tr,
            TimeOffset = start,
            Storage = string.Join(" and ", codings.Select(coding => coding.Describe()).Distinct()) + (brik.IsGzip ? ", gzip" : ""),
            Scaling = Array.Exists(codings, coding => coding.IsScaled) ? $"a factor for each sub-brick, the first {Numbers.Brief(codings[0].Slope)}" : null,
            Resolution = codings.Max(coding => coding.Resolution),
            Labels = attributes.Labels(codings.Length),
            Statistics = attributes.Statistics(codings.Length),
            History = attributes.History,
            Manifest = attributes.Text(AfniAttributes.ManifestName),
            Warnings = Doubts(attributes, brik, bytes),
        };
        return (header, new VolumeReader(brik, 0, space.Count, codings));
    }

    private static List<string> Doubts(AfniAttributes attributes, InputFile brik, double bytes)
    {
        var doubts = new List<string>();
        if (!brik.IsGzip && brik.Length > bytes)
        {
            doubts.Add($"its .BRIK file has {brik.Length} bytes, and the .HEAD file describes only {Numbers.Exact(bytes)}; do the two belong together?");
        }

        if (Array.Exists(attributes.Numbers("BRICK_FLOAT_FACS"), factor => factor < 0))
        {
            doubts.Add("a negative factor in BRICK_FLOAT_FACS is ignored, as AFNI ignores it");
        }

        return doubts;
    }

    private static InputFile OpenBrik(string headPath, string? path)
    {
        if (path is null || Extensions.Has(path, ".bz2"))
        {
            throw path is null
                ? new DatasetException(headPath, "the .BRIK file that holds its data is missing")
                : new DatasetException(headPath, $"its data is compressed with bzip2, which cannot be read; run bunzip2 on {Path.GetFileName(path)}");
        }

        // A BRIK has no header, so raw data may start as gzip does; only a name that says so is believed.
        var file = InputFile.Inspect(path);
        return file with { IsGzip = file.IsGzip && (Extensions.Has(path, ".gz") || Inflates(file)) };
    }

    private static bool Inflates(InputFile file)
    {
        try
        {
            using var stream = file.Open();
            return InputFile.Skip(stream, 1 << 16, CancellationToken.None) > 0;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private static double[] Required(string path, AfniAttributes attributes, string name, int count) =>
        attributes.Numbers(name) is var values && values.Length >= count
            ? values[..count]
            : throw new DatasetException(path, $"the HEAD file is incomplete: it lacks the attribute {name}");

    private static Coding[] ReadCodings(string path, AfniAttributes attributes, int frames)
    {
        double[] types = attributes.Numbers("BRICK_TYPES");
        double[] factors = attributes.Numbers("BRICK_FLOAT_FACS");
        bool bigEndian = attributes.Text("BYTEORDER_STRING") switch
        {
            null or "LSB_FIRST" or "NATIVE_ORDER" => false,
            "MSB_FIRST" => true,
            var other => throw new DatasetException(path, $"its byte order, {InertText.Excerpt(other)}, is unknown"),
        };
        var codings = new Coding[frames];
        for (int frame = 0; frame < frames; frame++)
        {
            var type = (types.Length == 0 ? 1 : types[Math.Min(frame, types.Length - 1)]) switch
            {
                0 => SampleType.UInt8,
                1 => SampleType.Int16,
                2 => SampleType.Int32,
                3 => SampleType.Float32,
                4 => SampleType.Float64,
                var code => throw new DatasetException(
                    path, $"the data type of sub-brick {frame} is {code switch { 5 => "complex", 6 or 7 => "RGB", _ => "unknown" }}; only real numbers can be read"),
            };
            float factor = frame < factors.Length ? (float)factors[frame] : 0;
            codings[frame] = new Coding(type, bigEndian, factor > 0 && float.IsFinite(factor) ? factor : 1);
        }

        return codings;
    }

    private static VolumeSpace ReadSpace(string path, AfniAttributes attributes, double[] size)
    {
        var grid =
            new AfniGrid(Required(path, attributes, "ORIENT_SPECIFIC", 3), Required(path, attributes, "ORIGIN", 3), Required(path, attributes, "DELTA", 3));
        var affine = grid.ToAffine(attributes.Numbers("IJK_TO_DICOM_REAL"))
            ?? throw new DatasetException(path, "its ORIENT_SPECIFIC, ORIGIN and DELTA do not describe a grid");
        string view = Required(path, attributes, "SCENE_DATA", 1)[0] switch { 1 => "acpc", 2 => "tlrc", _ => "orig" };
        return new VolumeSpace((int)size[0], (int)size[1], (int)size[2], affine)
        {
            View = view,
            Template = attributes.Text("TEMPLATE_SPACE") is { Length: > 0 } template ? template : view.ToUpperInvariant(),
        };
    }

    private static (double? Tr, double Start, double[] SliceTimes) ReadTimeAxis(AfniAttributes attributes, int slices)
    {
        if (attributes.Numbers("TAXIS_NUMS") is not [_, var sliceCount, var unit and not Hertz, ..]
            || attributes.Numbers("TAXIS_FLOATS") is not [var start, var step, ..])
        {
            return (null, 0, []);
        }

        double InSeconds(double time) => float.IsFinite((float)time) ? time / (unit == Milliseconds ? 1000 : 1) : 0;
        double[] offsets = attributes.Numbers("TAXIS_OFFSETS");
        double[] sliceTimes = sliceCount == slices && offsets.Length >= slices ? Array.ConvertAll(offsets[..slices], InSeconds) : [];
        return (InSeconds(step) > 0 ? InSeconds(step) : null, InSeconds(start), sliceTimes);
    }
}
