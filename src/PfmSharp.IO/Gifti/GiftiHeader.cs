using PfmSharp.IO.Binary;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Gifti;

/// <summary>Opens a GIFTI file. Its header is spread among the data, so this is a pass over the whole file that keeps none of the values.</summary>
internal static class GiftiHeader
{
    public const string Structure = "AnatomicalStructurePrimary";
    public const string TimeStep = "TimeStep";

    /// <summary>Our addition, in seconds, named as in BIDS.</summary>
    public const string StartTime = "StartTime";

    public const string NodeIndex = "NODE_INDEX", Points = "POINTSET", Triangles = "TRIANGLE";

    /// <summary>The time step has no unit; from this value on it is taken for milliseconds.</summary>
    public const double SmallestMilliseconds = 100;

    public static (DatasetHeader Header, IFrameReader Reader) Open(string path, CancellationToken cancellation) => SafeXml.Guard(path, () =>
    {
        var file = InputFile.Inspect(path);
        var metaData = new Dictionary<string, string>();
        var labels = new Dictionary<int, string>();
        var all = Scan(file, metaData, labels, cancellation);
        if (all.Exists(array => array.Intent is Points or Triangles))
        {
            throw new DatasetException(path, "is a surface mesh, not data on a surface");
        }

        var arrays = all.FindAll(array => array.Intent != NodeIndex);
        var first = arrays.Count > 0 ? arrays[0] : throw new DatasetException(path, "holds no data arrays");
        if (all.Find(array => array.Vertices != first.Vertices) is { } other)
        {
            throw new DatasetException(
                path, $"its arrays differ in length: array {first.Number} has {first.Vertices} vertices, array {other.Number} has {other.Vertices}");
        }

        long frames = arrays.Sum(array => (long)array.Frames);
        VolumeReader.CheckSize(path, first.Vertices, frames);
        int[]? nodes = all.Find(array => array.Intent == NodeIndex) is { } index ? ReadNodes(file, index, cancellation) : null;
        double? Step(Dictionary<string, string> source) => Numbers.Finite(source.GetValueOrDefault(TimeStep)) is > 0 and var step ? step : null;
        double? timeStep = Step(first.MetaData) ?? Step(metaData);
        string? named = metaData.GetValueOrDefault(Structure) ?? first.MetaData.GetValueOrDefault(Structure);
        string? structure = named is "" or "Invalid" ? null : named;
        string[] files = [path, .. all.Select(array => array.ExternalFile).OfType<string>().Distinct()];
        bool labelled = frames == arrays.Count && arrays.Exists(array => array.MetaData.GetValueOrDefault("Name", "").Length > 0);
        var header = new DatasetHeader("GIFTI", files, new SurfaceSpace(first.Vertices, structure, nodes), (int)frames)
        {
            Tr = timeStep >= SmallestMilliseconds ? timeStep / 1000 : timeStep,
            TimeOffset = Numbers.Finite(metaData.GetValueOrDefault(StartTime)) ?? 0,
            Storage = $"{first.Coding.Describe()}, {first.Encoding}",
            Labels = labelled ? arrays.ConvertAll(array => array.MetaData.GetValueOrDefault("Name", "")) : [],
            LabelNames = labels,
            History = metaData.GetValueOrDefault(MetaData.HistoryName, ""),
            Manifest = metaData.GetValueOrDefault(MetaData.ManifestName),
            MayHaveSidecar = true,
        };
        return (header, (IFrameReader)new GiftiReader(file, arrays));
    });

    public static Mesh ReadMesh(string path, CancellationToken cancellation) => SafeXml.Guard(path, () =>
    {
        (var file, var metaData) = (InputFile.Inspect(path), new Dictionary<string, string>());
        List<GiftiArray> arrays = Scan(file, metaData, [], cancellation);
        GiftiArray Find(string intent) => arrays.Find(array => array.Intent == intent && array.Frames == 3)
            ?? throw new DatasetException(path, "is not a surface mesh: it lacks the points or the triangles of a .surf.gii");
        float[][] Columns(string intent) => new GiftiReader(file, [Find(intent)]).Read([0, 1, 2], null, new Workers(1, cancellation));
        (float[][] points, float[][] corners) = (Columns(Points), Columns(Triangles));
        return new Mesh(
            [.. points[0].Select((x, i) => new System.Numerics.Vector3(x, points[1][i], points[2][i]))],
            [.. corners[0].Select((_, i) => Array.ConvertAll(corners, corner => (int)corner[i]))],
            metaData.GetValueOrDefault(Structure) ?? Find(Points).MetaData.GetValueOrDefault(Structure));
    });

    private static int[] ReadNodes(InputFile file, GiftiArray index, CancellationToken cancellation) =>
        Array.ConvertAll(new GiftiReader(file, [index]).Read([0], null, new Workers(1, cancellation))[0], node => (int)node);

    private static List<GiftiArray> Scan(InputFile file, Dictionary<string, string> metaData, Dictionary<int, string> labels, CancellationToken cancellation)
    {
        using var stream = file.Open();
        using var xml = new SafeXml(file.Path, stream, cancellation);
        if (!xml.NextElement() || xml.Reader.Name != "GIFTI")
        {
            throw new DatasetException(file.Path, "is not a GIFTI file");
        }

        long? declared = Numbers.Integer(xml["NumberOfDataArrays"]);
        var arrays = new List<GiftiArray>();
        long kept = 0;
        while (xml.NextElement())
        {
            if (xml.Reader is { Name: "DataArray", Depth: 1 })
            {
                VolumeReader.CheckSize(file.Path, 1, arrays.Count);
                arrays.Add(ScanArray(file.Path, xml, arrays.Count, ref kept));
            }
            else if (xml.Reader.Name == "MD")
            {
                ReadEntry(file.Path, xml, metaData, ref kept);
            }

            MetaData.ReadLabel(xml, labels);
        }

        return declared is null || declared == arrays.Count
            ? arrays
            : throw new DatasetException(file.Path, $"its NumberOfDataArrays is {declared}, but it holds {arrays.Count}");
    }

    private static GiftiArray ScanArray(string path, SafeXml xml, int number, ref long kept)
    {
        var array = new GiftiArray(path, xml, number);
        long characters = 0;
        while (xml.NextElement(1))
        {
            if (xml.Reader is { Name: "Data", Depth: 2 })
            {
                xml.StreamText(piece => characters += piece.Length);
            }
            else if (xml.Reader.Name == "MD")
            {
                ReadEntry(path, xml, array.MetaData, ref kept);
            }
        }

        array.CheckClaim(characters);
        return characters <= Limits.TextFileBytes ? array : throw array.Fault($"is larger than the limit, {Limits.TextFileBytes >> 20} MiB");
    }

    private static void ReadEntry(string path, SafeXml xml, Dictionary<string, string> metaData, ref long kept)
    {
        string name = "";
        for (int depth = xml.Reader.Depth; xml.NextElement(depth);)
        {
            if (xml.Reader.Name == "Name")
            {
                name = xml.Text();
            }
            else if (xml.Reader.Name == "Value" && name is Structure or TimeStep or StartTime or "Name" or MetaData.HistoryName or MetaData.ManifestName)
            {
                metaData[name] = xml.Text();
                kept += metaData[name].Length;
            }
        }

        if (kept > Limits.HeaderBytes)
        {
            throw new DatasetException(path, $"its metadata is larger than the limit, {Limits.HeaderBytes >> 20} MiB");
        }
    }
}
