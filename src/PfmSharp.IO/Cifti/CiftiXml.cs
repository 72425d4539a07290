using System.Text;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Cifti;

/// <summary>What the XML of a CIFTI-2 file says of its two dimensions: frames, then places.</summary>
internal sealed class CiftiXml
{
    public const string TypePrefix = "CIFTI_INDEX_TYPE_";
    private const string MapElement = "MatrixIndicesMap";

    private readonly string path;

    private CiftiXml(string path) => this.path = path;

    /// <summary>SERIES, SCALARS or LABELS.</summary>
    public string? FrameType { get; private set; }

    public long FrameCount { get; private set; }

    public double? Tr { get; private set; }

    public double Start { get; private set; }

    public List<string> MapNames { get; } = [];

    public Dictionary<int, string> LabelNames { get; } = [];

    public CiftiSpace? Space { get; private set; }

    public string History { get; private set; } = "";

    public string? Manifest { get; private set; }

    public static CiftiXml Parse(string path, byte[] content) => SafeXml.Guard(path, () =>
    {
        int length = content.AsSpan().TrimEnd((byte)0).Length;
        SafeXml Open() => new(path, new MemoryStream(content, 0, length));
        var result = new CiftiXml(path);
        using (var xml = Open())
        {
            result.ReadDocument(xml);
        }

        // A second pass takes the element whole, now that its depth and size are known to be harmless.
        using var again = Open();
        while (result.Space is { } space && again.NextElement())
        {
            if (again.Reader.Name == MapElement && again["AppliesToMatrixDimension"] == "1")
            {
                result.Space = space with { MapXml = again.Reader.ReadOuterXml() };
                break;
            }
        }

        return result;
    });

    private void ReadDocument(SafeXml xml)
    {
        if (!xml.NextElement() || xml.Reader.Name != "CIFTI" || Numbers.Finite(xml["Version"]) != 2)
        {
            throw new DatasetException(path, "is not CIFTI version 2; wb_command -file-convert -cifti-version-convert updates a version 1 file");
        }

        string key = "";
        while (xml.NextElement())
        {
            switch (xml.Reader.Name, xml["AppliesToMatrixDimension"])
            {
                case (MapElement, "0") when FrameType is null: ReadFrames(xml); break;
                case (MapElement, "1") when Space is null: Space = ReadPlaces(xml); break;
                case (MapElement, _): throw NotSeries("a connectivity matrix, or has more than two dimensions");
                case ("Name", _): key = xml.Text(); break;
                case ("Value", _) when key == MetaData.HistoryName: History = xml.Text(); break;
                case ("Value", _) when key == MetaData.ManifestName: Manifest = xml.Text(); break;
            }
        }
    }

    private void ReadFrames(SafeXml xml)
    {
        FrameType = xml["IndicesMapToDataType"]?.Replace(TypePrefix, "");
        if (FrameType is "SCALARS" or "LABELS")
        {
            for (int depth = xml.Reader.Depth; xml.NextElement(depth);)
            {
                if (xml.Reader.Name == "MapName")
                {
                    MapNames.Add(xml.Text());
                }

                MetaData.ReadLabel(xml, LabelNames);
            }

            FrameCount = MapNames.Count;
            return;
        }

        if (FrameType != "SERIES" || xml["SeriesUnit"] != "SECOND")
        {
            throw NotSeries(FrameType == "SERIES" ? $"a series in {InertText.Excerpt(xml["SeriesUnit"])}, not in seconds" : "a connectivity matrix");
        }

        double exponent = Numbers.Finite(xml["SeriesExponent"]) ?? 0;
        double? Seconds(string attribute) =>
            Numbers.Finite(xml[attribute]) is { } value && (exponent < 0 ? value / Math.Pow(10, -exponent) : value * Math.Pow(10, exponent)) is var seconds
            && float.IsFinite((float)seconds) ? seconds : null;

        FrameCount = Numbers.Integer(xml["NumberOfSeriesPoints"]) ?? 0;
        Tr = Seconds("SeriesStep") is > 0 and var step ? step : null;
        Start = Seconds("SeriesStart") ?? 0;
    }

    private CiftiSpace ReadPlaces(SafeXml xml)
    {
        string? type = xml["IndicesMapToDataType"]?.Replace(TypePrefix, "");
        if (type is not ("BRAIN_MODELS" or "PARCELS"))
        {
            throw NotSeries("not laid out as brain models or parcels by time");
        }

        // Writers differ in white space, in digits and in where they put the volume; none of that may tell two files apart.
        var (identity, volume, names, count) = (new StringBuilder(), "", new List<string>(), 0L);
        var (models, cortex, structure, first) = (new BrainModels(), new CortexVertices(), "", 0L);
        for (int depth = xml.Reader.Depth; xml.NextElement(depth);)
        {
            switch (xml.Reader.Name)
            {
                case "BrainModel":
                    models.Add(xml);
                    (structure, first) = (xml["BrainStructure"] ?? "", count);
                    cortex.Sizes[structure] = Numbers.Integer(xml["SurfaceNumberOfVertices"]);
                    count += Math.Clamp(Numbers.Integer(xml["IndexCount"]) ?? 0, 0, int.MaxValue);
                    identity.AppendJoin('|', "", xml["BrainStructure"], xml["IndexOffset"], xml["IndexCount"], xml["SurfaceNumberOfVertices"], "");
                    break;
                case "Surface":
                    cortex.Sizes[xml["BrainStructure"] ?? ""] = Numbers.Integer(xml["SurfaceNumberOfVertices"]);
                    break;
                case "Vertices":
                    cortex.Add(xml["BrainStructure"] ?? "", xml.Text(), count - 1, step: 0);
                    break;
                case "Parcel":
                    names.Add(xml["Name"] ?? "");
                    count++;
                    identity.Append('|').Append(names[^1]);
                    break;
                case "VertexIndices" or "VoxelIndicesIJK" when type == "BRAIN_MODELS":
                    (bool areVoxels, string indices) = (xml.Reader.Name == "VoxelIndicesIJK", xml.Text());
                    models.List(indices, areVoxels);
                    cortex.Add(structure, areVoxels ? "" : indices, first, step: 1);
                    AppendWords(identity, indices);
                    break;
                case "TransformationMatrixVoxelIndicesIJKtoXYZ":
                    volume = string.Join(' ', Afni.Niml.NumberList(xml.Text()).Take(12).Select(value => Numbers.Exact(Math.Round(value, 2))));
                    break;
            }
        }

        models.Volume = volume;
        return new CiftiSpace((int)Math.Min(count, int.MaxValue), type == "PARCELS", "", identity.Append(volume).ToString())
        {
            Names = names,
            Cortex = cortex,
            Models = type == "PARCELS" ? null : models,
        };
    }

    private static void AppendWords(StringBuilder target, ReadOnlySpan<char> text)
    {
        foreach (var word in text.SplitAny(" \t\r\n"))
        {
            target.Append(text[word]).Append(text[word].IsEmpty ? "" : " ");
        }
    }

    private DatasetException NotSeries(string what) => new(path, $"this CIFTI file is not a time series: it is {what}");
}
