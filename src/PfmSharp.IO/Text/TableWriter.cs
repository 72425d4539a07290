using System.Globalization;

namespace PfmSharp.IO.Text;

/// <summary>Writes delimited rows. Text stays text in a spreadsheet, and a number that is not finite becomes <c>n/a</c>.</summary>
internal sealed class TableWriter(TextWriter writer, char separator)
{
    private bool rowStarted;

    /// <summary>A comma for .csv, a tab for .tsv, and otherwise a blank.</summary>
    public static char SeparatorFor(string path) =>
        Names.Extensions.Find(Names.Extensions.WithoutGz(path), ".csv", ".tsv") switch { ".csv" => ',', ".tsv" => '\t', _ => ' ' };

    /// <summary>A whole row of text, such as the header.</summary>
    public void Row(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
        {
            Text(cell);
        }

        EndRow();
    }

    public void Row(params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            Number(value);
        }

        EndRow();
    }

    public TableWriter Text(string text) => Put(InertText.Cell(text, separator));

    /// <summary>A cell of another table. As text, a negative number would be guarded like a formula.</summary>
    public TableWriter Cell(string? text) => text switch
    {
        null or "" => Text("n/a"),
        ['-' or '+', ..] when Numbers.Finite(text) is { } number => Number(number),
        _ => Text(text),
    };

    /// <summary>In the fewest digits that read back as the same value.</summary>
    public TableWriter Number(double value) =>
        value == (int)value ? Number((long)value) : Put(double.IsFinite(value) ? Numbers.Exact(value) : "n/a");

    /// <inheritdoc cref="Number(double)"/>
    public TableWriter Number(float value) => Put(value == 0 ? "0" : float.IsFinite(value) ? Numbers.Exact(value) : "n/a");

    public TableWriter Number(long value)
    {
        Span<char> digits = stackalloc char[20];
        value.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        return Put(digits[..length]);
    }

    public void EndRow()
    {
        writer.Write('\n');
        rowStarted = false;
    }

    private TableWriter Put(ReadOnlySpan<char> cell)
    {
        if (rowStarted)
        {
            writer.Write(separator);
        }

        writer.Write(cell);
        rowStarted = true;
        return this;
    }
}
