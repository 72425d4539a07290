using System.Text.Json;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Info;

/// <summary>The facts of a dataset for a script. Every key is always there, with null where it does not apply; docs/formats.md lists them.</summary>
internal static class InfoJson
{
    public static string Format(DatasetFacts facts) => JsonText.Format(json =>
    {
        var header = facts.Dataset.Header;
        json.WriteStartObject();
        json.WriteString("name", facts.Dataset.Name.Text);
        json.WriteStrings("files", header.Files);
        json.WriteString("format", header.Format);
        json.WriteString("storage", header.Storage);
        json.WriteString("scaling", header.Scaling);
        WriteSpace(json, facts.Dataset);
        json.WriteNumberOrNull("tr", facts.Tr.Seconds);
        json.WriteString("tr_source", facts.Tr.Source);
        json.WriteNumberOrNull("header_tr", header.Tr);
        json.WriteNumberOrNull("start_time", facts.Clock?.Start);
        json.WriteString("start_time_source", facts.Clock?.Source);
        json.WriteNumbers("slice_times", facts.Clock?.Slices?.Seconds);
        json.WriteNumberOrNull("slice_axis", facts.Clock?.Slices?.Axis);
        json.WriteNumberOrNull("echo_time", facts.Sidecar.EchoTime?.Seconds);
        json.WriteStrings("sidecars", facts.Sidecar.Files);
        json.WriteStrings("labels", header.Labels);
        WriteStatistics(json, header.Statistics);
        json.WriteNumberOrNull("min", facts.Values?.Minimum);
        json.WriteNumberOrNull("max", facts.Values?.Maximum);
        json.WriteNumberOrNull("sum", facts.Values?.Sum);
        json.WriteNumberOrNull("checksum", facts.Values?.Checksum);
        json.WriteNumberOrNull("nonfinite", facts.Values?.NonFiniteValues);
        json.WriteStrings("history", header.History.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        json.WriteStrings("warnings", facts.Warnings);
        json.WriteEndObject();
    });

    private static void WriteSpace(Utf8JsonWriter json, Dataset dataset)
    {
        var (space, grid) = (dataset.Space, dataset.Space as VolumeSpace);
        json.WriteString("space", space.Describe());
        json.WriteNumbers("shape", (space, dataset.Table) switch
        {
            (VolumeSpace volume, _) => [volume.Nx, volume.Ny, volume.Nz, dataset.FrameCount],
            (_, { } table) => [table.Columns, 1, 1, table.Rows],
            _ => [space.Count, 1, 1, dataset.FrameCount],
        });
        json.WriteNumber("series", space.Count);
        json.WriteNumber("frames", dataset.FrameCount);
        json.WriteNumbers("voxel_size", grid?.VoxelSize is var (x, y, z) ? [x, y, z] : null);
        json.WriteNumbers("affine", grid?.Affine.Values);
        json.WriteString("orientation", grid?.Affine.Orientation());
        json.WriteString("view", grid?.View);
        json.WriteString("template", grid?.Template);
        json.WriteStrings("names", space.Names);
    }

    private static void WriteStatistics(Utf8JsonWriter json, IReadOnlyList<Statistic?> statistics)
    {
        json.WriteStartArray("statistics");
        for (int frame = 0; frame < statistics.Count; frame++)
        {
            if (statistics[frame] is { } statistic)
            {
                json.WriteStartObject();
                json.WriteNumber("frame", frame);
                json.WriteString("kind", statistic.Symbol);
                json.WriteNumbers("df", statistic.Parameters);
                json.WriteEndObject();
            }
        }

        json.WriteEndArray();
    }
}
