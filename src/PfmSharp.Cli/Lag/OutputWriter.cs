using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Lag;

/// <summary>The files of one run. Making it checks that all can be written; none has its name until <see cref="Write"/> ends.</summary>
internal sealed class OutputWriter
{
    private readonly RunFiles files;
    private readonly List<(ImageOutput Output, PlannedDataset Data, PlannedFile? Sidecar)> images = [];
    private readonly List<(SeriesOutput Output, PlannedFile Data, PlannedFile Sidecar)> tables = [];
    private readonly PlannedFile options, commandLine, log, done;
    private readonly string source;

    public OutputWriter(RunFiles files, InputReader reader, string root, OutputChoice choice)
    {
        this.files = files;
        if (Path.GetFileName(root) is "" or "." or "..")
        {
            throw new UsageException($"OUTPUTROOT '{root}' is a folder. It needs the start of the files' names too, as in {Path.Join(root, "sub-01")}.");
        }

        OutputTemplate template = reader.Run.Template with { Tr = reader.Tr };
        string extension = template.Space is VolumeSpace && reader.Run.Dataset.Table is null ? ".nii.gz" : template.Space is VolumeSpace ? ".1D" : "";
        foreach (ImageOutput image in ImageOutput.For(choice))
        {
            string stem = $"{root}_desc-{image.Name}";
            images.Add((image, files.Outputs.PlanDataset(stem + extension, template, image.IsTimeSeries), image.HasSidecar ? files.Outputs.PlanFile(stem + ".json") : null));
        }

        foreach (SeriesOutput table in SeriesOutput.For(choice))
        {
            tables.Add((table, files.Outputs.PlanFile($"{root}_desc-{table.Name}.tsv.gz"), files.Outputs.PlanFile($"{root}_desc-{table.Name}.json")));
        }

        // Files get their names in this order, so the marker of success comes last.
        options = files.Outputs.PlanFile($"{root}_desc-runoptions_info.json");
        commandLine = files.Outputs.PlanFile($"{root}_commandline.txt");
        log = files.Outputs.PlanFile($"{root}_log.txt");
        done = files.Outputs.PlanFile($"{root}_DONE.txt");
        source = FromFolderOf(root, reader.Run.Dataset.Name);
    }

    private CommandContext Context => files.Context;

    /// <summary>Writes everything, and gives the number of files.</summary>
    public int Write(LagOutcome outcome, Range keptFrames, IReadOnlyList<string> logLines)
    {
        // A run is compressed by all threads at once. The many small files take a thread each.
        images.FindAll(image => image.Output.IsTimeSeries).ForEach(image => WriteImage(outcome, image.Output, image.Data, image.Sidecar));
        Action[] small =
        [
            .. images.Where(image => !image.Output.IsTimeSeries).Select(image => (Action)(() => WriteImage(outcome, image.Output, image.Data, image.Sidecar))),
            .. tables.Select(table => (Action)(() => WriteTable(outcome, table.Output, table.Data, table.Sidecar))),
        ];
        Context.Loop().Run(small.Length, 1, tile => small[tile.Start]());

        IEnumerable<(string, string)> names =
        [
            .. images.Select(image => (image.Output.Name, Path.GetFileName(image.Data.Path))),
            .. tables.Where(table => table.Data.IsComplete).Select(table => (table.Output.Name, Path.GetFileName(table.Data.Path))),
        ];
        options.WriteJson(json => RunOptions.Write(json, Context, outcome, source, keptFrames, names));
        commandLine.WriteText(Context.CommandLine + "\n");
        log.WriteText(string.Concat(logLines.Select(line => line + "\n")));
        done.WriteText("");
        return files.Commit().Count;
    }

    /// <summary>The input's name, with its selectors, as seen from the outputs' folder.</summary>
    private static string FromFolderOf(string root, IO.Names.DatasetName input) => input.IsInline ? input.Text
        : Path.GetRelativePath(Path.GetDirectoryName(RealPath.Entry(root))!, RealPath.Entry(input.Path)) + input.Text[input.Path.Length..];

    private static void WriteSummary(Utf8JsonWriter json, double[] values)
    {
        double mean = values.Average();
        (double median, double mad) = Ranks.MedianAndMad(values);
        json.WriteNumberOrNull("fit_mean", mean);
        json.WriteNumberOrNull("fit_median", median);
        json.WriteNumberOrNull("fit_std", Math.Sqrt(values.Average(value => (value - mean) * (value - mean))));
        json.WriteNumberOrNull("fit_MAD", mad);
    }

    private void WriteImage(LagOutcome outcome, ImageOutput output, PlannedDataset data, PlannedFile? sidecar)
    {
        double[]? map = output.Map?.Invoke(outcome);
        OutputContent content = map is null
            ? output.Content!(outcome)
            : OutputContent.Map(output.Name.Split('_')[0], Array.ConvertAll(map, value => (float)value)) with { Voxels = outcome.Result.Voxels.Voxels, Type = output.Type };
        files.Write(data, content);
        sidecar?.WriteJson(json =>
        {
            json.WriteStartObject();
            json.WriteString("Description", output.Description);
            json.WriteString("Units", output.Units ?? "arbitrary");
            json.WriteStrings("RawSources", [source]);
            json.WriteString("CommandLineArgs", Context.CommandLine);
            if (output.IsTimeSeries)
            {
                json.WriteNumber("RepetitionTime", content.TimeStep ?? outcome.Input.Tr);
                json.WriteNumber("StartTime", content.TimeOffset ?? 0);
            }

            if (output.Summarised && outcome.WhereGood(map!) is { Length: > 0 } good)
            {
                WriteSummary(json, good);
            }

            json.WriteEndObject();
        });
    }

    private void WriteTable(LagOutcome outcome, SeriesOutput output, PlannedFile data, PlannedFile sidecar)
    {
        var columns = output.Columns(outcome).ToList();
        if (columns.Count == 0)
        {
            return;
        }

        data.WriteTable(table =>
        {
            for (int row = 0; row < columns[0].Series.Values.Length; row++)
            {
                foreach (var column in columns)
                {
                    table.Number((float)column.Series.Values[row]);
                }

                table.EndRow();
            }
        });
        sidecar.WriteJson(json =>
        {
            json.WriteStartObject();
            json.WriteString("Description", output.Description);
            json.WriteStrings("Columns", columns.Select(column => column.Name));
            json.WriteNumber("SamplingFrequency", columns[0].Series.Rate);
            json.WriteNumber("StartTime", columns[0].Series.Start + 0.0);
            files.Outputs.Provenance.WriteTo(json);
            json.WriteEndObject();
        });
    }
}
