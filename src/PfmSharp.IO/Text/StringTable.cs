using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Text;

/// <summary>The one reader of tables that hold words, such as lists of events: a line of names, and then rows. It reads as it goes.</summary>
internal sealed class StringTable : IDisposable
{
    private const string Missing = "n/a";

    private readonly StreamReader text;

    private StringTable(string path, StreamReader text)
    {
        (Path, this.text) = (path, text);
        Names = NextCells() ?? [];
    }

    public string Path { get; }

    public string[] Names { get; }

    public static StringTable Open(string path) =>
        new(path, FileErrors.WhileReading(path, () => new StreamReader(InputFile.Inspect(path).Open())));

    /// <summary>The column's place, or -1.</summary>
    public int Find(string name) => Array.IndexOf(Names, name);

    public int Require(string name) => Find(name) is >= 0 and int column ? column : throw new DatasetException(Path, $"has no column '{name}'");

    /// <summary>The rows that have not been read yet.</summary>
    public IEnumerable<Row> Rows()
    {
        for (int line = 2; NextCells() is { } cells; line++)
        {
            yield return new Row(line, cells);
        }
    }

    public void Dispose() => text.Dispose();

    private string[]? NextCells()
    {
        string? line = FileErrors.WhileReading(Path, text.ReadLine);
        return line is null ? null : Array.ConvertAll(line.Split('\t'), cell => cell.Trim().Trim('"'));
    }

    /// <param name="Line">In the file, from 1.</param>
    /// <param name="Cells">Without blanks and quotes around them.</param>
    internal readonly record struct Row(int Line, string[] Cells)
    {
        /// <summary>Null for a cell that is empty or <c>n/a</c>, and for a column that is not there.</summary>
        public string? this[int column] => column >= 0 && column < Cells.Length && Cells[column] is not ("" or Missing) ? Cells[column] : null;
    }
}
