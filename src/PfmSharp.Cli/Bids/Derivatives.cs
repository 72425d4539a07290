using System.Text.Json;
using System.Text.Json.Nodes;
using PfmSharp.Cli.Bids.Analyses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>Turns the files that a command has written into BIDS derivatives.</summary>
internal static class Derivatives
{
    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <summary>What a derivative takes over from its source's sidecar.</summary>
    private static readonly string[] Inherited = ["TaskName", "Resolution", "Density", "SpatialReference", "SliceTimingCorrected", "StartTime"];

    /// <summary>Gives the files their BIDS names, also where the command's own JSON lists them.</summary>
    public static void Rename(Job job, string folder)
    {
        string[] written = Array.ConvertAll(Directory.GetFiles(folder), path => Path.GetFileName(path));
        var names = written.ToDictionary(name => name, name => job.Name + job.Analysis.BidsEnding(name[job.Name.Length..]));
        foreach (string name in written.Where(name => names[name] != name))
        {
            File.Move(Path.Join(folder, name), Path.Join(folder, names[name]));
        }

        foreach (string path in Directory.GetFiles(folder, "*.json"))
        {
            JsonObject json = Read(path);
            ReplaceTexts(json, names);
            Write(path, json);
        }
    }

    /// <summary>Gives each image and table a sidecar, or adds to the one that it has.</summary>
    public static void WriteSidecars(Job job, string folder, string commandLine, Dictionary<string, double> measures)
    {
        JsonObject[] sources = [.. Sidecar.Of(job.Run.First.Path).Files.Select(Read).Reverse()];
        foreach (string path in Directory.GetFiles(folder).Where(path => Extensions.KindOf(path) is not null && !Extensions.Has(path, ".txt")))
        {
            BidsName name = BidsName.Parse(path)!;
            string sidecar = Extensions.Stem(path) + ".json";

            // The commands put a table's sidecar at TABLE.tsv.json, and BIDS at TABLE.json.
            if (File.Exists(path + ".json"))
            {
                File.Move(path + ".json", sidecar, overwrite: true);
            }

            JsonObject json = File.Exists(sidecar) ? Read(sidecar) : [];
            json.TryAdd("Description", job.Analysis.Describe(name));
            json["Sources"] = new JsonArray([.. job.Sources.Select(source => JsonValue.Create($"bids:{DatasetDescription.SourceLink}:{Study.Relative(job.Study.Source, source)}"))]);
            json.Remove("RawSources");
            foreach (string key in Inherited.Where(key => name.Suffix == "bold" || key is not ("SliceTimingCorrected" or "StartTime")))
            {
                if (Array.Find(sources, source => source.ContainsKey(key)) is { } source)
                {
                    json.TryAdd(key, source[key]?.DeepClone());
                }
            }

            AddRequired(json, job, name, measures);
            json["SoftwareName"] = "PfmSharp";
            json["SoftwareVersion"] = CommandContext.Version;
            json["CommandLine"] = commandLine;
            Write(sidecar, json);
        }
    }

    /// <summary>What BIDS demands of a derivative with this name, where neither the command nor the source has said it.</summary>
    private static void AddRequired(JsonObject json, Job job, BidsName name, Dictionary<string, double> measures)
    {
        foreach ((string entity, string key) in (ReadOnlySpan<(string, string)>)[("task", "TaskName"), ("res", "Resolution"), ("den", "Density")])
        {
            if (name[entity] is { } label)
            {
                json.TryAdd(key, entity == "task" ? label : $"That of the source, {entity}-{label}");
            }
        }

        json.TryAdd("SpatialReference", (string?)json["Sources"]![0]);
        if (name.Suffix == "bold")
        {
            json.TryAdd("RepetitionTime", measures[Measures.Tr.Name]);
            json.TryAdd("SkullStripped", job.Analysis.MasksSeries && (job.Mask is not null || job.Analysis.NamesMask));
        }
    }

    private static void ReplaceTexts(JsonNode? node, Dictionary<string, string> replacements)
    {
        if (node is JsonValue value && value.TryGetValue(out string? text) && replacements.TryGetValue(text, out string? replacement))
        {
            value.ReplaceText(replacement);
        }

        JsonNode?[] children = node switch { JsonObject members => [.. members.Select(member => member.Value)], JsonArray items => [.. items], _ => [] };
        Array.ForEach(children, child => ReplaceTexts(child, replacements));
    }

    // JsonNode.ReplaceWith serialises by reflection, which trimming breaks.
    private static void ReplaceText(this JsonValue value, string text) =>
        _ = value.Parent is JsonArray ? value.Parent[value.GetElementIndex()] = text : value.Parent![value.GetPropertyName()] = text;

    private static JsonObject Read(string path) => JsonNode.Parse(File.ReadAllText(path), documentOptions: Lenient)!.AsObject();

    private static void Write(string path, JsonObject json) => SharedFile.Write(path, JsonText.Format(writer => json.WriteTo(writer)));
}
