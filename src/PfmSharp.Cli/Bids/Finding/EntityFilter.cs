using System.Text.Json;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>The query "bold" of a filter file, as other BIDS Apps take it.</summary>
internal sealed class EntityFilter
{
    private const string Query = "bold";

    /// <summary>PyBIDS's names for the entities.</summary>
    private static readonly Dictionary<string, string> Keys = new()
    {
        ["subject"] = "sub",
        ["session"] = "ses",
        ["acquisition"] = "acq",
        ["ceagent"] = "ce",
        ["reconstruction"] = "rec",
        ["direction"] = "dir",
        ["resolution"] = "res",
        ["density"] = "den",
        ["hemisphere"] = "hemi",
        ["description"] = "desc",
    };

    private static readonly string[] OtherKeys = ["task", "run", "echo", "part", "space", "cohort", "suffix", "datatype", "extension"];

    private readonly List<(string Key, JsonElement Allowed)> rules = [];

    public EntityFilter(string path)
    {
        var file = JsonRecord.Read(path);
        if (!file.Has(Query) || file[Query].Json.ValueKind != JsonValueKind.Object)
        {
            throw new DatasetException(path, $"has no query '{Query}', which is the only one that chooses among runs");
        }

        foreach (string name in file[Query].Keys)
        {
            string key = Keys.GetValueOrDefault(name, name);
            if (!Keys.ContainsValue(key) && !OtherKeys.Contains(key))
            {
                throw new DatasetException(path, $"{InertText.Excerpt(name)} is not an entity of a run's name");
            }

            rules.Add((key, file[Query][name].Json));
        }
    }

    /// <summary>Numbers are equal whatever zeros lead them.</summary>
    public static bool SameLabel(string? own, string wanted) =>
        own == wanted || (own is not null && own.All(char.IsAsciiDigit) && Numbers.Integer(own) is { } number && number == Numbers.Integer(wanted));

    public bool Holds(BidsName image) => rules.TrueForAll(rule => Allows(rule.Allowed, rule.Key, ValueOf(image, rule.Key)));

    private static string? ValueOf(BidsName image, string key) => key switch
    {
        "suffix" => image.Suffix,
        "datatype" => "func",
        "extension" => image.Extension,
        _ => image[key],
    };

    private static bool Allows(JsonElement allowed, string key, string? own) => allowed.ValueKind switch
    {
        JsonValueKind.Null => own is null,
        JsonValueKind.Array => allowed.EnumerateArray().Any(one => Allows(one, key, own)),
        _ when allowed.ToString() == "*" => own is not null,
        _ when key == "extension" => own == "." + allowed.ToString().TrimStart('.'),
        _ when key is "run" or "echo" or "res" => SameLabel(own, allowed.ToString()),
        _ => own == allowed.ToString(),
    };
}
