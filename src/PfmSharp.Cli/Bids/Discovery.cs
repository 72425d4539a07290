using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Bids;

/// <summary>Finds the runs in fMRIPrep's output, by their names alone.</summary>
internal static class Discovery
{
    private const int NamesShown = 12;

    /// <summary>What resampling adds to a name, and the confounds' name therefore lacks.</summary>
    private static readonly string[] NotInConfounds = ["desc", "echo", "part", "space", "cohort", "res", "den", "hemi"];

    /// <summary>The folder that holds the subjects. Before version 21 fMRIPrep put them one level down.</summary>
    public static string Root(string given)
    {
        string older = Path.Join(given, "fmriprep");
        return !Directory.Exists(given) ? throw new RunException($"{given}: no such folder.")
            : Subfolders(given, "sub-").Count == 0 && Directory.Exists(older) ? older
            : given;
    }

    /// <summary>The runs that the command line selects, in the order of their names.</summary>
    /// <param name="root">See <see cref="Root"/>.</param>
    /// <param name="arguments">For the filters.</param>
    /// <param name="joinEchoes">Whether the echoes of a run are analysed together.</param>
    public static List<BoldRun> Find(string root, Arguments arguments, bool joinEchoes)
    {
        List<string> names = [.. arguments.Get(BidsFlags.Only)];
        List<string> subjects = Select(
            Subfolders(root, "sub-"), arguments, BidsFlags.Participants, "sub-", (folder, label) => Path.GetFileName(folder) == "sub-" + label, Path.GetFileName);

        // A task of a job array lists only its own subject's folders.
        subjects.RemoveAll(folder => names.Count > 0 && !names.Exists(name => name.StartsWith(Path.GetFileName(folder) + "_", StringComparison.Ordinal)));
        List<BoldRun> runs =
        [
            .. from subject in subjects
               from session in Subfolders(subject, "ses-").Prepend(subject)
               from run in RunsIn(root, Path.Join(session, "func"), joinEchoes)
               orderby run.Name
               select run,
        ];
        if (runs.Count == 0 && names.Count == 0)
        {
            throw new RunException($"{root}: found no preprocessed run, such as sub-01/func/sub-01_task-rest_desc-preproc_bold.nii.gz. DERIVATIVES is fMRIPrep's output.");
        }

        runs = Select(runs, arguments, BidsFlags.Only, "", (run, name) => run.Name == name, run => run.Name);
        runs = Select(runs, arguments, BidsFlags.Sessions, "ses-", (run, label) => run.First["ses"] == label, run => run.First["ses"]);
        runs = Select(runs, arguments, BidsFlags.Tasks, "task-", (run, label) => run.First["task"] == label, run => run.First["task"]);
        return Select(runs, arguments, BidsFlags.Spaces, "space-", IsInSpace, run => run.Space);
    }

    /// <summary>A space is written as for fMRIPrep's --output-spaces: <c>MNI152NLin6Asym:res-2</c>.</summary>
    private static bool IsInSpace(BoldRun run, string space)
    {
        string[] parts = space.Split(':');
        return run.Space == parts[0] && parts[1..].All(part => run.First.Entities.Any(entity => $"{entity.Key}-{entity.Value}" == part));
    }

    /// <summary>The items that match any of the flag's labels. A label that matches nothing is an error, since it is most likely mistyped.</summary>
    private static List<T> Select<T>(List<T> items, Arguments arguments, Flag<string[]> flag, string prefix, Func<T, string, bool> matches, Func<T, string?> labelOf)
    {
        List<string> labels = [.. arguments.Get(flag).Select(label => label.StartsWith(prefix, StringComparison.Ordinal) ? label[prefix.Length..] : label)];
        if (labels.Find(label => !items.Exists(item => matches(item, label))) is { } unknown)
        {
            string[] known = [.. items.Select(labelOf).OfType<string>().Distinct()];
            string found = known.Length == 0 ? "none" : string.Join(", ", known.Take(NamesShown)) + (known.Length > NamesShown ? ", ..." : "");
            throw new RunException($"{flag} {unknown} matches no run in {arguments.Positionals[0]}. Found: {found}.");
        }

        return labels.Count == 0 ? items : items.FindAll(item => labels.Exists(label => matches(item, label)));
    }

    private static List<string> Subfolders(string folder, string prefix) => [.. Directory.EnumerateDirectories(folder, prefix + "*").Order(StringComparer.Ordinal)];

    private static IEnumerable<BoldRun> RunsIn(string root, string folder, bool joinEchoes)
    {
        BidsName[] files = Directory.Exists(folder) ? [.. Directory.GetFiles(folder).Order(StringComparer.Ordinal).Select(BidsName.Of).Where(name => name.IsOfSubject)] : [];
        return
            from acquisition in files.Where(IsPreprocessedRun).GroupBy(file => file.Without("desc", "echo"))
            from run in SplitByEcho(acquisition.Key, [.. acquisition], joinEchoes)
            select new BoldRun(run.Name, run.Images, Path.GetRelativePath(root, folder))
            {
                Mask = MaskOf(run.Images[0], files),
                Confounds = ConfoundsOf(run.Images[0], files),
            };
    }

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
        return joinEchoes && echoes.Length > 1 ? [(name, echoes)]
            : combined.Length > 0 ? [(name, combined)]
            : echoes.GroupBy(echo => echo.Without("desc")).Select(echo => (echo.Key, echo.ToArray()));
    }

    private static string? MaskOf(BidsName image, BidsName[] files) => image.Extension is not (".nii" or ".nii.gz") ? null : Closest(
        image, files.Where(file => file is { Suffix: "mask", Extension: ".nii" or ".nii.gz" } && file["desc"] == "brain"), ["desc", "echo", "part"]);

    private static string? ConfoundsOf(BidsName image, BidsName[] files) => Closest(
        image, files.Where(file => file is { Suffix: "timeseries" or "regressors", Extension: ".tsv" } && file["desc"] == "confounds"), NotInConfounds);

    /// <summary>All other entities must be equal: the motion of a similar run would be worse than none.</summary>
    private static string? Closest(BidsName image, IEnumerable<BidsName> candidates, string[] ignored) => candidates
        .Where(file => file.Without(ignored) == image.Without(ignored))
        .MaxBy(file => (file.Entities.Count(image.Entities.Contains), file.Suffix != "regressors"))?.Path;
}
