namespace PfmSharp.IO.Bids;

/// <summary>The JSON files of a folder. It is kept while the folder is unchanged, so that a study lists each folder once and not once a run.</summary>
internal sealed class FolderIndex
{
    /// <summary>The entities in which the derivatives of one run differ.</summary>
    private static readonly string[] OfDerivative = ["space", "cohort", "hemi", "den", "res", "desc"];

    /// <summary>A change within this time of the one before may leave the folder's time as it was.</summary>
    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(2);

    private static readonly Dictionary<string, FolderIndex> Known = [];

    private readonly DateTime changed, listed;
    private readonly ILookup<string, BidsName> byRarestPart, byRun;

    private FolderIndex(string folder, DateTime changed)
    {
        (this.changed, listed) = (changed, DateTime.UtcNow);
        BidsName[] names = [.. Directory.EnumerateFiles(folder, "*.json", new EnumerationOptions()).Select(BidsName.Of)];
        var uses = names.SelectMany(name => name.Parts).CountBy(part => part).ToDictionary();
        byRarestPart = names.ToLookup(name => name.Parts.MinBy(part => uses[part]) ?? "");
        byRun = names.ToLookup(name => name.Without(OfDerivative));
    }

    public static FolderIndex Of(string folder)
    {
        DateTime changed = Directory.GetLastWriteTimeUtc(folder);
        lock (Known)
        {
            if (!Known.TryGetValue(folder, out FolderIndex? index) || index.changed != changed || (index.listed - changed).Duration() < ClockStep)
            {
                Known[folder] = index = new FolderIndex(folder, changed);
            }

            return index;
        }
    }

    /// <summary>Those with the file's suffix and some of its entities.</summary>
    public IEnumerable<BidsName> ApplyingTo(BidsName file) =>
        file.Parts.Append("").Distinct().SelectMany(part => byRarestPart[part]).Where(name => name.Suffix == file.Suffix && name.AppliesTo(file));

    /// <summary>Those with the file's suffix, of any derivative of the same run.</summary>
    public IEnumerable<BidsName> OfSameRun(BidsName file) => byRun[file.Without(OfDerivative)].Where(name => name.Suffix == file.Suffix);
}
