using PfmSharp.IO.Names;

namespace PfmSharp.IO.Text;

/// <summary>The finite numbers of a text file or of inline text, after its selectors and any transposition.</summary>
internal sealed class TextTable
{
    private const int NamesShown = 4;

    private readonly double[] values;

    private TextTable(DatasetName name, TableParser source, int[] rows, int[] columns)
    {
        // Inline text lists columns, so its parser holds the transpose.
        bool inline = name.IsInline;
        (Rows, Columns) = name.Transposed ? (columns.Length, rows.Length) : (rows.Length, columns.Length);
        values = new double[rows.Length * columns.Length];
        var missing = new bool[columns.Length];
        for (int r = 0; r < rows.Length; r++)
        {
            for (int c = 0; c < columns.Length; c++)
            {
                var (row, column) = inline ? (columns[c], rows[r]) : (rows[r], columns[c]);
                double value = source[row, column];
                if (value == TableParser.Missing)
                {
                    (value, missing[c]) = (0, true);
                    MissingCells++;
                }

                values[name.Transposed ? (c * Columns) + r : (r * Columns) + c] = double.IsNaN(value) ? throw source.Fault(row, column) : value;
            }
        }

        string[] names = source.Names.Length == 0 ? [] : Array.ConvertAll(columns, column => source.Names[column]);
        Names = name.Transposed ? [] : names;
        MissingColumns = MissingCells == 0 ? []
            : Array.ConvertAll(Array.FindAll(Selector.All(columns.Length), c => missing[c]), c => names.Length > 0 ? names[c] : $"column {columns[c]}");
        (int[] down, int[] across) = inline ? (rows, columns) : Places(source, rows, columns);
        (RowPlaces, ColumnPlaces) = name.Transposed ? (across, down) : (down, across);
        Comments = source.Comments;
        Warnings = source.Warnings;
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>One for each column, or none.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>For each row, its place among the file's values along that direction.</summary>
    public int[] RowPlaces { get; }

    /// <summary>The same for each column.</summary>
    public int[] ColumnPlaces { get; }

    /// <summary>How many cells said <c>n/a</c>. They hold 0.</summary>
    public int MissingCells { get; }

    /// <summary>The columns of the file that those cells are in.</summary>
    public IReadOnlyList<string> MissingColumns { get; }

    /// <summary>The comment lines at the top, where AFNI keeps its headers.</summary>
    public string Comments { get; }

    /// <summary>Guesses that were needed; each lacks the file's name.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Row by row.</summary>
    public ReadOnlySpan<double> Values => values;

    public double this[int row, int column] => values[(row * Columns) + column];

    public string DescribeMissing() =>
        $"n/a in {MissingCells:N0} cell{(MissingCells == 1 ? "" : "s")} of {string.Join(", ", MissingColumns.Take(NamesShown))}"
        + (MissingColumns.Count > NamesShown ? $" and {MissingColumns.Count - NamesShown} more columns" : "");

    public static TextTable Read(DatasetName name, bool isRecording, CancellationToken cancellation)
    {
        if (name.Range is not null)
        {
            throw new DatasetException(name.Text, "a <range> applies to images, not to text tables");
        }

        bool inline = name.IsInline;
        var source = inline ? TableParser.FromInline(name.Text, name.Path[DatasetName.InlinePrefix.Length..])
            : TableParser.FromFile(name.Path, mayBeTall: isRecording || name.Transposed || name.Rows is not null, cancellation);
        var (rowCount, columnCount) = inline ? (source.Columns, source.Rows) : (source.Rows, source.Columns);
        int[] columns = inline ? Selector.All(columnCount) : Array.FindAll(Selector.All(columnCount), column => !source.IsBlank(column));
        if (name.Columns is not null)
        {
            string[] names = source.Names.Length == 0 ? [] : Array.ConvertAll(columns, column => source.Names[column]);
            int[] present = columns;
            columns = Array.ConvertAll(Selector.Resolve(name.Text, name.Columns, present.Length, names, "column"), index => present[index]);
        }
        else if (source.HasRowNumbers)
        {
            source.Warnings.Add("its first column has no name and only numbers the rows, so it was left out");
            columns = columns[1..];
        }

        if (name.Rows is null && !inline && source.FirstRowMayBeHeader())
        {
            source.Warnings.Add(
                $"line {source.LineOf(0)} was read as data, though it looks like column numbers; if it is a header, add {{1..$}} to the name");
        }

        int[] rows = name.Rows is null ? Selector.All(rowCount) : Selector.Resolve(name.Text, name.Rows, rowCount, [], "row");
        if ((long)rows.Length * columns.Length > ((long)rowCount * columnCount) + Limits.SelectedIndices)
        {
            throw new DatasetException(name.Text, $"the selectors repeat more than {Limits.SelectedIndices} values");
        }

        return columns.Length > 0 ? new TextTable(name, source, rows, columns) : throw new DatasetException(name.Text, "holds no numbers");
    }

    public double[] Column(int column)
    {
        var result = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            result[row] = this[row, column];
        }

        return result;
    }

    /// <summary>A selector that passes over a header of numbers, or a column of labels, drops no scan.</summary>
    private static (int[] Down, int[] Across) Places(TableParser source, int[] rows, int[] columns)
    {
        int headers = rows[0] > 0 && source.FirstRowMayBeHeader() ? 1 : 0;
        int[] before = new int[source.Columns];
        for (int column = 1; column < before.Length; column++)
        {
            before[column] = before[column - 1] + (source.IsLabels(column - 1) || source.IsBlank(column - 1) ? 0 : 1);
        }

        return (Array.ConvertAll(rows, row => row - headers), Array.ConvertAll(columns, column => before[column]));
    }
}
