using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;

namespace PfmSharp.Cli.Methods;

/// <summary>Scans as 3dDeconvolve lists them: <c>0..2,57,101-103</c>.</summary>
internal static class ScanList
{
    /// <summary>Its value is ascending, without repeats.</summary>
    public static Flag<int[]> Flag(string name, string help) => new(name, "SCANS...", help, Read) { Repeatable = true, Default = Array.Empty<int>() };

    /// <summary>Of ascending scans; null for none.</summary>
    public static string? Format(int[] scans)
    {
        // Consecutive scans lie equally far from their places in the list.
        IEnumerable<int[]> stretches = scans.Index().GroupBy(scan => scan.Item - scan.Index, scan => scan.Item).Select(stretch => stretch.ToArray());
        return scans.Length == 0 ? null : string.Join(',', stretches.Select(stretch => stretch.Length == 1 ? $"{stretch[0]}" : $"{stretch[0]}..{stretch[^1]}"));
    }

    private static int[] Read(Flag flag, string[] words)
    {
        var scans = new SortedSet<int>();
        foreach (string item in words.SelectMany(word => word.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)))
        {
            if (NamedPart.ParseRange(item.Replace("..", "-")) is not var (first, last) || last >= Limits.Frames)
            {
                throw new UsageException($"{flag} takes scans and ranges such as 0..2,57, counted through the whole input, not '{item}'.");
            }

            scans.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return [.. scans];
    }
}
