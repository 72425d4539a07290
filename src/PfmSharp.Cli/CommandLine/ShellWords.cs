using System.Text;

namespace PfmSharp.Cli.CommandLine;

/// <summary>The one place for quoting words, and for splitting them again.</summary>
internal static class ShellWords
{
    /// <summary>How a POSIX shell takes an apostrophe within apostrophes.</summary>
    private const string InnerApostrophe = @"'\''";

    /// <summary>So that a POSIX shell, and <see cref="Split"/>, read each back as the same text.</summary>
    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    public static string Quote(string word)
    {
        bool plain = word.Length > 0;
        foreach (char letter in word)
        {
            plain &= char.IsAsciiLetterOrDigit(letter) || "-_./+,:@%".Contains(letter);
        }

        return plain ? word : $"'{word.Replace("'", InnerApostrophe)}'";
    }

    /// <summary>For <see cref="Split"/> alone: with the fewest quotes, and double ones, since the whole will be quoted again as one word.</summary>
    public static string JoinWithin(IEnumerable<string> words) => string.Join(' ', words.Select(word =>
    {
        bool plain = word.Length > 0 && !word.Any(letter => char.IsWhiteSpace(letter) || letter is '"' or '\'');
        return plain ? word : $"\"{word.Replace("\"", "\"'\"'\"")}\"";
    }));

    /// <summary>Splits at blanks outside quotes. Nothing is expanded, and a backslash is itself, as Windows paths need.</summary>
    public static string[] Split(string text)
    {
        var words = new List<string>();
        for (int at = 0; at < text.Length; at++)
        {
            if (!char.IsWhiteSpace(text[at]))
            {
                words.Add(ReadWord(text, ref at));
            }
        }

        return [.. words];
    }

    private static string ReadWord(string text, ref int at)
    {
        var word = new StringBuilder();
        char? quote = null;
        for (; at < text.Length && (quote is not null || !char.IsWhiteSpace(text[at])); at++)
        {
            if (quote == '\'' && text.AsSpan(at).StartsWith(InnerApostrophe))
            {
                word.Append('\'');
                at += InnerApostrophe.Length - 1;
            }
            else if (text[at] == quote)
            {
                quote = null;
            }
            else if (quote is null && text[at] is '"' or '\'')
            {
                quote = text[at];
            }
            else
            {
                word.Append(text[at]);
            }
        }

        return quote is null ? word.ToString() : throw new UsageException($"a {quote} is not closed.");
    }
}
