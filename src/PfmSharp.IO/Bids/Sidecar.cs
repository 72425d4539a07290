using System.Text.Json;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Bids;

/// <summary>A number from a sidecar, and the file that it stands in.</summary>
internal sealed record SidecarValue(double Seconds, string File);

/// <summary>What the BIDS sidecars of an image say: its own, and those that it inherits from the folders above.</summary>
internal sealed class Sidecar
{
    /// <summary>The modality, session and subject folders lie between an image and the root of its study.</summary>
    private const int LevelsBelowRoot = 3;

    private readonly List<JsonRecord> records = [];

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
        files.ForEach(file => sidecar.Merge(JsonRecord.Read(file)));
        return sidecar;
    }

    /// <summary>The nearest of its files that has this field; null if none does.</summary>
    public JsonRecord? Holding(string field) => records.FindLast(record => record.Has(field));

    /// <summary>The files with the image's suffix and some of its entities: upper folders first, and in a folder the fewest entities first.</summary>
    private static List<string> Inherited(string stem)
    {
        var image = BidsName.Of(stem);
        var files = new List<string>();
        foreach (string folder in Folders(Path.GetDirectoryName(Path.GetFullPath(stem))!))
        {
            files.AddRange(
                from file in Directory.EnumerateFiles(folder, "*.json", new EnumerationOptions())
                let name = BidsName.Of(file)
                where name.Suffix == image.Suffix && name.AppliesTo(image) && file != Path.GetFullPath(stem + ".json") && File.Exists(file)
                orderby name.Parts.Length, file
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

    private static SidecarValue? Seconds(JsonRecord sidecar, string name)
    {
        if (!sidecar.Has(name) || sidecar[name].Json.ValueKind == JsonValueKind.Array)
        {
            return null;
        }

        string text = sidecar[name].Json.GetRawText();
        if (Numbers.Finite(text.Trim('"')) is not { } seconds)
        {
            throw new DatasetException(sidecar.Path, $"its {name}, {InertText.Excerpt(text)}, is not a number of seconds");
        }

        return new SidecarValue(seconds, sidecar.Path);
    }

    private void Merge(JsonRecord sidecar)
    {
        records.Add(sidecar);
        if (Seconds(sidecar, "RepetitionTime") is { } tr)
        {
            (RepetitionTime, VolumeTimingFile) = (tr, null);
        }
        else if (sidecar.Has("VolumeTiming"))
        {
            (RepetitionTime, VolumeTimingFile) = (null, sidecar.Path);
        }

        EchoTime = Seconds(sidecar, "EchoTime") ?? EchoTime;
    }
}
