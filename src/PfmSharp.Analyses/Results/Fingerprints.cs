using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Results;

/// <summary>The files that saved results were made from, so that no reader takes another file for one of them.</summary>
internal sealed class Fingerprints
{
    public const string Key = "fingerprints";

    private readonly Dictionary<string, (string Hash, string Result)> expected = [];

    /// <summary>An entry for each file that a record names.</summary>
    public static Fields[] Of(Fields record) =>
    [
        .. from file in Named(record).DistinctBy(file => PathOf(file.Name))
           let hash = Fingerprint.Of(PathOf(file.Name))
           where hash is not null
           select new Fields { ["file"] = file with { Name = PathOf(file.Name) }, ["hash"] = hash },
    ];

    /// <summary>Results before version 1.2 list none.</summary>
    public void Expect(JsonRecord manifest)
    {
        foreach (JsonRecord entry in manifest.Has(Key) ? manifest.Items(Key) : [])
        {
            expected[entry.File("file")] = (entry.Text("hash"), manifest.Path);
        }
    }

    /// <summary>Whether the file that a manifest calls <paramref name="name"/> is known to differ from <paramref name="file"/>.</summary>
    public bool Differs(string name, string file) =>
        expected.TryGetValue(PathOf(name), out var known) && Fingerprint.Of(PathOf(file)) != known.Hash;

    /// <summary>Refuses a file that has been replaced. One that is missing is left to its reader.</summary>
    public void Check(string name)
    {
        if (expected.Count > 0 && Differs(name, name) && Fingerprint.Of(PathOf(name)) is not null)
        {
            throw new DatasetException(name, $"has changed since {expected[PathOf(name)].Result} was made from it");
        }
    }

    private static string PathOf(string name) => DatasetName.Parse(name).Path;

    private static IEnumerable<FileReference> Named(object? value) => value switch
    {
        FileReference file => [file],
        FileReference[] files => files,
        Fields fields => fields.SelectMany(field => Named(field.Value)),
        _ => [],
    };
}
