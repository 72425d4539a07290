using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Text;

/// <summary>Reads a table's lines into a <see cref="TableParser"/>, as far as its use needs them, and works out which columns are chosen.</summary>
internal sealed class TableReader(DatasetName name, TableUse use)
{
    private const int LinesExamined = 200;
    private const int CharactersExamined = 1 << 20;

    /// <summary>Fewer regressors than this are read whole, so that the method can say what is wrong with them.</summary>
    private const int FewRegressors = 1000;

    private int[]? chosen;

    private bool ChoosesColumns => name.Columns is not null || use.Choose is not null;

    public TableParser Read(CancellationToken cancellation)
    {
        using var reader = new LineReader(name.Path, use.IsRecording, cancellation);
        List<Line> lines = FirstLines(reader);
        var warnings = new List<string>();
        var layout = TableLayout.OfPandas(name, lines, warnings) ?? TableLayout.Detect(name.Path, lines, warnings);
        var table = new TableParser(name.Path, layout, Sidecar.ColumnsOf(name.Path), ChoosesColumns) { Comments = reader.LeadingComments };
        table.Warnings.AddRange(warnings);
        bool isDataset = table.Comments.Contains(TextDataset.Tag);
        for (int n = layout.FirstData; (n < lines.Count ? lines[n] : reader.Next()) is { } line; n++)
        {
            table.AddRow(line);
            if (chosen is null && ChoosesColumns && table.ValueCount > Limits.ListValues)
            {
                table.Finish();
                table.KeepOnly(chosen = Columns(table));
            }

            CheckSize(table, isDataset);
        }

        table.Finish();
        return table;
    }

    /// <summary>The file's columns that are wanted, in the order asked for.</summary>
    public int[] Columns(TableParser table)
    {
        if (chosen is not null)
        {
            return chosen;
        }

        bool inline = name.IsInline;
        int[] columns = inline ? Selector.All(table.Rows) : Array.FindAll(Selector.All(table.Columns), column => !table.IsBlank(column));
        string[] Names() => table.Names.Length == 0 ? [] : Array.ConvertAll(columns, column => table.Names[column]);
        int[] Picked(int[] indices) => Array.ConvertAll(indices, index => columns[index]);
        if (name.Columns is not null)
        {
            columns = Picked(Selector.Resolve(name.Text, name.Columns, columns.Length, Names(), "column"));
        }
        else if (table.HasRowNumbers)
        {
            table.Warnings.Add("its first column has no name and only numbers the rows, so it was left out");
            columns = columns[1..];
        }

        return use.Choose is null || name.Transposed ? columns : Picked(use.Choose(Names(), columns.Length));
    }

    private List<Line> FirstLines(LineReader reader)
    {
        var lines = new List<Line>();
        int characters = 0;
        while (lines.Count < LinesExamined && (characters < CharactersExamined || lines.Count < 2) && reader.Next() is { } line)
        {
            lines.Add(line);
            characters += line.Text.Length;
        }

        return lines.Count > 0 ? lines : throw new DatasetException(name.Path, "holds no numbers");
    }

    private void CheckSize(TableParser table, bool isDataset)
    {
        if (table.ValueCount <= Limits.ListValues && chosen is null)
        {
            return;
        }

        int regressors = name.Transposed ? name.Rows is null ? table.Rows : 0 : chosen?.Length ?? table.Columns;
        if (!isDataset && use.RegressorScans is { } scans && regressors > Math.Max(scans, FewRegressors))
        {
            string count = name.Transposed ? $"over {regressors - 1:N0}" : $"{regressors:N0}";
            throw new DatasetException(
                name.Text, $"has {count} columns, and {scans} scans cannot fit that many regressors; choose some, as in '{name.FileName}[0..5]'");
        }

        bool mayBeTall = isDataset || use.IsRecording || name.Transposed || name.Rows is not null;
        if (!mayBeTall && table.Rows > Limits.Frames && (long)table.Rows * table.Columns > Limits.ListValues)
        {
            throw new DatasetException(
                name.Path, $"has more rows than the limit, {Limits.Frames} time points; if time runs along its rows, add ' to the name");
        }

        if (table.ValueCount > Limits.TableValues)
        {
            throw new DatasetException(name.Path, $"has more values than the limit, {Limits.TableValues:N0}; choose the columns that are needed");
        }
    }
}
