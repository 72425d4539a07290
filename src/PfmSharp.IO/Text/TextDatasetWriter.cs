using PfmSharp.IO.Afni;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Text;

/// <summary>Writes an output as text: a table the way its input was, and an image with one row per voxel under AFNI's dataset header.</summary>
internal static class TextDatasetWriter
{
    /// <summary>Where the sidecar of a table holds <see cref="OutputContent.Manifest"/>.</summary>
    public const string ManifestKey = "PfmSharpManifest";

    /// <summary>Whether outputs in this space are plain tables, which a spreadsheet can hold.</summary>
    public static bool IsTable(Space space) => space is TableSpace or CiftiSpace { IsParcels: true };

    public static void Write(TextWriter writer, char separator, OutputData data, Workers workers)
    {
        var table = new TableWriter(writer, separator);
        bool inRows = !IsTable(data.Space) || data.Space is TableSpace { SeriesInRows: true };
        var names = inRows ? data.Content.Labels : data.Space.Names;
        if (separator == ' ')
        {
            WriteComments(writer, data, names, inRows ? [] : data.Content.Labels);
        }
        else if (names.Count > 0)
        {
            table.Row(names);
        }

        void WriteRow(ReadOnlySpan<float> values)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            foreach (float value in values)
            {
                table.Number(value);
            }

            table.EndRow();
        }

        if (inRows)
        {
            SeriesMajor.Produce(data, workers, slab =>
            {
                for (int at = 0; at < slab.Length; at += data.Content.FrameCount)
                {
                    WriteRow(slab.Slice(at, data.Content.FrameCount));
                }
            });
            return;
        }

        var (frame, scratch) = (new float[data.Space.Count], data.CreateScratch());
        for (int t = 0; t < data.Content.FrameCount; t++)
        {
            data.FillWholeFrame(t, frame, scratch);
            WriteRow(frame);
        }
    }

    /// <summary>What a .csv or .tsv file has no comments for.</summary>
    public static Fields Sidecar(OutputData data)
    {
        Fields fields = data.Provenance.ToFields();
        if (data.TimeStep is { } step)
        {
            fields["RepetitionTime"] = step;
        }

        if (data.TimeOffset != 0)
        {
            fields["StartTime"] = data.TimeOffset;
        }

        if (data.Content.Labels.Count > 0)
        {
            fields["Labels"] = data.Content.Labels;
        }

        if (data.Content.Manifest is { } manifest)
        {
            fields[ManifestKey] = manifest;
        }

        return fields;
    }

    private static void WriteComments(TextWriter writer, OutputData data, IReadOnlyList<string> columns, IReadOnlyList<string> rows)
    {
        void Attribute(string name, string value) => writer.Write(value.Length == 0 ? "" : $"#  {name} = \"{InertText.Xml(value)}\"\n");
        void List(string name, IEnumerable<double> values) => Attribute(name, string.Join(',', values.Select(value => Numbers.Exact((float)value))));

        bool isDataset = !IsTable(data.Space);
        if (isDataset)
        {
            writer.Write($"# {TextDataset.Tag}\n");
            Attribute("ni_type", $"{data.Content.FrameCount}*float");
            Attribute("ni_dimen", data.Space is VolumeSpace size ? $"{size.Nx},{size.Ny},{size.Nz}" : $"{data.Space.Count}");
            Attribute("ni_timestep", data.TimeStep is { } step ? Numbers.Exact(step) : "");
        }

        if (data.Space is VolumeSpace grid)
        {
            var axes = AfniGrid.For(grid.Affine);
            List("ni_delta", axes.Delta);
            List("ni_origin", axes.Origin);
            Attribute("ni_axes", string.Join(',', Array.ConvertAll(axes.Orient, code => AfniGrid.AxisNames[(int)code])));
            List(TextDataset.MatrixAttribute, grid.Affine.FlipXY().Values);
            Attribute(TextDataset.TemplateAttribute, grid.Template);
        }

        Attribute(TextDataset.StartAttribute, data.TimeOffset == 0 ? "" : Numbers.Exact(data.TimeOffset));
        Attribute(TextDataset.HistoryAttribute, data.Provenance.Line);
        Attribute(TextDataset.ManifestAttribute, data.Manifest ?? "");
        Attribute("ColumnLabels", string.Join(" ; ", columns));
        Attribute("RowLabels", string.Join(" ; ", rows));
        writer.Write(isDataset ? "# >\n" : "");
    }
}
