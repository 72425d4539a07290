using System.Text;
using System.Text.Json;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Bids;

/// <summary>A number from a sidecar, and the file that it stands in.</summary>
internal sealed record SidecarValue(double Seconds, string File);

/// <summary>What the BIDS sidecars of an image say: its own, and those that it inherits from the folders above.</summary>
internal sealed class Sidecar
{
    /// <summary>The modality, session and subject folders lie between an image and the root of its study.</summary>
    private const int LevelsBelowRoot = 3;

    private Sidecar(List<string> files) => Files = files;

    /// <summary>Those that apply, the most general first.</summary>
    public IReadOnlyList<string> Files { get; }

    public SidecarValue? RepetitionTime { get; private set; }

    public SidecarValue? EchoTime { get; private set; }

    /// <summary>The file that lists a time for each volume in place of a TR.</summary>
    public string? VolumeTimingFile { get; private set; }

    public static Sidecar Of(Dataset dataset) => dataset.Header.MayHaveSidecar ? Of(dataset.Header.Files[0]) : new Sidecar([]);

    public static Sidecar Of(string image)
    {
        string stem = Extensions.Stem(image);
        string own = stem + ".json";
        var files = Path.GetFileName(stem).StartsWith("sub-", StringComparison.Ordinal) ? Inherited(stem) : [];
        if (File.Exists(own))
        {
            files.Add(own);
        }

        var sidecar = new Sidecar(files);
        files.ForEach(file => FileErrors.WhileReading(file, () => sidecar.Merge(file)));
        return sidecar;
    }

    /// <summary>The files with the image's suffix and some of its entities: upper folders first, and in a folder the fewest entities first.</summary>
    private static List<string> Inherited(string stem)
    {
        string[] parts = Path.GetFileName(stem).Split('_');
        var files = new List<string>();
        foreach (string folder in Folders(Path.GetDirectoryName(Path.GetFullPath(stem))!))
        {
            files.AddRange(
                from file in Directory.EnumerateFiles(folder, "*.json", new EnumerationOptions())
                let entities = Path.GetFileNameWithoutExtension(file).Split('_')
                where entities[^1] == parts[^1] && entities.All(parts.Contains) && file != Path.GetFullPath(stem + ".json") && File.Exists(file)
                orderby entities.Length, file
                select file);
        }

        return files;
    }

    /// <summary>From the study's root down to <paramref name="own"/>; only that one if no root is in sight.</summary>
    private static List<string> Folders(string own)
    {
        var folders = new List<string>();
        bool belowWasSubject = false;
        for (string? folder = own; folder is not null && folders.Count <= LevelsBelowRoot && Directory.Exists(folder); folder = Path.GetDirectoryName(folder))
        {
            folders.Insert(0, folder);
            if (belowWasSubject || File.Exists(Path.Join(folder, "dataset_description.json")))
            {
                return folders;
            }

            belowWasSubject = Path.GetFileName(folder).StartsWith("sub-", StringComparison.Ordinal);
        }

        return Directory.Exists(own) ? [own] : [];
    }

    private static SidecarValue? Seconds(string file, JsonElement root, string name)
    {
        if (!root.TryGetProperty(name, out var value) || value.ValueKind is JsonValueKind.Null or JsonValueKind.Array)
        {
            return null;
        }

        return Numbers.Finite(value.GetRawText().Trim('"')) is { } seconds
            ? new SidecarValue(seconds, file)
            : throw new DatasetException(file, $"its {name}, {InertText.Excerpt(value.GetRawText())}, is not a number of seconds");
    }

    private bool Merge(string file)
    {
        // The reader takes off a byte order mark, and reads the UTF-16 that PowerShell writes.
        using var text = new StreamReader(new MemoryStream(InputFile.Inspect(file).ReadHeaderFile()), Encoding.UTF8);
        try
        {
            using var document = JsonDocument.Parse(text.ReadToEnd(), new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            var root = document.RootElement;
            var tr = Seconds(file, root, "RepetitionTime");
            bool uneven = tr is null && root.TryGetProperty("VolumeTiming", out _);
            VolumeTimingFile = uneven ? file : tr is null ? VolumeTimingFile : null;
            RepetitionTime = uneven ? null : tr ?? RepetitionTime;
            EchoTime = Seconds(file, root, "EchoTime") ?? EchoTime;
            return true;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string where = error is JsonException { LineNumber: { } line } ? $" (line {line + 1})" : "";
            throw new DatasetException(file, $"the sidecar is not a valid JSON object{where}", error);
        }
    }
}
