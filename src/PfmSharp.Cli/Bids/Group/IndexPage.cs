using System.Text;
using PfmSharp.Cli.CommandLine;
using static PfmSharp.IO.InertText;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>The study's front page: one table, with the runs that need a look on top. It has no script and loads nothing.</summary>
internal static class IndexPage
{
    private const string Style = """
        body { font: 14px/1.45 system-ui, sans-serif; margin: 2em; color: #1a1a1a; background: #fff }
        table { border-collapse: collapse } th, td { padding: .3em .6em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
        th { position: sticky; top: 0; background: #f2f2f2 } td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
        td.outlier { background: #ffd88a; font-weight: bold } td.outlier::before { content: "\25B2  " }
        tr.unfinished { background: #dcebf7 } tr.unfinished td:nth-child(3) { font-weight: bold }
        dt { font-family: monospace; float: left; clear: left; width: 14em } p { max-width: 60em }
        """;

    public static string Summary(List<GroupRow> rows) =>
        $"{Words.Count(rows.Count, "run")}: {string.Join(", ", rows.CountBy(row => row.Status).Select(status => $"{status.Value:N0} {status.Key}"))}; "
        + Words.Count(rows.Count(row => row.Outlying.Count > 0), "outlier");

    public static string For(Study study, List<GroupColumn> columns, List<GroupRow> rows, string table)
    {
        List<GroupColumn> measures = columns.FindAll(column => column.Text is null);
        var body = new StringBuilder();
        foreach (GroupRow row in rows.OrderBy(row => row.Status == GroupRow.Done).ThenBy(row => row.Outlying.Count == 0))
        {
            body.Append(Row(study, row, measures));
        }

        string settings = string.Concat(rows.Select(row => row.Record?.Settings).OfType<string>().Distinct().Select(text => $"<li><code>{Xml(text)}</code></li>"));
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head><meta charset="utf-8"><title>pfm: {Xml(Path.GetFileName(Path.TrimEndingDirectorySeparator(study.Out)))}</title><style>{Style}</style></head>
            <body>
            <h1>{Summary(rows)}</h1>
            <p>Unfinished runs and outliers come first. {Outliers.Rule} A mark asks for a look; it is no reason by itself to exclude a run.
            The same figures are in <a href="{table}">{table}</a>.</p>
            <table>
            <thead><tr><th>run</th><th>command</th><th>status</th>{string.Concat(measures.Select(column => $"<th title=\"{Xml(column.Description)}\">{column.Name.Replace('_', ' ')}</th>"))}<th>notes</th></tr></thead>
            <tbody>
            {body}</tbody>
            </table>
            <h2>Columns</h2>
            <dl>{string.Concat(measures.Select(column => $"<dt>{column.Name}</dt><dd>{Xml(column.Description)}</dd>"))}</dl>
            <h2>Settings</h2>
            <ul>{settings}</ul>
            <p>Made by PfmSharp {CommandContext.Version}: <code>{Xml(study.Context.CommandLine)}</code></p>
            </body>
            </html>

            """;
    }

    private static string Row(Study study, GroupRow row, List<GroupColumn> measures)
    {
        string Link(string? path, string text) => path is null || !File.Exists(path) ? Xml(text)
            : $"<a href=\"{string.Join('/', Study.Relative(study.Out, path).Split('/').Select(Uri.EscapeDataString))}\">{Xml(text)}</a>";
        string Cell(string measure) => $"<td class=\"number{(row.Outlying.Contains(measure) ? " outlier" : "")}\">{Figure(row[measure])}</td>";

        bool done = row.Status == GroupRow.Done;
        string notes = !done ? Xml(row.Note) : row.Record!.Warnings.Count == 0 ? ""
            : $"<details><summary>{Words.Count(row.Record.Warnings.Count, "warning")}</summary>{string.Join("<br>", row.Record.Warnings.Select(Xml))}</details>";
        return $"<tr{(done ? "" : " class=\"unfinished\"")}><td>{Link(done ? Path.Join(row.Job.Folder, row.Job.ReportName) : null, row.Job.Name)}</td>"
            + $"<td>{row.Job.Command.Name}</td><td>{Link(row.Job.LogPath, row.Status)}</td>{string.Concat(measures.Select(column => Cell(column.Name)))}<td>{notes}</td></tr>\n";
    }

    private static string Figure(double value) => !double.IsFinite(value) ? "" : Math.Abs(value) >= 1000 ? $"{value:N0}" : Math.Abs(value) >= 10 ? $"{value:0.#}" : $"{value:0.###}";
}
