using PfmSharp.IO.Names;

namespace PfmSharp.IO.Bids;

/// <summary>A file's name as BIDS reads it: <c>key-value_key-value_suffix.extension</c>.</summary>
/// <param name="Path">The whole.</param>
/// <param name="Parts">What stands between the underscores before the suffix. Outside BIDS they need not be entities.</param>
/// <param name="Suffix">Such as <c>bold</c>.</param>
/// <param name="Extension">With its dot.</param>
internal sealed record BidsName(string Path, string[] Parts, string Suffix, string Extension)
{
    public (string Key, string Value)[] Entities { get; } =
        [.. Parts.Select(part => part.Split('-', 2)).Where(pair => pair.Length == 2).Select(pair => (pair[0], pair[1]))];

    /// <summary>Whether it starts with a subject, and has nothing but entities before its suffix.</summary>
    public bool IsOfSubject => Entities is [("sub", _), ..] && Entities.Length == Parts.Length;

    public string? this[string key] => Array.Find(Entities, entity => entity.Key == key).Value;

    public static BidsName Of(string path)
    {
        string file = System.IO.Path.GetFileName(path);
        string stem = Extensions.Has(file, ".json") ? file[..^".json".Length] : Extensions.Stem(file);
        string[] parts = stem.Split('_');
        return new BidsName(path, parts[..^1], parts[^1], file[stem.Length..]);
    }

    /// <summary>The rule of inheritance: a file applies to each that has all of its entities.</summary>
    public bool AppliesTo(BidsName other) => Array.TrueForAll(Parts, part => other.Parts.Contains(part) || part == other.Suffix);

    /// <summary>The entities as they stand in the name, but for these.</summary>
    public string Without(params string[] keys) =>
        string.Join('_', Entities.Where(entity => !keys.Contains(entity.Key)).Select(entity => $"{entity.Key}-{entity.Value}"));
}
