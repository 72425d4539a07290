using System.Runtime.InteropServices;
using System.Text;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Nifti;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Cifti;

/// <summary>Writes a series or a set of scalar maps over the input's brain models or parcels.</summary>
internal static class CiftiWriter
{
    private const int MillimetresAndSeconds = 10;

    public static void Write(Stream file, OutputData data, bool asSeries, Workers workers)
    {
        var space = (CiftiSpace)data.Space;
        var header = NiftiWriter.Create(version2: true, pair: false, SampleType.Float32, data.Provenance);
        var (intent, name) = (space.IsParcels, asSeries) switch
        {
            (false, true) => (3002, "ConnDenseSeries"),
            (true, true) => (3004, "ConnParcelSries"),
            (false, false) => (3006, "ConnDenseScalar"),
            (true, false) => (3008, "ConnParcelScalr"),
        };
        header[NiftiField.IntentCode] = intent;
        Encoding.ASCII.GetBytes(name, header.IntentName);
        header.Set(NiftiField.Dim, [6, 1, 1, 1, 1, data.Content.FrameCount, space.Count, 1]);
        header[NiftiField.Units] = MillimetresAndSeconds;
        string xml = $"""
            <?xml version="1.0" encoding="UTF-8"?>
            <CIFTI Version="2"><Matrix>
            {MetaData.Format((MetaData.HistoryName, data.History), (MetaData.ManifestName, data.Manifest))}
            <MatrixIndicesMap AppliesToMatrixDimension="0" {(asSeries ? Series(data) : Scalars(data.Content))}</MatrixIndicesMap>
            {space.MapXml}
            </Matrix></CIFTI>
            """;
        file.Write(NiftiWriter.WithExtension(header, pair: false, NiftiFile.CiftiExtension, xml));
        SeriesMajor.Produce(data, workers, slab => file.Write(MemoryMarshal.AsBytes(slab)));
    }

    private static string Series(OutputData data) =>
        $"IndicesMapToDataType=\"{CiftiXml.TypePrefix}SERIES\" NumberOfSeriesPoints=\"{data.Content.FrameCount}\" SeriesExponent=\"0\" "
        + $"SeriesStart=\"{Numbers.Exact(data.TimeOffset)}\" SeriesStep=\"{Numbers.Exact(data.TimeStep ?? 0)}\" SeriesUnit=\"SECOND\">";

    private static string Scalars(OutputContent content) =>
        $"IndicesMapToDataType=\"{CiftiXml.TypePrefix}SCALARS\">"
        + string.Concat(
            from frame in Enumerable.Range(0, content.FrameCount)
            select $"<NamedMap><MapName>{InertText.Xml(content.Labels.Count > 0 ? content.Labels[frame] : $"#{frame}")}</MapName></NamedMap>");
}
