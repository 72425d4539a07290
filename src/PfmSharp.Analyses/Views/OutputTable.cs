using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Views;

/// <summary>A table that an analysis wrote, as words.</summary>
/// <param name="Path">For messages.</param>
/// <param name="Names">Of the columns.</param>
/// <param name="Rows">The first ones.</param>
/// <param name="Total">How many rows it has.</param>
internal sealed record OutputTable(string Path, string[] Names, StringTable.Row[] Rows, int Total)
{
    /// <summary>More than any figure can use; it bounds the memory.</summary>
    private const int MostRows = 100_000;

    public static OutputTable Read(StringTable table)
    {
        int total = 0;
        StringTable.Row[] rows = [.. table.Rows().Where(_ => total++ < MostRows)];
        return new OutputTable(table.Path, table.Names, rows, total);
    }

    public bool Has(string column) => Names.Contains(column);

    /// <summary>Empty where a cell is missing.</summary>
    public string[] Words(string column)
    {
        int place = Array.IndexOf(Names, column);
        if (place < 0)
        {
            throw new DatasetException(Path, $"has no column '{column}', so it has changed since the run");
        }

        return Array.ConvertAll(Rows, row => row[place] ?? "");
    }

    /// <summary>NaN where a cell is no number.</summary>
    public double[] Values(string column) => Array.ConvertAll(Words(column), word => Numbers.Finite(word) ?? double.NaN);

    /// <summary>The onset and duration of the rows that are wanted.</summary>
    public (double Onset, double Duration)[] Spans(Func<int, bool> isWanted) =>
        [.. Values("onset").Zip(Values("duration")).Where((span, row) => double.IsFinite(span.First) && isWanted(row))];
}
