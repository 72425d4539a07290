using System.Buffers.Text;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Gifti;

/// <summary>Writes one compressed array for each frame.</summary>
internal static class GiftiWriter
{
    public static void Write(Stream file, OutputData data, Workers workers)
    {
        var (surface, content, count) = (data.Space as SurfaceSpace, data.Content, data.Space.Count);
        string? step = data.TimeStep is { } seconds ? Numbers.Exact(seconds < GiftiHeader.SmallestMilliseconds ? seconds : seconds * 1000) : null;
        int[]? nodes = surface?.NodeIndices;
        string description = MetaData.Format(
            (GiftiHeader.Structure, surface?.Structure),
            (GiftiHeader.TimeStep, step),
            (GiftiHeader.StartTime, data.TimeOffset == 0 ? null : Numbers.Exact(data.TimeOffset)),
            (MetaData.HistoryName, data.History),
            (MetaData.ManifestName, data.Manifest));
        file.Write(Encoding.UTF8.GetBytes($"""
            <?xml version="1.0" encoding="UTF-8"?>
            <GIFTI Version="1.0" NumberOfDataArrays="{content.FrameCount + (nodes is null ? 0 : 1)}">
            {description}
            <LabelTable/>

            """));
        if (nodes is not null)
        {
            Format(new MemoryStream(), GiftiHeader.NodeIndex, "INT32", MetaData.Format(), MemoryMarshal.AsBytes(nodes.AsSpan())).WriteTo(file);
        }

        workers.Run(content.FrameCount, (long)count * content.FrameCount * sizeof(float), turns =>
        {
            var (values, scratch, text) = (new float[count], data.CreateScratch(), new MemoryStream());
            return frame =>
            {
                data.FillWholeFrame(frame, values, scratch);
                var statistic = content.Statistics.ElementAtOrDefault(frame);
                string intent = statistic?.Kind switch
                {
                    StatisticKind.T => "TTEST",
                    StatisticKind.F => "FTEST",
                    StatisticKind.Z => "ZSCORE",
                    _ => data.IsTimeSeries ? "TIME_SERIES" : "NONE",
                };
                string metaData = MetaData.Format(
                [
                    (GiftiHeader.TimeStep, step),
                    ("Name", content.Labels.ElementAtOrDefault(frame)),
                    .. (statistic?.Parameters ?? []).Select((value, n) => ($"intent_p{n + 1}", (string?)Numbers.Exact(value))),
                ]);
                Format(text, intent, "FLOAT32", metaData, MemoryMarshal.AsBytes(values.AsSpan()));
                turns.Take(frame, () => text.WriteTo(file));
            };
        });
        file.Write("</GIFTI>\n"u8);
    }

    /// <summary>Replaces the content of <paramref name="text"/> with one DataArray of 4-byte values.</summary>
    private static MemoryStream Format(MemoryStream text, string intent, string type, string metaData, ReadOnlySpan<byte> values)
    {
        text.SetLength(0);
        text.Write(Encoding.UTF8.GetBytes(
            $"<DataArray Intent=\"{GiftiArray.IntentPrefix}{intent}\" DataType=\"NIFTI_TYPE_{type}\" ArrayIndexingOrder=\"RowMajorOrder\" Dimensionality=\"1\" "
            + $"Dim0=\"{values.Length / 4}\" Encoding=\"{GiftiArray.Compressed}\" Endian=\"LittleEndian\" ExternalFileName=\"\" ExternalFileOffset=\"\">\n"
            + $"{metaData}\n<Data>"));
        int start = (int)text.Length;
        using (var packed = new ZLibStream(text, VolumeStream.Compression, leaveOpen: true))
        {
            packed.Write(values);
        }

        int length = (int)text.Length - start;
        text.SetLength(start + Base64.GetMaxEncodedToUtf8Length(length));
        Base64.EncodeToUtf8InPlace(text.GetBuffer().AsSpan(start..(int)text.Length), length, out _);
        text.Position = text.Length;
        text.Write("</Data>\n</DataArray>\n"u8);
        return text;
    }
}
