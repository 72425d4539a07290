using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>Finds the runs in fMRIPrep's output, by their names alone.</summary>
/// <param name="root">See <see cref="Root"/>.</param>
/// <param name="arguments">For the filters.</param>
/// <param name="log">For warnings.</param>
internal sealed class Discovery(string root, Arguments arguments, Log log)
{
    private const int NamesShown = 12;

    /// <summary>The folder that holds the subjects. Before version 21 fMRIPrep put them one level down.</summary>
    public static string Root(string given)
    {
        if (!Directory.Exists(given))
        {
            throw new RunException($"{given}: no such folder.");
        }

        string older = Path.Join(given, "fmriprep");
        return Subfolders(given, "sub-").Count == 0 && Directory.Exists(older) ? older : given;
    }

    /// <summary>The runs that the command line selects, in the order of their names.</summary>
    /// <param name="joinEchoes">Whether the echoes of a run are analysed together.</param>
    public List<BoldRun> Find(bool joinEchoes)
    {
        string? filterFile = arguments.Get(BidsFlags.FilterFile);
        EntityFilter? filter = filterFile is null ? null : new EntityFilter(filterFile);
        List<BoldRun> runs =
        [
            .. from subject in Subjects()
               from session in Subfolders(subject, "ses-").Prepend(subject)
               from run in new RunFolder(root, Path.Join(session, "func")).Runs(joinEchoes, filter)
               orderby run.Name
               select run,
        ];
        if (runs.Count == 0 && !arguments.Has(BidsFlags.Only))
        {
            throw new RunException(filterFile is null
                ? $"{root}: found no preprocessed run, such as sub-01/func/sub-01_task-rest_desc-preproc_bold.nii.gz. DERIVATIVES is fMRIPrep's output."
                : $"{BidsFlags.FilterFile} {filterFile} matches no run in {arguments.Positionals[0]}.");
        }

        runs = Select(runs, BidsFlags.Only, "", run => run.Name);
        runs = Select(runs, BidsFlags.Sessions, "ses-", run => run.First["ses"]);
        runs = Select(runs, BidsFlags.Tasks, "task-", run => run.First["task"]);
        return Select(runs, BidsFlags.Spaces, "space-", run => run.Space, SpaceChoice.Holds);
    }

    private static List<string> Subfolders(string folder, string prefix) =>
        [.. Directory.EnumerateDirectories(folder, prefix + "*").Order(StringComparer.Ordinal)];

    private static string Listed(string[] names) => string.Join(", ", names.Take(NamesShown)) + (names.Length > NamesShown ? ", ..." : "");

    private List<string> Subjects()
    {
        List<string> subjects = Select(Subfolders(root, "sub-"), BidsFlags.Participants, "sub-", Path.GetFileName, IsOfSubject);

        // A task of a job array lists only its own subject's folders.
        var named = arguments.Get(BidsFlags.Only).Select(name => name.Split('_')[0]).ToHashSet();
        subjects.RemoveAll(folder => named.Count > 0 && !named.Contains(Path.GetFileName(folder)));

        string[] empty = [.. subjects.Where(folder => !Directory.EnumerateFileSystemEntries(folder).Any()).Select(folder => Path.GetFileName(folder))];
        if (empty.Length > 0)
        {
            log.Warn($"these folders are empty, as those of DataLad's subdatasets are until they are fetched: {Listed(empty)}");
        }

        return subjects;

        static bool IsOfSubject(string folder, string label) => Path.GetFileName(folder) == "sub-" + label;
    }

    /// <summary>The items that match any of the flag's labels. A label that matches nothing is an error, since it is most likely mistyped.</summary>
    private List<T> Select<T>(List<T> items, Flag<string[]> flag, string prefix, Func<T, string?> labelOf, Func<T, string, bool>? matches = null)
    {
        matches ??= (item, label) => labelOf(item) == label;
        string[] labels = Array.ConvertAll(arguments.Get(flag), label => label.StartsWith(prefix, StringComparison.Ordinal) ? label[prefix.Length..] : label);
        if (Array.Find(labels, label => !items.Exists(item => matches(item, label))) is { } unknown)
        {
            string[] known = [.. items.Select(labelOf).OfType<string>().Distinct()];
            throw new RunException($"{flag} {unknown} matches no run in {arguments.Positionals[0]}. Found: {(known.Length == 0 ? "none" : Listed(known))}.");
        }

        return labels.Length == 0 ? items : items.FindAll(item => Array.Exists(labels, label => matches(item, label)));
    }
}
