using System.Runtime.InteropServices;

namespace PfmSharp.IO.Text;

/// <summary>The cells of a text file, before selectors. A bad cell is an error only if it is then selected.</summary>
/// <param name="path">For messages.</param>
/// <param name="layout">Of the file.</param>
/// <param name="listed">The names that a sidecar gives to the columns, or none.</param>
/// <param name="choosesColumns">Whether some columns may go unused.</param>
internal sealed class TableParser(string path, TableLayout layout, string[] listed, bool choosesColumns)
{
    /// <summary>Stands for <c>n/a</c>.</summary>
    public const double Missing = double.NegativeInfinity;

    /// <summary>Stands for NaN, infinity and an empty cell under a name. NaN itself stands for any other cell that is no number.</summary>
    public const double Undefined = double.PositiveInfinity;

    private readonly int names = layout.Header is null ? listed.Length : layout.Names.Length;
    private readonly List<double> cells = [];
    private readonly List<int> lineNumbers = [];
    private readonly Dictionary<int, (int Row, string Cause)> firstFaults = [];
    private readonly HashSet<int> columnsWithWords = [];

    // After KeepOnly: each column's place in a stored row, or -1.
    private int[]? slots;
    private int width;
    private bool finished;
    private long repeated;
    private char mark;
    private bool gapSeen;
    private bool commasMayGroupThousands = true;

    public int Rows => lineNumbers.Count;

    public int Columns { get; private set; }

    /// <summary>One for each column, or none.</summary>
    public string[] Names { get; private set; } = [];

    public string Comments { get; init; } = "";

    /// <summary>Whether column 0 is the row number that pandas or R writes, with no name of its own.</summary>
    public bool HasRowNumbers { get; private set; }

    public List<string> Warnings { get; } = [];

    /// <summary>Those that are stored.</summary>
    public int ValueCount => cells.Count;

    public double this[int row, int column] => slots is null ? cells[(row * Columns) + column]
        : slots[column] < 0 ? double.NaN
        : cells[(row * width) + slots[column]];

    /// <summary>The text after <c>1D:</c>. Each row that it returns is a column of the table.</summary>
    public static TableParser FromInline(string name, string text)
    {
        var table = new TableParser(name, new TableLayout(0, Dialect.Loose, null, []), [], choosesColumns: false);
        foreach (string column in text.Split('|', '\\'))
        {
            table.AddRow(new Line(table.Rows + 1, column));
        }

        return table;
    }

    public DatasetException Fault(int row, int column)
    {
        string cause = firstFaults[column] is var (at, first) && at == row ? first : $"column {column} holds no number";
        string named =
            Names.Length > 1 && Names[column].Length > 0 ? $" (under {InertText.Excerpt(Names[column])}; FILE[name,name] reads only some columns)" : "";
        return new DatasetException(path, $"line {lineNumbers[row]}: {cause}{named}");
    }

    /// <summary>Whether the first row is like pandas' default header or the labels of an atlas: rising whole numbers above fractions.</summary>
    public bool FirstRowMayBeHeader()
    {
        if (Names.Length > 0 || slots is not null || Rows < 2 || Columns < 2)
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

    public void AddRow(Line line)
    {
        if (slots is null)
        {
            AddWholeRow(line, layout.Dialect);
        }
        else
        {
            AddKeptCells(line, slots);
        }

        NoteGap(line);
        lineNumbers.Add(line.Number);
    }

    /// <summary>From now on the other columns are neither parsed nor stored.</summary>
    public void KeepOnly(int[] columns)
    {
        int[] kept = IO.Names.Selector.SortedDistinct(columns);
        for (int at = 0; at < Rows * kept.Length; at++)
        {
            cells[at] = this[at / kept.Length, kept[at % kept.Length]];
        }

        CollectionsMarshal.SetCount(cells, Rows * kept.Length);
        (slots, width) = (Array.ConvertAll(IO.Names.Selector.All(Columns), column => Array.BinarySearch(kept, column)), kept.Length);
    }

    /// <summary>Settles the names by the rows so far. Only the first call counts.</summary>
    public void Finish()
    {
        if (!finished)
        {
            finished = true;
            SettleNames();
        }
    }

    private void AddKeptCells(Line line, int[] places)
    {
        int column = 0;
        for (int at = 0; at < line.Text.Length || (column == Columns - 1 && line.Text[^1] == layout.Dialect.Separator);)
        {
            var field = layout.Dialect.NextField(line.Text, ref at);
            if (column < Columns && places[column] >= 0)
            {
                AddCell(line, field, Cell.Parse(field) is { Repeats: 1 } cell ? cell : new Cell(CellKind.Word), column);
            }

            column += column < Columns || !field.IsEmpty ? 1 : 0;
        }

        if (column != Columns)
        {
            throw Ragged(line, column);
        }
    }

    private DatasetException Ragged(Line line, int count) =>
        new(path, $"line {line.Number} has {count} values, not {Columns} as line {lineNumbers[0]} has");

    private void AddWholeRow(Line line, Dialect dialect)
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
                AddWholeRow(line, Dialect.Loose);
                return;
            }

            AddCell(line, field, cell, column);
            filled = cell.Kind == CellKind.Empty ? filled : cells.Count - start;
        }

        // Separators at the end of a row are no cells, except under a name.
        if (cells.Count - start == names - 1 && dialect.Separator != Dialect.Blanks && line.Text.EndsWith(dialect.Separator) && (Rows == 0 || Columns == names))
        {
            AddCell(line, [], new Cell(CellKind.Empty), names - 1);
        }

        int count = Math.Max(filled, Math.Min(cells.Count - start, Rows == 0 ? names : Columns));
        cells.RemoveRange(start + count, cells.Count - start - count);
        Columns = Rows == 0 ? count : Columns;
        if (count != Columns || count == 0)
        {
            throw Rows == 0 ? new DatasetException(path, "holds no numbers") : Ragged(line, count);
        }
    }

    /// <summary>This is how a spreadsheet or pandas saves a row of missing values.</summary>
    private void NoteGap(Line line)
    {
        if (line.Gap is not { } gap || gapSeen)
        {
            return;
        }

        char separator = layout.Dialect.Separator;
        if (Columns == 1 ? Rows > 0 || names == 1 || gap.Text.Contains('"') : separator != Dialect.Blanks && gap.Text.Contains(separator))
        {
            gapSeen = true;
            Warnings.Add($"line {gap.Number} is empty and was skipped; if it stands for missing values, the rows below it are now too early");
        }
    }

    private void AddCell(Line line, ReadOnlySpan<char> field, Cell cell, int column)
    {
        if (cell.Repeats > 1 && (cell.Repeats > Limits.RepeatedValues || (repeated += cell.Repeats) > Limits.RepeatedValues))
        {
            throw new DatasetException(path, $"line {line.Number}: n@v repeats make more values than the limit, {Limits.RepeatedValues}");
        }

        if (column + cell.Repeats > Limits.TableColumns)
        {
            throw new DatasetException(path, $"line {line.Number} has more values than the limit, {Limits.TableColumns}");
        }

        double value = cell.Kind switch
        {
            CellKind.Number => cell.Value,
            CellKind.Missing => Missing,
            CellKind.NotFinite => Undefined,
            CellKind.Empty when IsNamed(column) => Undefined,
            _ => double.NaN,
        };
        if (double.IsNaN(value))
        {
            NoteFault(line, field, column);
        }

        CheckMark(line, field, cell.Mark);
        int count = cells.Count;
        CollectionsMarshal.SetCount(cells, count + (int)cell.Repeats);
        CollectionsMarshal.AsSpan(cells)[count..].Fill(value);
    }

    private bool IsNamed(int column) => column < names && (layout.Header is null || layout.Names[column].Length > 0);

    private void NoteFault(Line line, ReadOnlySpan<char> field, int column)
    {
        if (!firstFaults.ContainsKey(column) || (!field.IsEmpty && !columnsWithWords.Contains(column)))
        {
            string cause = field.IsEmpty ? $"column {column} is empty" : $"{InertText.Excerpt(field)} is not a number";
            if (!field.IsEmpty && names == 0 && !choosesColumns)
            {
                throw new DatasetException(path, $"line {line.Number}: {cause}");
            }

            firstFaults.TryAdd(column, (Rows, cause));
        }

        if (!field.IsEmpty)
        {
            columnsWithWords.Add(column);
        }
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

    private void SettleNames()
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
        else if (listed.Length == Columns)
        {
            Names = listed;
        }
        else if (listed.Length > 0)
        {
            Warnings.Add($"its sidecar lists {listed.Length} Columns, but it has {Columns}, so their names are not used");
        }
        else if (Afni.Niml.Attribute(Comments, "ColumnLabels")?.Split(" ; ", Columns + 1) is { } labels && labels.Length == Columns)
        {
            Names = labels;
        }
    }
}
