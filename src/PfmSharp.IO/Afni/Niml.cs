namespace PfmSharp.IO.Afni;

/// <summary>
/// AFNI's markup, in NIfTI extensions and the comments of .1D files. It looks like XML but need not be well formed, and a run should not
/// wait for an XML library to load.
/// </summary>
internal static class Niml
{
    /// <summary>The value of <c>name = "value"</c> in the text of a tag, or null.</summary>
    public static string? Attribute(ReadOnlySpan<char> tag, string name)
    {
        for (int at = tag.IndexOf(name); at >= 0; at = tag.IndexOf(name))
        {
            bool startsWord = at == 0 || !(char.IsLetterOrDigit(tag[at - 1]) || tag[at - 1] == '_');
            tag = tag[(at + name.Length)..];
            if (startsWord && tag.TrimStart() is ['=', .. var rest] && rest.TrimStart() is ['"' or '\'', ..] quoted)
            {
                return NextString(ref quoted);
            }
        }

        return null;
    }

    /// <summary>Takes the quoted string at the start of <paramref name="text"/>; null if there is none.</summary>
    public static string? NextString(ref ReadOnlySpan<char> text)
    {
        if (text.TrimStart() is not [('"' or '\'') and var quote, .. var rest] || rest.IndexOf(quote) is not (>= 0 and var length))
        {
            return null;
        }

        text = rest[(length + 1)..];
        return rest[..length].ToString()
            .Replace("&lt;", "<").Replace("&gt;", ">").Replace("&quot;", "\"").Replace("&apos;", "'").Replace("&#x0a;", "\n").Replace("&amp;", "&");
    }

    /// <summary>The numbers at the start of a list with blanks or commas.</summary>
    public static double[] NumberList(ReadOnlySpan<char> text)
    {
        var values = new List<double>();
        foreach (var range in text.SplitAny(" ,\t\r\n"))
        {
            if (Numbers.TryParse(text[range], out double value))
            {
                values.Add(value);
            }
            else if (!text[range].IsEmpty)
            {
                break;
            }
        }

        return [.. values];
    }
}
