namespace PfmSharp.IO.Text;

/// <summary>How a line is cut into fields. Quotes protect a field in every dialect.</summary>
/// <param name="Separator">One character that ends each field, or <see cref="Blanks"/>.</param>
/// <param name="CommaSeparates">With <see cref="Blanks"/>: whether a comma between digits separates, and is not a decimal mark.</param>
internal sealed record Dialect(char Separator, bool CommaSeparates = false)
{
    /// <summary>Any run of white space, with at most one comma in it.</summary>
    public const char Blanks = ' ';

    /// <summary>AFNI's own.</summary>
    public static Dialect Loose { get; } = new(Blanks, CommaSeparates: true);

    /// <summary>One column: the whole line is the field.</summary>
    public static Dialect Unsplit { get; } = new('\n');

    /// <summary>The dialect that a line suggests by itself.</summary>
    public static Dialect Of(string line)
    {
        foreach (char separator in ";|\t,")
        {
            if (OutsideQuotes(line, separator))
            {
                var strict = new Dialect(separator);
                var loose = separator == '\t' ? new Dialect(Blanks) : Loose;
                return separator is '\t' or ',' && strict.Count(line).Words > 0 && loose.Count(line).Words == 0 ? loose : strict;
            }
        }

        return Loose;
    }

    public (int Numbers, int Words) Count(string line)
    {
        var (numbers, words) = (0, 0);
        for (int at = 0; at < line.Length;)
        {
            var kind = Cell.Parse(NextField(line, ref at)).Kind;
            words += kind == CellKind.Word ? 1 : 0;
            numbers += kind is CellKind.Word or CellKind.Empty ? 0 : 1;
        }

        return (numbers, words);
    }

    /// <summary>The fields as text, without empty ones at the end; one more than <see cref="Limits.TableColumns"/> at most.</summary>
    public string[] Names(string line)
    {
        var names = new List<string>();
        for (int at = 0; at < line.Length && names.Count <= Limits.TableColumns;)
        {
            names.Add(NextField(line, ref at).ToString().Replace("\"\"", "\""));
        }

        return [.. names[..(names.FindLastIndex(name => name.Length > 0) + 1)]];
    }

    /// <summary>The field at <paramref name="at"/>, trimmed and without its quotes. Moves past its separator.</summary>
    public ReadOnlySpan<char> NextField(string line, ref int at)
    {
        while (at < line.Length && char.IsWhiteSpace(line[at]) && (Separator == Blanks || line[at] != Separator))
        {
            at++;
        }

        int start = at;
        bool mayQuote = at < line.Length && line[at] == '"';
        if (!mayQuote && Separator != Blanks)
        {
            at = line.IndexOf(Separator, at) is >= 0 and var end ? end : line.Length;
        }

        for (bool quoted = false; at < line.Length && (quoted || !Ends(line, at)); at++)
        {
            quoted ^= mayQuote && line[at] == '"';
        }

        var field = line.AsSpan(start, at - start).TrimEnd();
        while (Separator == Blanks && at < line.Length && char.IsWhiteSpace(line[at]))
        {
            at++;
        }

        at += at < line.Length && (Separator != Blanks || line[at] == ',') ? 1 : 0;
        return field is ['"', .. var inner, '"'] ? inner.Trim() : field;
    }

    private static bool OutsideQuotes(string line, char wanted)
    {
        bool quoted = false;

        // Tabs that only indent or trail do not separate.
        foreach (char c in line.AsSpan().Trim())
        {
            quoted ^= c == '"';
            if (c == wanted && !quoted)
            {
                return true;
            }
        }

        return false;
    }

    private bool Ends(string line, int at) => Separator != Blanks ? line[at] == Separator
        : line[at] != ',' ? char.IsWhiteSpace(line[at])
        : CommaSeparates || at == 0 || at + 1 == line.Length || !char.IsAsciiDigit(line[at - 1]) || !char.IsAsciiDigit(line[at + 1]);
}
