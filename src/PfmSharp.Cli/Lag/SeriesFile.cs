using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Lag;

/// <summary>Columns of a text file given as FILE[:COLUMNS]. A BIDS recording, which has no header row, may be named by its table or by its sidecar.</summary>
/// <param name="Series">Those chosen; a file of one row is one series.</param>
/// <param name="Rate">The sidecar's SamplingFrequency.</param>
/// <param name="Start">The sidecar's StartTime: when the first sample was taken, in seconds after the first frame.</param>
internal sealed record SeriesFile(double[][] Series, double? Rate, double? Start)
{
    /// <param name="files">Of the run.</param>
    /// <param name="text">As typed.</param>
    /// <param name="allowMissing">Whether <c>n/a</c> may be read as 0.</param>
    public static SeriesFile Read(RunFiles files, string text, bool allowMissing)
    {
        (string name, string? selection) = MaskReader.Split(text);
        if (Extensions.Has(name, ".json"))
        {
            name = Extensions.Existing(name[..^".json".Length], ".tsv.gz", ".tsv") ?? throw new DatasetException(name, "there is no .tsv.gz or .tsv file beside this sidecar");
        }

        Dataset dataset = files.Open(name, isRecording: true);
        if (!allowMissing)
        {
            dataset.RefuseMissing();
        }

        var table = files.TableOf(dataset);
        string sidecar = Extensions.Stem(dataset.Name.Path) + ".json";
        (double? rate, double? start, string[]? listed) = !File.Exists(sidecar) ? default : Json(files, sidecar, root => (
            root.TryGetProperty("SamplingFrequency", out JsonElement hertz) ? hertz.GetDouble() : (double?)null,
            root.TryGetProperty("StartTime", out JsonElement seconds) ? seconds.GetDouble() : (double?)null,
            root.TryGetProperty("Columns", out JsonElement columns) ? columns.EnumerateArray().Select(column => column.ToString()).ToArray() : null));
        if (rate <= 0)
        {
            throw new DatasetException(sidecar, "its SamplingFrequency is not above 0");
        }

        string[] names = table.Names.Count > 0 ? [.. table.Names] : listed?.Length == table.Columns ? listed : [];
        double[][] chosen = selection is null && table.Rows == 1 ? [table.Values.ToArray()]
            : [.. (selection?.Split(',').SelectMany(item => Find(name, item, names, table.Columns)) ?? Enumerable.Range(0, table.Columns)).Select(table.Column)];
        return new SeriesFile(chosen, rate, start);
    }

    /// <summary>Reads what is wanted from a JSON object.</summary>
    public static T Json<T>(RunFiles files, string path, Func<JsonElement, T> read)
    {
        files.Outputs.Protect(path);
        try
        {
            using var text = new StreamReader(new MemoryStream(FileErrors.WhileReading(path, () => InputFile.Inspect(path).ReadHeaderFile())));
            using var document = JsonDocument.Parse(text.ReadToEnd());
            return read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new DatasetException(path, "the sidecar is not valid JSON, or holds something else where a number or a list belongs", error);
        }
    }

    private static IEnumerable<int> Find(string file, string item, string[] names, int count) =>
        Array.IndexOf(names, item) is >= 0 and int named ? [named]
        : MaskReader.ParseRange(item) is var (low, high) && high < count ? Enumerable.Range(low, high - low + 1)
        : throw new RunException($"{file}: has no column '{item}'; its columns are 0 to {count - 1}{(names.Length > 0 ? $" ({string.Join(", ", names.Take(20))})" : "")}.");
}
