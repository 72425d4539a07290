using PfmSharp.Analyses.Inputs;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>Finds the files that fMRIPrep does not copy. The raw study usually holds the derivatives, or lies within them.</summary>
internal static class RawStudy
{
    private static readonly string[] Places = [".", "..", "../..", "sourcedata/raw", "sourcedata", "../sourcedata/raw", "../../sourcedata/raw"];

    public static IEnumerable<string> Folders(string source) => Places.Select(folder => Path.GetFullPath(Path.Join(source, folder)));

    /// <summary>A run's events file, by BIDS's inheritance; null if it has none.</summary>
    public static string? Events(string source, BoldRun run) => Folders(source)
        .Where(root => Directory.Exists(Path.Join(root, run.Folder.Split('/', '\\')[0])))
        .Select(root => Stimulus.Beside(Path.Join(root, run.Folder, Path.GetFileName(run.First.Path))))
        .FirstOrDefault(path => path is not null);
}
