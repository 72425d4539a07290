using PfmSharp.IO.Names;

namespace PfmSharp.Cli.CommandLine;

/// <summary>Expands * and ? in the names of inputs, which cmd, PowerShell and Python's subprocess leave to the program.</summary>
internal static class Wildcards
{
    /// <summary>The matches in order, each with the word's selectors; the word itself if there is none.</summary>
    public static string[] Expand(string word)
    {
        if (!HasAny(word) || DatasetName.Parse(word) is not { IsInline: false, Path: var path } || File.Exists(path))
        {
            return [word];
        }

        return Matches(path).Order(StringComparer.Ordinal).Select(match => match + word[path.Length..]).DefaultIfEmpty(word).ToArray();
    }

    public static string One(Flag flag, string word) => Expand(word) is var matches && matches is [string only]
        ? only
        : throw new UsageException($"{flag} takes one file, and '{word}' matches {matches.Length:N0}.");

    private static bool HasAny(string path) => path.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Matches(string pattern)
    {
        if (!HasAny(pattern))
        {
            return pattern == "" || Path.Exists(pattern) ? [pattern] : [];
        }

        return from parent in Matches(Path.GetDirectoryName(pattern)!)
               let folder = parent == "" ? "." : parent
               where Directory.Exists(folder)
               from entry in Directory.EnumerateFileSystemEntries(folder, Path.GetFileName(pattern), new EnumerationOptions())
               select Path.Join(parent, Path.GetFileName(entry));
    }
}
