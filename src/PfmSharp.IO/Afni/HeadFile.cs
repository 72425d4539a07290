using System.Text;

namespace PfmSharp.IO.Afni;

/// <summary>The syntax of a .HEAD file: <c>type = ...  name = ...  count = n</c>, then n numbers, or an apostrophe and n bytes.</summary>
internal ref struct HeadFile(string path, ReadOnlySpan<byte> text)
{
    private const int NumbersPerLine = 5;
    private ReadOnlySpan<byte> rest = text;

    private static ReadOnlySpan<byte> Blanks => " \t\r\n\0"u8;

    public static AfniAttributes Parse(string path, ReadOnlySpan<byte> text)
    {
        var file = new HeadFile(path, text.StartsWith(Encoding.UTF8.Preamble) ? text[3..] : text);
        var attributes = new AfniAttributes();
        while (!file.rest.TrimStart(Blanks).IsEmpty)
        {
            attributes.Add(file.NextAttribute());
        }

        return attributes;
    }

    public static byte[] Format(IEnumerable<AfniAttribute> attributes)
    {
        var text = new StringBuilder();
        foreach (var (name, value, numbers, isInteger) in attributes)
        {
            string type = value is not null ? "string" : isInteger ? "integer" : "float";
            string lead = $"\ntype = {type}-attribute\nname = {name}\ncount = {(value is null ? numbers.Length : Encoding.UTF8.GetByteCount(value) + 1)}\n";
            text.Append(lead).Append(value is null ? "" : $"'{value}~\n");
            for (int n = 0; n < numbers.Length; n++)
            {
                text.Append(' ').Append(isInteger ? Numbers.Exact(numbers[n]) : Numbers.Exact((float)numbers[n]));
                text.Append((n + 1) % NumbersPerLine == 0 || n + 1 == numbers.Length ? "\n" : "");
            }
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private AfniAttribute NextAttribute()
    {
        string type = Field("type"u8);
        string name = Field("name"u8);
        if (Numbers.Integer(Field("count"u8)) is not (>= 0 and var count) || count > rest.Length)
        {
            throw Damaged($"attribute {InertText.Excerpt(name)} has a count that the file cannot hold");
        }

        if (type == "string-attribute")
        {
            return new AfniAttribute(name, NextString(name, (int)count), []);
        }

        if (type is not ("integer-attribute" or "float-attribute"))
        {
            throw Damaged($"{InertText.Excerpt(type)} is not a type of attribute");
        }

        var values = new double[count];
        for (int n = 0; n < values.Length; n++)
        {
            var token = NextToken();
            if (!System.Buffers.Text.Utf8Parser.TryParse(token, out values[n], out int used) || used < token.Length)
            {
                // C prints a missing statistic in ways that .NET does not read.
                bool nonFinite = token.TrimStart("+-"u8) is [(byte)'n', (byte)'a', (byte)'n'] or [(byte)'i', (byte)'n', (byte)'f'];
                values[n] = nonFinite ? double.NaN : throw Damaged($"attribute {InertText.Excerpt(name)} has {n} of its {count} numbers");
            }
        }

        return new AfniAttribute(name, null, values, type == "integer-attribute");
    }

    private string NextString(string name, int count)
    {
        rest = rest.TrimStart(Blanks);
        if (count == 0 && !rest.StartsWith("'"u8))
        {
            return "";
        }

        if (!rest.StartsWith("'"u8) || count >= rest.Length)
        {
            throw Damaged($"the text of attribute {InertText.Excerpt(name)} is missing or cut short");
        }

        string value = Encoding.UTF8.GetString(rest.Slice(1, count));
        rest = rest[(count + 1)..];
        return value;
    }

    private string Field(ReadOnlySpan<byte> key)
    {
        rest = rest.TrimStart(Blanks);
        if (!rest.StartsWith(key) || rest[key.Length..].TrimStart(Blanks) is not [(byte)'=', .. var value])
        {
            string found = rest.IsEmpty ? "the end of the file" : InertText.Excerpt(Encoding.UTF8.GetString(NextToken()));
            throw Damaged($"'{Encoding.ASCII.GetString(key)} =' was expected, not {found}");
        }

        rest = value;
        return Encoding.UTF8.GetString(NextToken());
    }

    private ReadOnlySpan<byte> NextToken()
    {
        rest = rest.TrimStart(Blanks);
        var token = rest.IndexOfAny(Blanks) is >= 0 and var end ? rest[..end] : rest;
        rest = rest[token.Length..];
        return token;
    }

    private readonly DatasetException Damaged(string cause) => new(path, $"the HEAD file is incomplete or damaged: {cause}");
}
