using PfmSharp.IO.Afni;
using PfmSharp.IO.Cifti;
using PfmSharp.IO.Gifti;
using PfmSharp.IO.Json;
using PfmSharp.IO.Nifti;
using PfmSharp.IO.Text;

namespace PfmSharp.IO.Writing;

/// <summary>A dataset of an <see cref="OutputSet"/> whose names are settled.</summary>
internal sealed class PlannedDataset(OutputFormat format, PlannedFile[] files, OutputTemplate template, bool isTimeSeries, Provenance provenance)
{
    /// <summary>The final name under which the dataset is opened.</summary>
    public string Path => files[^1].Path;

    public IReadOnlyList<PlannedFile> Files => files;

    /// <summary>Writes to the temporary names. Returns false if some values were NaN or infinite, and were replaced.</summary>
    public bool Write(OutputContent content, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(content.FrameCount, 1);
        if ((content.Labels.Count != 0 && content.Labels.Count != content.FrameCount) || content.Statistics.Count > content.FrameCount)
        {
            throw new ArgumentException("Labels and statistics are one for each frame.", nameof(content));
        }

        OutputData data = DataOf(content);
        var (first, last) = (files[0], files[^1]);
        switch (format)
        {
            case OutputFormat.Nifti:
                last.WriteRaw(file => VolumeStream.Write(file, last.IsGzip, NiftiWriter.Header(data, pair: false), data, content.Type, workers));
                break;
            case OutputFormat.NiftiPair:
                first.WriteRaw(file => VolumeStream.Write(file, first.IsGzip, [], data, content.Type, workers));
                last.Write(stream => stream.Write(NiftiWriter.Header(data, pair: true)));
                break;
            case OutputFormat.Afni:
                first.WriteRaw(file => VolumeStream.Write(file, first.IsGzip, [], data, AfniWriter.StoredType(content.Type), workers));
                last.Write(stream => stream.Write(AfniWriter.Head(data)));
                break;
            case OutputFormat.Gifti:
                last.Write(stream => GiftiWriter.Write(stream, data, workers));
                break;
            case OutputFormat.CiftiSeries or OutputFormat.CiftiMaps:
                last.Write(stream => CiftiWriter.Write(stream, data, format == OutputFormat.CiftiSeries, workers));
                break;
            default:
                last.WriteText(writer => TextDatasetWriter.Write(writer, TableWriter.SeparatorFor(Path), data, workers));
                if (files.Length > 1)
                {
                    first.WriteJson(TextDatasetWriter.Sidecar(data));
                }

                break;
        }

        return !data.ReplacedValues;
    }

    /// <summary>What a .csv or .tsv table has no place for, for a caller that writes the sidecar itself. Null for other formats.</summary>
    public Fields? Sidecar(OutputContent content) =>
        format == OutputFormat.Text && TableWriter.SeparatorFor(Path) != ' ' ? TextDatasetWriter.Sidecar(DataOf(content)) : null;

    private OutputData DataOf(OutputContent content) => new(template, content, isTimeSeries, provenance, Path);
}
