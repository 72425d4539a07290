using System.Text.Json;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Writes a method's own figures and tables, for Assets/panels.js.</summary>
internal sealed class PanelData(Utf8JsonWriter json, List<string> omissions)
{
    /// <summary>Larger tables make a browser slow, and are better read in their files.</summary>
    private const int MostRows = 1000, MostCells = 12_000, LongestCell = 120;

    public void Write(Panel panel, long room)
    {
        json.WriteString("title", panel.Title);
        json.WriteString("caption", panel.Caption);
        switch (panel)
        {
            case TablePanel table:
                WriteTable(table, json.Written() + room);
                break;
            case ChartPanel chart:
                WriteChart(chart, json.Written() + room);
                break;
            case MatrixPanel matrix:
                WriteMatrix(matrix);
                break;
            case GalleryPanel gallery:
                json.WriteString("kind", "gallery");
                json.WriteStrings("maps", gallery.Maps);
                break;
        }
    }

    /// <summary>Of a long path or name, the end tells most.</summary>
    private static string Cell(string text) => InertText.OneLine(text.Length > LongestCell ? "…" + text[^LongestCell..] : text);

    private void WriteTable(TablePanel panel, long limit)
    {
        OutputTable table = panel.Table;
        int most = Math.Min(table.Rows.Length, Math.Min(MostRows, MostCells / Math.Max(1, table.Names.Length)));
        json.WriteString("kind", "table");
        json.WriteStrings("names", table.Names.Select(Cell));
        json.WriteStrings("meanings", table.Names.Select(name => Glossary.Of(name, table) ?? ""));
        int written = json.WriteObjects("rows", Enumerable.Range(0, most).TakeWhile(_ => json.Written() < limit), row =>
        {
            json.WriteStrings("cells", table.Rows[row].Cells.Select(Cell));
            RowLink link = panel.Link?.Invoke(row) ?? default;
            json.WriteFinite("time", link.Time);
            json.WriteFinite("place", link.Place);
            json.WriteString("map", link.Map);
        });
        Cut(panel, written, table.Total, "rows");
    }

    private void WriteChart(ChartPanel chart, long limit)
    {
        json.WriteString("kind", "chart");
        json.WriteString("xTitle", chart.XTitle);
        json.WriteString("yTitle", chart.YTitle);
        json.WriteBoolean("countsAlongX", chart.CountsAlongX);
        int written = json.WriteObjects("curves", chart.Curves.TakeWhile(_ => json.Written() < limit), curve =>
        {
            json.WriteString("label", Cell(curve.Label));
            json.WriteNumber("style", (int)curve.Style);
            json.WriteRounded("x", curve.X);
            json.WriteRounded("y", curve.Y);
        });
        Cut(chart, written, chart.Curves.Length, "curves");
        if (chart.Own is { } own)
        {
            WriteOwn(own);
        }
    }

    private void WriteOwn(MemberCurves own)
    {
        json.WriteStartObject("own");
        json.WriteRounded("x", own.X);
        json.WriteNumber("count", own.Y.Length);
        json.WriteBoolean("hasBand", own.Band.Length > 0);
        json.WriteBase64String("packed", Packing.Pack(writer =>
        {
            Array.ForEach(own.OfMember, curve => writer.Write7BitEncodedInt(curve + 1));
            foreach (float[] curve in own.Y.Concat(own.Band).Select(values => Array.ConvertAll(values, value => (float)value)))
            {
                Curves.Write(writer, curve, Curves.StepFor(curve, null, null, null));
            }
        }));
        json.WriteEndObject();
    }

    private void WriteMatrix(MatrixPanel matrix)
    {
        const int MostMatrixRows = 60;
        json.WriteString("kind", "matrix");
        json.WriteString("valueTitle", matrix.ValueTitle);
        json.WriteString("columnTitle", matrix.ColumnTitle);
        json.WriteStrings("columns", matrix.Columns.Select(Cell));
        int written = json.WriteObjects("rows", matrix.Rows.Zip(matrix.Values).Take(MostMatrixRows), row =>
        {
            json.WriteString("label", Cell(row.First));
            json.WriteRounded("values", row.Second);
        });
        Cut(matrix, written, matrix.Rows.Length, "rows");
    }

    private void Cut(Panel panel, int written, int total, string items)
    {
        if (written < total)
        {
            omissions.Add($"'{panel.Title}' shows the first {written:N0} of its {total:N0} {items}.");
            json.WriteString("omission", $"The first {written:N0} of {total:N0} {items}; the files hold all.");
        }
    }
}
