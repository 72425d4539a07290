namespace PfmSharp.IO.Text;

/// <summary>The one reader of tables that hold words, such as lists of events: a line of names, and then rows. It reads as it goes.</summary>
internal sealed class StringTable : IDisposable
{
    private const int MostTitleLines = 20;

    private readonly LineReader lines;
    private Dialect dialect = new('\t');

    private StringTable(string path, LineReader lines) => (Path, this.lines) = (path, lines);

    public string Path { get; }

    public string[] Names { get; private set; } = [];

    /// <param name="path">Its cells are separated by tabs, semicolons, commas, bars or blanks, as its line of names shows.</param>
    /// <param name="key">A column by which that line is told from titles above it. Null takes the first line.</param>
    public static StringTable Open(string path, string? key = null)
    {
        var table = new StringTable(path, FileErrors.WhileReading(path, () => new LineReader(path, isRecording: true, CancellationToken.None)));
        try
        {
            table.ReadNames(key);
            return table;
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    /// <summary>The words of a file that has no names and rows of any length; none if its first line has another kind of word.</summary>
    public static List<Row> RaggedRows(string path, Predicate<string> isExpected) => FileErrors.WhileReading(path, () =>
    {
        using var lines = new LineReader(path, isRecording: true, CancellationToken.None);
        var rows = new List<Row>();
        while (lines.Next() is { } line && Dialect.Of(line.Text).Names(line.Text) is var cells)
        {
            if (rows.Count == 0 && !Array.TrueForAll(cells, isExpected))
            {
                break;
            }

            rows.Add(new Row(line.Number, cells));
        }

        return rows;
    });

    /// <summary>A table that is in memory.</summary>
    public static StringTable Of(string name, string text)
    {
        var table = new StringTable(name, new LineReader(name, text));
        table.ReadNames(key: null);
        return table;
    }

    /// <summary>The column's place, or -1. Letter case counts only where it tells two columns apart, and a blank may stand for '_'.</summary>
    public int Find(string name) => Array.IndexOf(Names, name) is >= 0 and int exact ? exact
        : Array.FindIndex(Names, own => own.Replace(' ', '_').Equals(name, StringComparison.OrdinalIgnoreCase));

    public int Require(string name) => Find(name) is >= 0 and int column ? column : throw new DatasetException(Path, $"has no column '{name}'");

    /// <summary>The rows that have not been read yet.</summary>
    public IEnumerable<Row> Rows()
    {
        bool? hasRowNames = null;
        while (NextLine() is { } line)
        {
            string[] cells = dialect.Names(line.Text);
            if (line.JoinedFrom > 0 && dialect.Separator == '\t' && Array.Exists(cells, cell => cell.Contains('\t')))
            {
                throw new DatasetException(Path, $"line {line.JoinedFrom}: a quote opens here and closes on line {line.Number}, "
                    + "which would make one cell of those rows; remove the quotes, or double them");
            }

            // R numbers the rows in a column that has no name.
            hasRowNames ??= cells.Length == Width + 1 && (cells[0] == "1" || line.Text.StartsWith('"')) && cells[0].All(char.IsAsciiDigit);
            cells = hasRowNames.Value ? cells[1..] : cells;

            // A cell that holds the separator, or an empty one between blanks, would move those after it.
            if (dialect.Separator != '\t' && (cells.Length > Width || (dialect.Separator == Dialect.Blanks && cells.Length < Width)))
            {
                throw new DatasetException(Path, $"line {line.Number} has {cells.Length} values under {Width} names; separate them with tabs");
            }

            yield return new Row(line.Number, cells);
        }
    }

    public void Dispose() => lines.Dispose();

    private int Width => Names.Length;

    private static Dialect DialectOf(string names) =>
        new("\t;,|".FirstOrDefault(separator => new Dialect(separator).Names(names).Length > 1, Dialect.Blanks));

    private void ReadNames(string? key)
    {
        for (int titles = 0; titles <= MostTitleLines && NextLine() is { } line; titles++)
        {
            dialect = DialectOf(line.Text);
            Names = dialect.Names(line.Text);
            if (key is null || Find(key) >= 0)
            {
                dialect = Names.Length == 1 ? new Dialect('\t') : dialect;
                return;
            }
        }
    }

    /// <summary>Passes over comments and over lines with no content.</summary>
    private Line? NextLine() => FileErrors.WhileReading(Path, () =>
    {
        Line? line = lines.NextVerbatim();
        while (line is not null && (line.Text.AsSpan().Trim(" \t,;|\"\u00a0").IsEmpty || line.Text.StartsWith("# ", StringComparison.Ordinal)))
        {
            line = lines.NextVerbatim();
        }

        return line;
    });

    /// <param name="Line">In the file, from 1.</param>
    /// <param name="Cells">Without blanks and quotes around them.</param>
    internal readonly record struct Row(int Line, string[] Cells)
    {
        /// <summary>Null for a cell that is empty or <c>n/a</c>, and for a column that is not there.</summary>
        public string? this[int column] => column >= 0 && column < Cells.Length && Cells[column] is not ("" or "n/a" or "N/A") ? Cells[column] : null;
    }
}
