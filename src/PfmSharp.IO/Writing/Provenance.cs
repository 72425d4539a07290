using PfmSharp.IO.Json;

namespace PfmSharp.IO.Writing;

/// <summary>What made an output. It has no date, user or host, so that the same command gives the same bytes.</summary>
internal sealed record Provenance(string Version, string CommandLine)
{
    private const string Opening = "[PfmSharp ";

    public static string CurrentVersion => typeof(Provenance).Assembly.GetName().Version!.ToString(3);

    public string Software => $"PfmSharp {Version}";

    /// <summary>One line for a history.</summary>
    public string Line => InertText.OneLine($"{Opening}{Version}] {CommandLine}");

    /// <summary>What last wrote a dataset, from its history or a table's sidecar. Null if that was another program.</summary>
    public static Provenance? Of(Dataset dataset)
    {
        if (TableSidecar(dataset) is { } sidecar && sidecar.Has(nameof(CommandLine)))
        {
            return new Provenance(sidecar.Text("SoftwareVersion"), sidecar.Text(nameof(CommandLine)));
        }

        string line = dataset.Header.History.Split('\n')[^1];
        int end = line.IndexOf("] ", StringComparison.Ordinal);
        bool ours = line.StartsWith(Opening, StringComparison.Ordinal) && end > Opening.Length;
        return ours ? new Provenance(line[Opening.Length..end], line[(end + 2)..]) : null;
    }

    /// <summary>What holds the metadata of a .csv or .tsv output: TABLE.tsv.json, or in a study TABLE.json. Null where there is none.</summary>
    public static JsonRecord? TableSidecar(Dataset dataset)
    {
        string path = dataset.Name.Path;
        if (dataset.Table is null || Text.TableWriter.SeparatorFor(path) == ' ')
        {
            return null;
        }

        string? file = Array.Find([path + ".json", Names.Extensions.Stem(path) + ".json"], File.Exists);
        return file is null ? null : JsonRecord.Read(file);
    }

    /// <summary>For a sidecar.</summary>
    public Fields ToFields() => new() { ["SoftwareName"] = "PfmSharp", ["SoftwareVersion"] = Version, [nameof(CommandLine)] = CommandLine };
}
