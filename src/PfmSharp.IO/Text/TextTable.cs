using PfmSharp.IO.Names;

namespace PfmSharp.IO.Text;

/// <summary>The numbers of a text file or of inline text, after its selectors and any transposition. Each is finite, or NaN for missing.</summary>
internal sealed record TextTable
{
    private const int NamesShown = 4;

    private double[] values;

    private TextTable(DatasetName name, TableParser source, int[] rows, int[] columns)
    {
        // Inline text lists columns, so its parser holds the transpose.
        bool inline = name.IsInline;
        (Rows, Columns) = name.Transposed ? (columns.Length, rows.Length) : (rows.Length, columns.Length);
        values = new double[rows.Length * columns.Length];
        int[] missing = new int[columns.Length], undefinedAt = new int[columns.Length];
        for (int r = 0; r < rows.Length; r++)
        {
            for (int c = 0; c < columns.Length; c++)
            {
                var (row, column) = inline ? (columns[c], rows[r]) : (rows[r], columns[c]);
                double value = source[row, column];
                if (double.IsNaN(value))
                {
                    throw source.Fault(row, column);
                }

                if (double.IsInfinity(value))
                {
                    NotApplicableCells += value == TableParser.Missing ? 1 : 0;
                    undefinedAt[c] = undefinedAt[c] == 0 && value == TableParser.Undefined ? r : undefinedAt[c];
                    (value, missing[c]) = (double.NaN, missing[c] + 1);
                    MissingCells++;
                }

                values[name.Transposed ? (c * Columns) + r : (r * Columns) + c] = value;
            }
        }

        string[] names = source.Names.Length == 0 ? [] : Array.ConvertAll(columns, column => source.Names[column]);
        Names = name.Transposed ? [] : names;
        MissingColumns = MissingCells == 0 ? []
            : Array.ConvertAll(Array.FindAll(Selector.All(columns.Length), c => missing[c] > 0), c => names.Length > 0 ? names[c] : $"column {columns[c]}");
        if (Array.FindIndex(Selector.All(columns.Length), c => undefinedAt[c] > 0 && missing[c] < rows.Length) is >= 0 and int holed)
        {
            string line = inline ? "" : $"line {source.LineOf(rows[undefinedAt[holed]])}: ";
            Hole = $"{line}{(names.Length > 0 ? names[holed] : $"column {columns[holed]}")} has NaN, infinity or an empty cell";
        }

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

    /// <summary>How many cells said <c>n/a</c>, NaN or infinity, or were empty.</summary>
    public int MissingCells { get; }

    /// <summary>How many of them said <c>n/a</c>.</summary>
    public int NotApplicableCells { get; }

    /// <summary>
    /// The first missing value that cannot have been meant, or null. BIDS's <c>n/a</c> is meant, and so are a column with no value at all and
    /// the first row, where a derivative has none.
    /// </summary>
    public string? Hole { get; }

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
        $"{(NotApplicableCells == MissingCells ? "n/a" : "no value")} in {MissingCells:N0} cell{(MissingCells == 1 ? "" : "s")} of {string.Join(", ", MissingColumns.Take(NamesShown))}"
        + (MissingColumns.Count > NamesShown ? $" and {MissingColumns.Count - NamesShown} more columns" : "");

    /// <summary>A 0 in place of a missing value suits a regressor, but in a signal it would be an event.</summary>
    public TextTable WithZeros() => this with { values = Array.ConvertAll(values, value => double.IsNaN(value) ? 0 : value) };

    public static TextTable Read(DatasetName name, TableUse use, CancellationToken cancellation)
    {
        if (name.Range is not null)
        {
            throw new DatasetException(name.Text, "a <range> applies to images, not to text tables");
        }

        bool inline = name.IsInline;
        var reader = new TableReader(name, use);
        var source = inline ? TableParser.FromInline(name.Text, name.Path[DatasetName.InlinePrefix.Length..]) : reader.Read(cancellation);
        var (rowCount, columnCount) = inline ? (source.Columns, source.Rows) : (source.Rows, source.Columns);
        int[] columns = reader.Columns(source);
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
