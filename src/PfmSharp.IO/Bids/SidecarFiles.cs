using PfmSharp.IO.Names;

namespace PfmSharp.IO.Bids;

/// <summary>Finds the JSON files that describe a file, by BIDS's principle of inheritance.</summary>
internal static class SidecarFiles
{
    private const string Json = ".json";

    /// <summary>The modality, session and subject folders lie between an image and the root of its study.</summary>
    private const int LevelsBelowRoot = 3;

    /// <summary>The most general first.</summary>
    public static List<string> Of(string path)
    {
        bool isSidecar = Extensions.Has(path, Json);
        string stem = isSidecar ? path[..^Json.Length] : Extensions.Stem(path);
        var name = BidsName.Of(stem + Json);
        List<string> files = name.Entities is [("sub" or "task", _), ..] ? Inherited(name) : [];

        // Beside x.func.gii older fMRIPrep wrote x.func.json, and beside x.tsv we write x.tsv.json.
        string[] own = isSidecar ? [] : [stem + Json, Path.ChangeExtension(Extensions.WithoutGz(path), Json), path + Json];
        files.AddRange(isSidecar ? [path] : Array.FindAll(own, Path.Exists).Distinct());
        return files;
    }

    /// <summary>The sidecars of the same run's other derivatives in its folder, the preprocessed volumes first.</summary>
    public static IEnumerable<string> OfSameRun(string path)
    {
        var run = BidsName.Of(path);
        return !run.IsOfSubject ? [] :
            from name in FolderIndex.Of(FolderOf(path)).OfSameRun(run)
            orderby name["desc"] != "preproc", name.Path
            select name.Path;
    }

    private static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path))!;

    /// <summary>The others with its suffix and some of its entities: upper folders first, and in a folder the fewest entities first.</summary>
    private static List<string> Inherited(BidsName own) =>
    [
        .. Folders(FolderOf(own.Path)).SelectMany(folder =>
            from name in FolderIndex.Of(folder).ApplyingTo(own)
            where name.Path != Path.GetFullPath(own.Path)
            orderby name.Parts.Length, name.Path
            select name.Path),
    ];

    /// <summary>From the study's root down to <paramref name="own"/>; only that one if no root is in sight.</summary>
    public static List<string> Folders(string own)
    {
        var folders = new List<string>();
        bool belowWasSubject = false;
        for (string? folder = own; Directory.Exists(folder) && folders.Count <= LevelsBelowRoot; folder = Path.GetDirectoryName(folder))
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
}
