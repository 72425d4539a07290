namespace PfmSharp.IO.Text;

internal enum CellKind
{
    Number,
    Empty,

    /// <summary>BIDS's <c>n/a</c>.</summary>
    Missing,

    /// <summary>NaN, infinity, a spreadsheet's error, or a number that float32 cannot hold.</summary>
    NotFinite,

    Word,
}

/// <summary>What one field holds.</summary>
/// <param name="Kind">Of the field.</param>
/// <param name="Value">Of a number.</param>
/// <param name="Repeats">n of <c>n@v</c>.</param>
/// <param name="Mark">The decimal mark that the number is written with, or NUL.</param>
internal readonly record struct Cell(CellKind Kind, double Value = 0, long Repeats = 1, char Mark = '\0')
{
    private const int LongestNumber = 400;

    public static Cell Parse(ReadOnlySpan<char> field)
    {
        if (field.IsEmpty)
        {
            return new Cell(CellKind.Empty);
        }

        if (field.IndexOf('@') is > 0 and var at && !field[..at].ContainsAnyExceptInRange('0', '9'))
        {
            long repeats = Numbers.Integer(field[..at]) ?? long.MaxValue;
            return repeats > 0 && ParseNumber(field[(at + 1)..]) is { Kind: CellKind.Number } cell ? cell with { Repeats = repeats } : new Cell(CellKind.Word);
        }

        return ParseNumber(field);
    }

    public static bool IsSpreadsheetError(ReadOnlySpan<char> field) =>
        field is "#N/A" or "#NV" or "#DIV/0!" or "#VALUE!" or "#WERT!" or "#REF!" or "#NUM!" or "#NAME?" or "#NULL!";

    private static Cell ParseNumber(ReadOnlySpan<char> field)
    {
        if (Numbers.TryParse(field, out double value) || TryParseRespelled(field, out value))
        {
            char mark = field.IndexOfAny('.', ',') is >= 0 and var at ? field[at] : '\0';
            return float.IsFinite((float)value) ? new Cell(CellKind.Number, value, Mark: mark) : new Cell(CellKind.NotFinite);
        }

        return new Cell(
            field.Equals("n/a", StringComparison.OrdinalIgnoreCase) ? CellKind.Missing
            : field.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase) || field is "NA" || IsSpreadsheetError(field) ? CellKind.NotFinite
            : CellKind.Word);
    }

    /// <summary>With a decimal comma, Fortran's D exponent or a typeset minus.</summary>
    private static bool TryParseRespelled(ReadOnlySpan<char> field, out double value)
    {
        Span<char> plain = stackalloc char[field.Length <= LongestNumber ? field.Length : 0];
        for (int i = 0; i < plain.Length; i++)
        {
            plain[i] = field[i] switch { ',' => '.', 'D' or 'd' => 'e', '\u2212' => '-', var c => c };
        }

        return Numbers.TryParse(plain, out value);
    }
}
