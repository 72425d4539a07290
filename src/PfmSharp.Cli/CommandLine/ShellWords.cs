namespace PfmSharp.Cli.CommandLine;

/// <summary>Writes words so that a POSIX shell reads each back as the same text.</summary>
internal static class ShellWords
{
    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    public static string Quote(string word)
    {
        bool plain = word.Length > 0;
        foreach (char letter in word)
        {
            plain &= char.IsAsciiLetterOrDigit(letter) || "-_./+,:@%".Contains(letter);
        }

        return plain ? word : $"'{word.Replace("'", @"'\''")}'";
    }
}
