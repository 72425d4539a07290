using System.Runtime.InteropServices;

namespace PfmSharp.IO.Text;

/// <summary>All cells of a text file, before selectors. A bad cell is an error only if it is then selected.</summary>
internal sealed class TableParser(string path)
{
    /// <summary>Stands for <c>n/a</c>; NaN stands for any other cell that is no number.</summary>
    public const double Missing = double.NegativeInfinity;

    private const int LinesExamined = 200;
    private const int CharactersExamined = 1 << 20;

    private readonly List<double> cells = [];
    private readonly List<int> lineNumbers = [];
    private readonly Dictionary<int, (int Row, string Cause)> firstFaults = [];
    private readonly HashSet<int> columnsWithWords = [];
    private long repeated;
    private char mark;
    private bool gapSeen;
    private bool commasMayGroupThousands = true;

    public int Rows => lineNumbers.Count;

    public int Columns { get; private set; }

    /// <summary>One for each column, or none.</summary>
    public string[] Names { get; private set; } = [];

    public string Comments { get; private set; } = "";

    /// <summary>Whether column 0 is the row number that pandas or R writes, with no name of its own.</summary>
    public bool HasRowNumbers { get; private set; }

    public List<string> Warnings { get; } = [];

    public double this[int row, int column] => cells[(row * Columns) + column];

    /// <summary>Unless <paramref name="mayBeTall"/>, a file with too many rows for any run is refused without reading the rest.</summary>
    public static TableParser FromFile(string path, bool mayBeTall, CancellationToken cancellation)
    {
        using var reader = new LineReader(path, cancellation);
        var lines = new List<Line>();
        for (int characters = 0; lines.Count < LinesExamined && (characters < CharactersExamined || lines.Count < 2) && reader.Next() is { } line;)
        {
            lines.Add(line);
            characters += line.Text.Length;
        }

        var table = new TableParser(path) { Comments = reader.LeadingComments };
        var layout = lines.Count > 0 ? TableLayout.Detect(path, lines, table.Warnings) : throw new DatasetException(path, "holds no numbers");
        mayBeTall |= table.Comments.Contains(TextDataset.Tag);
        for (int n = layout.FirstData; (n < lines.Count ? lines[n] : reader.Next()) is { } line; n++)
        {
            table.AddRow(line, layout.Dialect, layout.Names.Length);
            if (!mayBeTall && table.Rows > Limits.Frames && table.cells.Count > Limits.ListValues)
            {
                throw new DatasetException(path, $"has more rows than the limit, {Limits.Frames} time points; if time runs along its rows, add ' to the name");
            }
        }

        table.Finish(layout);
        return table;
    }

    /// <summary>The text after <c>1D:</c>. Each row that it returns is a column of the table.</summary>
    public static TableParser FromInline(string name, string text)
    {
        var table = new TableParser(name);
        foreach (string column in text.Split('|', '\\'))
        {
            table.AddRow(new Line(table.Rows + 1, column), Dialect.Loose, names: 0);
        }

        return table;
    }

    public DatasetException Fault(int row, int column)
    {
        string cause = firstFaults[column] is var (at, first) && at == row ? first : $"column {column} holds no number";
        string named = Names.Length > 1 && Names[column].Length > 0 ? $" (under {InertText.Excerpt(Names[column])}; FILE[name,name] reads only some columns)" : "";
        return new DatasetException(path, $"line {lineNumbers[row]}: {cause}{named}");
    }

    /// <summary>Whether the first row is like pandas' default header or the labels of an atlas: rising whole numbers above fractions.</summary>
    public bool FirstRowMayBeHeader()
    {
        if (Names.Length > 0 || Rows < 2 || Columns < 2)
        {
            return false;
        }

        int fractions = 0;
        for (int column = 0; column < Columns; column++)
        {
            if (!double.IsInteger(this[0, column]) || this[0, column] <= (column == 0 ? -1 : this[0, column - 1]))
            {
                return false;
            }

            fractions += double.IsInteger(this[1, column]) ? 0 : 1;
        }

        return 2 * fractions > Columns;
    }

    public int LineOf(int row) => lineNumbers[row];

    /// <summary>Whether a column labels the rows, with words or with their numbers.</summary>
    public bool IsLabels(int column) => (column == 0 && HasRowNumbers) || columnsWithWords.Contains(column);

    /// <summary>Whether a column has neither a name nor any content, as between two separators.</summary>
    public bool IsBlank(int column)
    {
        bool blank = firstFaults.ContainsKey(column) && !columnsWithWords.Contains(column) && (Names.Length == 0 || Names[column].Length == 0);
        for (int row = 0; blank && row < Rows; row++)
        {
            blank = double.IsNaN(this[row, column]);
        }

        return blank;
    }

    private void AddRow(Line line, Dialect dialect, int names)
    {
        int start = cells.Count;
        int filled = 0;
        for (int at = 0; at < line.Text.Length;)
        {
            var field = dialect.NextField(line.Text, ref at);
            var cell = Cell.Parse(field);
            int column = cells.Count - start;
            if (cell.Kind == CellKind.Word && dialect != Dialect.Loose && names == 0 && !line.Text.Contains('"') && dialect.Separator is ',' or '\n'
                && Dialect.Loose.Count(line.Text).Words == 0)
            {
                // AFNI lets blanks and commas take turns.
                cells.RemoveRange(start, column);
                AddRow(line, Dialect.Loose, names);
                return;
            }

            AddCell(line, field, cell, column, mayBeUnselected: names > 0);
            filled = cell.Kind == CellKind.Empty ? filled : cells.Count - start;
        }

        // Separators at the end of a row are no cells, except under a name.
        if (cells.Count - start == names - 1 && dialect.Separator != Dialect.Blanks && line.Text.EndsWith(dialect.Separator) && (Rows == 0 || Columns == names))
        {
            AddCell(line, [], new Cell(CellKind.Empty), names - 1, mayBeUnselected: true);
        }

        int count = Math.Max(filled, Math.Min(cells.Count - start, Rows == 0 ? names : Columns));
        cells.RemoveRange(start + count, cells.Count - start - count);
        Columns = Rows == 0 ? count : Columns;
        if (count != Columns || count == 0)
        {
            throw new DatasetException(path, count == 0 && Rows == 0 ? "holds no numbers" : $"line {line.Number} has {count} values, not {Columns} as line {lineNumbers[0]} has");
        }

        // This is how a spreadsheet or pandas saves a row of missing values.
        if (line.Gap is { } gap && !gapSeen && (Columns == 1 ? Rows > 0 || names == 1 || gap.Text.Contains('"') : dialect.Separator != Dialect.Blanks && gap.Text.Contains(dialect.Separator)))
        {
            gapSeen = true;
            Warnings.Add($"line {gap.Number} is empty and was skipped; if it stands for missing values, the rows below it are now too early");
        }

        lineNumbers.Add(line.Number);
    }

    private void AddCell(Line line, ReadOnlySpan<char> field, Cell cell, int column, bool mayBeUnselected)
    {
        if (cell.Repeats > 1 && (cell.Repeats > Limits.RepeatedValues || (repeated += cell.Repeats) > Limits.RepeatedValues))
        {
            throw new DatasetException(path, $"line {line.Number}: n@v repeats make more values than the limit, {Limits.RepeatedValues}");
        }

        if (column + cell.Repeats > Limits.TableColumns)
        {
            throw new DatasetException(path, $"line {line.Number} has more values than the limit, {Limits.TableColumns}");
        }

        if (cell.Kind is not (CellKind.Number or CellKind.Missing) && (!firstFaults.TryGetValue(column, out _) || !mayBeUnselected))
        {
            string cause = cell.Kind == CellKind.Empty ? $"column {column} is empty"
                : $"{InertText.Excerpt(field)} is not a {(cell.Kind == CellKind.Word ? "" : "finite ")}number";
            _ = mayBeUnselected || cell.Kind == CellKind.Empty
                ? firstFaults.TryAdd(column, (Rows, cause))
                : throw new DatasetException(path, $"line {line.Number}: {cause}");
        }

        if (cell.Kind is CellKind.Word or CellKind.NotFinite)
        {
            columnsWithWords.Add(column);
        }

        CheckMark(line, field, cell.Mark);
        int count = cells.Count;
        CollectionsMarshal.SetCount(cells, count + (int)cell.Repeats);
        CollectionsMarshal.AsSpan(cells)[count..].Fill(cell.Kind switch { CellKind.Number => cell.Value, CellKind.Missing => Missing, _ => double.NaN });
    }

    /// <summary>Where some numbers have a point and others a comma, one of the two groups thousands.</summary>
    private void CheckMark(Line line, ReadOnlySpan<char> field, char found)
    {
        if (found == '\0')
        {
            return;
        }

        mark = mark == '\0' || mark == found ? found : throw new DatasetException(
            path, $"line {line.Number}: {InertText.Excerpt(field)} has another decimal mark than the numbers before it; write no thousands separators");
        commasMayGroupThousands &= field.TrimStart("+-") is [not '0', .., ',', _, _, _] and { Length: <= 7 };
    }

    private void Finish(TableLayout layout)
    {
        if (mark == ',' && commasMayGroupThousands)
        {
            Warnings.Add("its commas were read as decimal marks, though each has three digits after it; write no thousands separators");
        }

        bool unnamedFirst = layout.Names.Length == Columns ? layout.Names[0].Length == 0 : layout.Header is not null && layout.Names.Length == Columns - 1;
        HasRowNumbers = unnamedFirst && Columns > 1 && Rows > 1 && this[0, 0] is 0 or 1;
        for (int row = 1; HasRowNumbers && row < Rows; row++)
        {
            HasRowNumbers = this[row, 0] == this[0, 0] + row;
        }

        if (layout.Names.Length == Columns || HasRowNumbers)
        {
            Names = layout.Names.Length == Columns ? layout.Names : ["", .. layout.Names];
        }
        else if (layout.Header is { } title)
        {
            Warnings.Add($"line {title.Number} was taken for a title: it has {layout.Names.Length} fields, and the rows below have {Columns}");
        }
        else if (Afni.Niml.Attribute(Comments, "ColumnLabels")?.Split(" ; ", Columns + 1) is { } labels && labels.Length == Columns)
        {
            Names = labels;
        }
    }
}
