using System.Text;

namespace PfmSharp.IO;

/// <summary>Makes users' text safe to put in a message, a header, a table or a shell line.</summary>
internal static class InertText
{
    private const int ExcerptLength = 40;

    /// <summary>Control characters and line breaks become visible escapes.</summary>
    public static string OneLine(string text)
    {
        var line = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            bool hidden = Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 or 0xFFFE or 0xFFFF;
            line.Append(hidden ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return line.ToString();
    }

    /// <summary>The start of some text from a file, in quotes, for a message.</summary>
    public static string Excerpt(ReadOnlySpan<char> text) =>
        text.Length <= ExcerptLength ? $"'{OneLine(text.ToString())}'" : $"'{OneLine(text[..ExcerptLength].ToString())}...'";

    public static string Xml(string text) =>
        OneLine(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;").Replace("'", "&apos;");

    /// <summary>A cell that a spreadsheet shows as text: a leading apostrophe stops a formula, and quotes keep separators in.</summary>
    public static string Cell(string text, char separator)
    {
        string cell = OneLine(text);
        if (cell.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..])
        {
            cell = "'" + cell;
        }

        return cell.Contains(separator) || cell.AsSpan().ContainsAny("\";#") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
    }
}
