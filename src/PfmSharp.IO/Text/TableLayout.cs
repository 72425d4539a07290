using PfmSharp.IO.Names;

namespace PfmSharp.IO.Text;

/// <summary>Where the numbers of a table start, how they are separated, and what the columns are called.</summary>
/// <param name="FirstData">An index into the lines that were examined.</param>
/// <param name="Dialect">Of the data.</param>
/// <param name="Header">The line of names, or a title that may be one.</param>
/// <param name="Names">Its fields.</param>
internal sealed record TableLayout(int FirstData, Dialect Dialect, Line? Header, string[] Names)
{
    /// <summary>That of a .csv or .tsv under pandas' default header of 0, 1, 2; otherwise null.</summary>
    public static TableLayout? OfPandas(DatasetName name, List<Line> lines, List<string> warnings)
    {
        var dialect = new Dialect(TableWriter.SeparatorFor(name.Path));
        string[] cells = dialect.Names(lines[0].Text), numbers = cells is ["", .. var rest] ? rest : cells;
        if (dialect.Separator == Dialect.Blanks || lines.Count < 2 || cells.Length < 2 || numbers.Where((cell, i) => cell != $"{i}").Any())
        {
            return null;
        }

        // Without an index the line could be data, as in a table of codes; and a selector of rows may be there to skip it.
        if (numbers.Length == cells.Length)
        {
            int unlike = dialect.Names(lines[1].Text).Count(cell => Numbers.Integer(cell) is not { } whole || Math.Abs(whole) > cells.Length);
            if (name.Rows is not null || 2 * unlike <= cells.Length)
            {
                return null;
            }

            warnings.Add($"line {lines[0].Number} numbers the columns as pandas does, so it was taken for a header");
        }

        return new TableLayout(1, dialect, lines[0], Array.ConvertAll(cells, cell => cell == "" ? cell : $"column_{cell}"));
    }

    /// <summary>Judges by the first <paramref name="lines"/> of a file.</summary>
    public static TableLayout Detect(string path, List<Line> lines, List<string> warnings)
    {
        var dialects = lines.ConvertAll(line => Dialect.Of(line.Text));
        int first = FindData(lines, dialects);
        var dialect = Dialect.Unsplit;
        for (int n = lines.Count - 1; n >= first; n--)
        {
            dialect = dialects[n].Count(lines[n].Text) is var (numbers, words) && (numbers + words > 1 || dialects[n] != Dialect.Loose) ? dialects[n] : dialect;
        }

        if (first > 0 && !IsPreamble(lines, first, dialect))
        {
            first = Math.Min(first, FirstWithNumbers(lines, dialects));
        }

        var data = lines[first..];
        int width = dialect.Names(data[0].Text).Length;
        var (header, names) = FindHeader(lines[..first], dialect, width);
        if (dialect.Separator == ',' && HasOneColumnWithCommas(data, header is null ? 0 : names.Length, warnings))
        {
            dialect = Dialect.Unsplit;
        }
        else if (dialect.Separator == '\t' && header is null && !IO.Names.Extensions.Has(IO.Names.Extensions.WithoutGz(path), ".tsv"))
        {
            // Without a header, runs of tabs are there to line the columns up.
            dialect = new Dialect(Dialect.Blanks);
        }
        else if (dialect == Dialect.Loose && data.TrueForAll(CommasMayBeDecimal))
        {
            dialect = ResolveBlanksWithCommas(path, data);
        }

        // With one column, no other field shows whether this is a name or the first value with a remark.
        if (dialect == Dialect.Unsplit && first > 0 && Array.Exists(Dialect.Loose.Names(lines[first - 1].Text), LooksLikeValue))
        {
            warnings.Add($"line {lines[first - 1].Number}, {InertText.Excerpt(lines[first - 1].Text)}, was taken for a heading, not for a value");
        }

        return new TableLayout(first, dialect, header, names);
    }

    /// <summary>The first line of numbers only; in a table with a column of words, the first line with numbers below one without.</summary>
    private static int FindData(List<Line> lines, List<Dialect> dialects)
    {
        for (int n = 0; n < lines.Count; n++)
        {
            if (dialects[n].Count(lines[n].Text) is ( > 0, 0))
            {
                return n;
            }
        }

        for (int n = 1; n < lines.Count; n++)
        {
            if (dialects[n - 1].Count(lines[n - 1].Text).Numbers == 0 && dialects[n].Count(lines[n].Text).Numbers > 0)
            {
                return n;
            }
        }

        return 0;
    }

    private static int FirstWithNumbers(List<Line> lines, List<Dialect> dialects)
    {
        int n = 0;
        while (n < lines.Count && dialects[n].Count(lines[n].Text).Numbers == 0)
        {
            n++;
        }

        return n;
    }

    /// <summary>Whether the lines above <paramref name="first"/> are titles and a header, and not damaged rows.</summary>
    private static bool IsPreamble(List<Line> lines, int first, Dialect dialect)
    {
        int width = dialect.Names(lines[first].Text).Length;
        for (int n = 0; n < first; n++)
        {
            var (numbers, words) = dialect.Count(lines[n].Text);
            bool startsAsNumber = dialect == Dialect.Unsplit && Dialect.Loose.Names(lines[n].Text) is [var word, ..]
                && Cell.Parse(word).Kind == CellKind.Number;
            if (n == first - 1 ? numbers > 0 || startsAsNumber : numbers > words && numbers + words == width)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A number, or one that is mistyped: <c>1.2.3</c>, <c>(0.5)</c>.</summary>
    private static bool LooksLikeValue(string word) => Cell.Parse(word).Kind == CellKind.Number || (word.Any(char.IsDigit) && !word.Any(char.IsLetter));

    /// <summary>The lowest line with a different name for each column, which passes over a row of units; failing that, the lowest line.</summary>
    private static (Line? Header, string[] Names) FindHeader(List<Line> above, Dialect dialect, int width)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            for (int n = above.Count - 1; n >= (pass == 0 ? 0 : Math.Max(0, above.Count - 1)); n--)
            {
                string text = above[n].Text;
                foreach (var candidate in (Dialect[])[dialect, Dialect.Of(text), Dialect.Loose])
                {
                    string[] names = candidate.Names(text);
                    bool fits = names.Length == width && candidate.Count(text).Numbers == 0 && (candidate == dialect || dialect.Separator is not (',' or ';'));
                    if (fits && (pass == 1 || new HashSet<string>(names).Count == width))
                    {
                        return (above[n], names);
                    }
                }
            }
        }

        return above.Count == 0 ? (null, []) : (above[^1], dialect.Names(above[^1].Text));
    }

    /// <summary>A column of <c>0,25</c> looks like two columns of integers. The header decides, or digits that no integer has.</summary>
    private static bool HasOneColumnWithCommas(List<Line> data, int names, List<string> warnings)
    {
        if (names > 1 || !data.TrueForAll(line => Dialect.Unsplit.Count(line.Text) is (1, 0) && !line.Text.Contains('.'))
            || !data.Exists(line => new Dialect(',').Names(line.Text).Length == 2))
        {
            return false;
        }

        if (names == 1 || data.Exists(ShowsDecimalComma))
        {
            return true;
        }

        warnings.Add($"line {data[0].Number}, {InertText.Excerpt(data[0].Text)}, was read as two columns; if the comma is a decimal mark, write a point");
        return false;
    }

    private static bool CommasMayBeDecimal(Line line) =>
        !line.Text.Contains('.') && !line.Text.Contains(", ") && new Dialect(Dialect.Blanks).Count(line.Text).Words == 0;

    private static Dialect ResolveBlanksWithCommas(string path, List<Line> data) =>
        data.Find(line => line.Text.TrimEnd().TrimEnd(',').Contains(',')) is not { } first ? Dialect.Loose
        : data.Exists(ShowsDecimalComma) ? new Dialect(Dialect.Blanks)
        : throw new DatasetException(
            path, $"line {first.Number}: in {InertText.Excerpt(first.Text)} the commas may be decimal marks or separators; use points, or one separator");

    private static bool ShowsDecimalComma(Line line)
    {
        string text = line.Text;
        for (int at = text.IndexOf(','); at >= 0; at = text.IndexOf(',', at + 1))
        {
            if (text.AsSpan(at) is [_, '0', >= '0' and <= '9', ..] || (text.AsSpan(0, at).EndsWith("-0") && at + 1 < text.Length))
            {
                return true;
            }
        }

        return false;
    }
}
