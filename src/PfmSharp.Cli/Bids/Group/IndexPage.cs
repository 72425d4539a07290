using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;
using static PfmSharp.IO.InertText;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>The study's front page: a table for each command, with the runs that need a look on top. It has no script and loads nothing.</summary>
internal static class IndexPage
{
    public const string Name = "index.html";

    private const string Style = """
        body { font: 14px/1.45 system-ui, sans-serif; margin: 1.2em; color: #1a1a1a; background: #fff; print-color-adjust: exact }
        table { border-collapse: collapse; font-size: 12.5px }
        th, td { padding: .3em .4em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
        th { position: sticky; top: 0; background: #f2f2f2; vertical-align: bottom; font-size: 11.5px }
        .number { text-align: right; font-variant-numeric: tabular-nums } td.number, td.status { white-space: nowrap }
        td.run { min-width: 15em } td.notes { min-width: 9em } td.run, td.notes, code { overflow-wrap: anywhere }
        td.outlier { background: #ffd88a; font-weight: bold } td.outlier::before { content: "\25B2  " }
        tr.unfinished { background: #dcebf7 } tr.unfinished td.status { font-weight: bold }
        dt { font-family: monospace; float: left; clear: left; width: 18em } dd { margin-left: 18em } p { max-width: 60em }
        """;

    /// <summary>A run is done when every command is done on it, and otherwise has the status of the first that is not.</summary>
    public static string Summary(List<GroupRow> rows)
    {
        var runs = rows.GroupBy(row => row.Job.Name).ToList();
        IEnumerable<string> statuses = runs
            .CountBy(run => run.FirstOrDefault(row => row.Status != GroupRow.Done)?.Status ?? GroupRow.Done)
            .Select(status => $"{status.Value:N0} {status.Key}");
        int outliers = runs.Count(run => run.Any(row => row.Outlying.Count > 0));
        return $"{Words.Count(runs.Count, "run")}: {string.Join(", ", statuses)}; {Words.Count(outliers, "outlier")}";
    }

    /// <summary>The page's relative address, for a report in one of the study's folders.</summary>
    public static string AddressFrom(Study study, string folder) => Address(folder, Path.Join(study.Out, Name));

    /// <summary>It links to the group's files that are there now.</summary>
    public static void Write(Study study, List<GroupColumn> columns, List<GroupRow> rows, string table)
    {
        using var files = new OutputSet(overwrite: true, study.Context.Provenance, study.Context.Cancellation);
        files.PlanFile(Path.Join(study.Out, Name)).WriteText(For(study, columns, rows, table));
        files.Commit();
    }

    private static string For(Study study, List<GroupColumn> columns, List<GroupRow> rows, string table)
    {
        List<GroupColumn> measures = columns.FindAll(column => column.Text is null);
        IEnumerable<string> tables = rows.GroupBy(row => row.Job.Command.Name).Select(same => Table(study, same.Key, [.. same], measures));
        IEnumerable<string> settings = rows.Select(row => row.Record?.Settings).OfType<string>().Distinct();
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <title>pfm: {Xml(Path.GetFileName(Path.TrimEndingDirectorySeparator(study.Out)))}</title>
            <style>{Style}</style>
            </head>
            <body>
            <h1>{Summary(rows)}</h1>
            <p>Unfinished runs and outliers come first. {Outliers.Rule} A mark asks for a look; it is no reason by itself to exclude a run.
            The same figures are in <a href="{table}">{table}</a>.</p>
            {string.Concat(tables)}<h2>The group's results</h2>
            <ul>{string.Concat(GroupFiles(study, rows, table).Select(path => $"<li>{Link(study, path, FileReference.Relative(study.Out, path))}</li>"))}</ul>
            <h2>Columns</h2>
            <dl>{string.Concat(measures.Select(column => $"<dt>{column.Name}</dt><dd>{Xml(column.Description)}</dd>"))}</dl>
            <h2>Settings</h2>
            <ul>{string.Concat(settings.Select(text => $"<li><code>{Xml(text)}</code></li>"))}</ul>
            <p>Made by PfmSharp {CommandContext.Version}: <code>{Xml(study.Context.CommandLine)}</code></p>
            </body>
            </html>

            """;
    }

    /// <summary>The reports, the tables and the mean maps, without their sidecars, and without those that are older than a run.</summary>
    private static IEnumerable<string> GroupFiles(Study study, List<GroupRow> rows, string table)
    {
        string[] folders = [.. RunSet.Of(rows).Select(set => Path.GetDirectoryName(set.Root(study))!).Distinct().Where(Directory.Exists)];
        IEnumerable<string> Among(string[] places, string pattern) => places
            .SelectMany(folder => Directory.EnumerateFiles(folder, pattern))
            .Where(path => Path.GetExtension(path) != ".json")
            .Order(StringComparer.Ordinal);
        string[] files = [.. Among(folders, "*_report.html"), .. Among([study.Out], "group*.tsv"), .. Among(folders, "*_map.*")];
        DateTime lastRun = rows.Max(row => File.GetLastWriteTimeUtc(row.Job.RecordPath));
        DateTime written = File.GetLastWriteTimeUtc(Path.Join(study.Out, table));
        string[] stale = Array.FindAll(files, path => File.GetLastWriteTimeUtc(path) < lastRun && lastRun <= written);
        if (stale.Length > 0 && !study.Arguments.Has(BidsFlags.Networks))
        {
            study.Log.Warn($"{Name} leaves out {string.Join(", ", stale.Select(Path.GetFileName))}: runs have been analysed since; {BidsFlags.Networks} renews the networks");
        }

        return files.Except(stale);
    }

    /// <summary>Null for a file that is not there.</summary>
    private static string? Link(Study study, string path, string text) =>
        File.Exists(path) ? $"<a href=\"{Address(study.Out, path)}\">{Xml(text)}</a>" : null;

    /// <summary>With only the measures that this command gives.</summary>
    private static string Table(Study study, string command, List<GroupRow> rows, List<GroupColumn> all)
    {
        List<GroupColumn> measures = all.FindAll(column => rows.Exists(row => double.IsFinite(row[column.Name])));
        string Heading(GroupColumn column) => $"<th class=\"number\" title=\"{Xml(column.Description)}\">{column.Name.Replace('_', ' ')}</th>";
        IEnumerable<GroupRow> ordered = rows.OrderBy(row => row.Status == GroupRow.Done).ThenBy(row => row.Outlying.Count == 0);
        return $"""
            <h2>{command}: {Summary(rows)}</h2>
            <table>
            <thead><tr><th>run and its report</th><th>status</th><th>log</th>{string.Concat(measures.Select(Heading))}<th>notes</th></tr></thead>
            <tbody>
            {string.Concat(ordered.Select(row => Row(study, row, measures)))}</tbody>
            </table>

            """;
    }

    private static string Row(Study study, GroupRow row, List<GroupColumn> measures)
    {
        string Cell(GroupColumn column) =>
            $"<td class=\"number{(row.Outlying.Contains(column.Name) ? " outlier" : "")}\">{Figure(row[column.Name])}</td>";

        bool done = row.Status == GroupRow.Done;
        string? report = done ? Link(study, Path.Join(row.Job.Folder, row.Job.ReportName), row.Job.Name) : null;
        return $"<tr{(done ? "" : " class=\"unfinished\"")}><td class=\"run\">{report ?? Xml(row.Job.Name)}</td>"
            + $"<td class=\"status\">{row.Status}</td><td>{Link(study, row.Job.LogPath, "log")}</td>{string.Concat(measures.Select(Cell))}"
            + $"<td class=\"notes\">{(done ? Warnings(row.Record!.Warnings) : Xml(row.Note))}</td></tr>\n";
    }

    private static string Warnings(List<string> warnings) => warnings.Count == 0 ? ""
        : $"<details><summary>{Words.Count(warnings.Count, "warning")}</summary>{string.Join("<br>", warnings.Select(Xml))}</details>";

    private static string Address(string folder, string path) =>
        string.Join('/', FileReference.Relative(folder, path).Split('/').Select(Uri.EscapeDataString));

    private static string Figure(double value) => Math.Abs(value) switch
    {
        double.NaN or double.PositiveInfinity => "",
        >= 1000 => $"{value:N0}",
        >= 10 => $"{value:0.#}",
        _ => $"{value:0.###}",
    };
}
