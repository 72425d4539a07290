using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>The runs of one <c>func</c> folder, each with its mask and confounds. The time grows only with the number of files.</summary>
internal sealed class RunFolder
{
    /// <summary>What a run's echoes and parts add to a name, and the mask's name therefore lacks.</summary>
    private static readonly string[] NotInMask = ["desc", "echo", "part"];

    /// <summary>The same with what resampling adds, for the confounds.</summary>
    private static readonly string[] NotInConfounds = [.. NotInMask, "space", "cohort", "res", "den", "hemi"];

    private readonly string relative;
    private readonly BidsName[] files;
    private readonly ILookup<string, BidsName> masks, confounds;

    public RunFolder(string root, string folder)
    {
        relative = Path.GetRelativePath(root, folder);
        string[] paths = Directory.Exists(folder) ? Directory.GetFiles(folder) : [];
        files = [.. paths.Order(StringComparer.Ordinal).Select(BidsName.Of).Where(name => name.IsOfSubject)];
        masks = files
            .Where(file => file is { Suffix: "mask", Extension: ".nii" or ".nii.gz" } && file["desc"] == "brain")
            .ToLookup(file => file.Without(NotInMask));
        confounds = files
            .Where(file => file is { Suffix: "timeseries" or "regressors", Extension: ".tsv" } && file["desc"] == "confounds")
            .ToLookup(file => file.Without(NotInConfounds));
    }

    /// <param name="joinEchoes">Whether the echoes of a run are analysed together.</param>
    /// <param name="filter">Null takes all images.</param>
    public IEnumerable<BoldRun> Runs(bool joinEchoes, EntityFilter? filter) =>
        from image in files
        where IsPreprocessedRun(image) && filter?.Holds(image) != false
        group image by image.Without("desc", "echo") into acquisition
        from run in SplitByEcho(acquisition.Key, [.. acquisition], joinEchoes)
        let first = run.Images[0]
        select new BoldRun(run.Name, run.Images, relative)
        {
            Mask = first.Extension is ".nii" or ".nii.gz" ? Closest(first, masks[first.Without(NotInMask)]) : null,
            Confounds = Closest(first, confounds[first.Without(NotInConfounds)]),
        };

    // Surface series have no desc. Other descs, such as smoothAROMAnonaggr, are denoised already.
    private static bool IsPreprocessedRun(BidsName file) => file.Suffix == "bold" && file["part"] is null or "mag" && file.Extension switch
    {
        ".nii" or ".nii.gz" => file["desc"] == "preproc",
        ".func.gii" or ".dtseries.nii" => file["desc"] is null or "preproc",
        _ => false,
    };

    /// <summary>The echoes together where they can be; else their combination where there is one; else each echo on its own.</summary>
    private static IEnumerable<(string Name, BidsName[] Images)> SplitByEcho(string name, BidsName[] images, bool joinEchoes)
    {
        BidsName[] combined = Array.FindAll(images, image => image["echo"] is null);
        BidsName[] echoes = [.. images.Except(combined).OrderBy(image => image["echo"]!.Length)];
        if (joinEchoes && echoes.Length > 1)
        {
            return [(name, echoes)];
        }

        return combined.Length > 0 ? [(name, combined)] : echoes.GroupBy(echo => echo.Without("desc")).Select(echo => (echo.Key, echo.ToArray()));
    }

    /// <summary>The candidates are equal in all other entities: the motion of a similar run would be worse than none.</summary>
    private static string? Closest(BidsName image, IEnumerable<BidsName> candidates) =>
        candidates.MaxBy(file => (file.Entities.Count(image.Entities.Contains), file.Suffix != "regressors"))?.Path;
}
