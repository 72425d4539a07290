using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Bids;

/// <summary>A file name of the form <c>key-value_key-value_suffix.extension</c>.</summary>
internal sealed record BidsName(string Path, (string Key, string Value)[] Entities, string Suffix, string Extension)
{
    public string? this[string key] => Array.Find(Entities, entity => entity.Key == key).Value;

    /// <summary>Null for a name of another form.</summary>
    public static BidsName? Parse(string path)
    {
        string file = System.IO.Path.GetFileName(path);
        string stem = Extensions.Has(file, ".json") ? file[..^".json".Length] : Extensions.Stem(file);
        string[] parts = stem.Split('_');
        string[][] pairs = Array.ConvertAll(parts[..^1], part => part.Split('-', 2));
        return pairs is [["sub", _], ..] && Array.TrueForAll(pairs, pair => pair.Length == 2)
            ? new BidsName(path, Array.ConvertAll(pairs, pair => (pair[0], pair[1])), parts[^1], file[stem.Length..])
            : null;
    }

    /// <summary>The entities as they stand in the name, but for these.</summary>
    public string Without(params string[] keys) =>
        string.Join('_', Entities.Where(entity => !keys.Contains(entity.Key)).Select(entity => $"{entity.Key}-{entity.Value}"));
}
