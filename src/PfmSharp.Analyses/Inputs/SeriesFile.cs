using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Columns of a text file given as FILE[:COLUMNS]. A BIDS recording, which has no header row, may be named by its table or its sidecar.</summary>
/// <param name="Series">Those chosen; a file of one row is one series.</param>
/// <param name="Rate">The sidecar's SamplingFrequency.</param>
/// <param name="Start">The sidecar's StartTime: when the first sample was taken, in seconds after the first frame.</param>
internal sealed record SeriesFile(double[][] Series, double? Rate, double? Start)
{
    /// <param name="context">For the files.</param>
    /// <param name="text">As typed.</param>
    /// <param name="allowMissing">Whether <c>n/a</c> may be read as 0.</param>
    public static SeriesFile Read(AnalysisContext context, string text, bool allowMissing)
    {
        (string file, string? selection) = NamedPart.Parse(text);
        string name = TableName(file);
        Dataset dataset = context.Open(name, isRecording: true);
        if (!allowMissing)
        {
            dataset.RefuseMissing();
        }

        TextTable table = context.TableOf(dataset);
        string path = Extensions.Stem(dataset.Name.Path) + ".json";
        JsonRecord? sidecar = File.Exists(path) ? context.OpenJson(path) : null;
        double? rate = sidecar?.OptionalNumber("SamplingFrequency");
        if (rate <= 0)
        {
            throw new DatasetException(path, "its SamplingFrequency is not above 0");
        }

        string[] names = ColumnNames(table, sidecar);
        IEnumerable<int> columns = selection?.Split(',').SelectMany(item => Find(name, item, names, table.Columns)) ?? Selector.All(table.Columns);
        double[][] chosen = selection is null && table.Rows == 1 ? [table.Values.ToArray()] : [.. columns.Select(table.Column)];
        return new SeriesFile(chosen, rate, sidecar?.OptionalNumber("StartTime"));
    }

    private static string TableName(string name)
    {
        string? table = Extensions.Has(name, ".json") ? Extensions.Existing(name[..^".json".Length], ".tsv.gz", ".tsv") : name;
        return table ?? throw new DatasetException(name, "there is no .tsv.gz or .tsv file beside this sidecar");
    }

    private static string[] ColumnNames(TextTable table, JsonRecord? sidecar)
    {
        if (table.Names.Count > 0 || sidecar?.Has("Columns") != true)
        {
            return [.. table.Names];
        }

        string[] listed = Array.ConvertAll(sidecar.Items("Columns"), column => column.Json.ToString());
        return listed.Length == table.Columns ? listed : [];
    }

    private static IEnumerable<int> Find(string file, string item, string[] names, int count)
    {
        if (Array.IndexOf(names, item) is >= 0 and int named)
        {
            return [named];
        }

        if (NamedPart.ParseRange(item) is var (low, high) && high < count)
        {
            return Enumerable.Range(low, high - low + 1);
        }

        string known = names.Length > 0 ? $" ({string.Join(", ", names.Take(20))})" : "";
        throw new RunException($"{file}: has no column '{item}'; its columns are 0 to {count - 1}{known}.");
    }
}
