using System.Globalization;

namespace PfmSharp.Benchmarks;

internal sealed record Settings(List<string> Groups, double Share = 1, int Pairs = 3, string Pfm = null, string Folder = null)
{
    /// <summary>More words for each <c>pfm detect</c> whose accuracy is scored.</summary>
    public string Options { get; init; } = "";

    /// <summary>The program of an earlier build, to compare with.</summary>
    public string Release { get; init; }

    /// <summary>The prefix of a run of full size and its mask.</summary>
    public string FullRun { get; init; }

    /// <summary>Null for a wrong command line.</summary>
    public static Settings Parse(string[] words)
    {
        var settings = new Settings([]);
        for (var i = 0; i < words.Length && settings is not null; i++)
        {
            if (!words[i].StartsWith('-'))
            {
                settings.Groups.Add(words[i]);
                continue;
            }

            settings = (words[i], words.ElementAtOrDefault(++i)) switch
            {
                ("--share", var text) when double.TryParse(text, CultureInfo.InvariantCulture, out var share) && share > 0 => settings with { Share = share },
                ("--pairs", var text) when int.TryParse(text, CultureInfo.InvariantCulture, out var pairs) && pairs > 0 => settings with { Pairs = pairs },
                ("--pfm", { } path) => settings with { Pfm = Path.GetFullPath(path) },
                ("--release", { } path) => settings with { Release = Path.GetFullPath(path) },
                ("--run", { } path) => settings with { FullRun = Path.GetFullPath(path) },
                ("--folder", { } path) => settings with { Folder = Path.GetFullPath(path) },
                ("--options", { } options) => settings with { Options = options },
                _ => null,
            };
        }

        return settings;
    }
}
