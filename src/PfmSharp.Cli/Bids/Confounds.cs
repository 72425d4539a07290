using System.IO.Enumeration;
using PfmSharp.Cli.Bids.Finding;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Bids;

/// <summary>Which columns of fMRIPrep's confounds to fit: named sets, names and patterns, in any mix.</summary>
internal sealed class Confounds
{
    private const string None = "none", Default = "motion6", CompCor = "acompcor", Share = "VarianceExplained";

    private const int CompCorComponents = 5;

    private static readonly string[] Motion = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"];

    private static readonly string[] Expansions = ["", "_derivative1", "_power2", "_derivative1_power2"];

    /// <summary>Families of columns of which a sound run may have none.</summary>
    private static readonly string[] MayBeAbsent = ["cosine00", Censoring.MotionMark + "00", Censoring.UnsteadyMark + "00"];

    public Confounds(Arguments arguments, StudyCommand command)
    {
        bool takesConfounds = command.Method.ConfoundFlag is not null;
        IEnumerable<string> given = arguments.Get(BidsFlags.Confounds).SelectMany(text => text.Split(',', StringSplitOptions.RemoveEmptyEntries));
        Items = [.. given.DefaultIfEmpty(takesConfounds ? Default : None)];
        if (!takesConfounds && !IsNone)
        {
            throw new UsageException($"{BidsFlags.Confounds}: pfm {command.Name} takes no confounds.");
        }

        if (Items.Length > 1 && Items.Contains(None))
        {
            throw new UsageException($"{BidsFlags.Confounds} {None} cannot be used together with columns.");
        }
    }

    public string[] Items { get; }

    public bool IsNone => Items is [None];

    /// <summary>Whether the choice depends on what the table's sidecar says.</summary>
    public bool UsesMetadata => Items.Contains(CompCor);

    /// <summary>The chosen columns of a run's table.</summary>
    public string[] Columns(BoldRun run, ConfoundTable? table, Log log)
    {
        if (IsNone)
        {
            return [];
        }

        if (table is null)
        {
            throw new RunException($"has no _desc-confounds_timeseries.tsv; {BidsFlags.Confounds} {None} does without.");
        }

        string[] columns = [.. Items.SelectMany(item => Columns(item, table, log)).Distinct()];
        if (Array.Find(columns, column => !table.Names.Contains(column)) is { } missing)
        {
            throw new DatasetException(
                run.Confounds!, $"has no column {InertText.Excerpt(missing)}, which {BidsFlags.Confounds} {string.Join(' ', Items)} needs");
        }

        return columns;
    }

    private static IEnumerable<string> Columns(string item, ConfoundTable table, Log log) => item switch
    {
        "motion6" => Motion,
        "motion24" => Motion.SelectMany(name => Expansions.Select(expansion => name + expansion)),

        // fMRIPrep finds the components after a high-pass filter, so its cosines belong with them.
        CompCor => [.. CombinedComponents(table, log).Take(CompCorComponents), .. Matching("cosine*", table.Names)],
        _ when item.Contains('*') && Matching(item, MayBeAbsent).Any() => Matching(item, table.Names),
        _ => Matching(item, table.Names).DefaultIfEmpty(item),
    };

    /// <summary>fMRIPrep 20 numbers the components of its three masks in one series, and only the sidecar tells them apart.</summary>
    private static string[] CombinedComponents(ConfoundTable table, Log log)
    {
        string[] all = [.. Matching("a_comp_cor_*", table.Names).DefaultIfEmpty("a_comp_cor_00")];
        var sidecar = Sidecar.Of(table.Path);
        JsonRecord? About(string column) => sidecar.Holding(column)?[column];
        if (!Array.Exists(all, column => About(column)?.Has("Mask") == true))
        {
            log.Warn($"no sidecar says which mask each a_comp_cor column comes from, so {CompCor} takes the first {CompCorComponents}");
            return all;
        }

        string[] combined = Array.FindAll(all, column => About(column) is { } about && IsCombined(about));
        if (combined.Length == 0)
        {
            throw new DatasetException(sidecar.Files[^1], $"lists no a_comp_cor column whose Mask is 'combined', which {CompCor} needs");
        }

        // The order is stable, so columns without the figure stay as they are.
        return [.. combined.OrderByDescending(column => Numbers.Finite(About(column) is { } about && about.Has(Share) ? about[Share].Json.ToString() : null))];
    }

    private static bool IsCombined(JsonRecord about) =>
        "combined".Equals(about.OptionalText("Mask"), StringComparison.OrdinalIgnoreCase)
        && !(about.Has("Retained") && about["Retained"].Json.ToString() is "False" or "false");

    private static IEnumerable<string> Matching(string pattern, IEnumerable<string> names) =>
        names.Where(name => FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false));
}
