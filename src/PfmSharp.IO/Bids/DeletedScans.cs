using PfmSharp.IO.Text;

namespace PfmSharp.IO.Bids;

/// <summary>The scans that XCP-D has cut out of a run, as the _outliers.tsv beside it marks them.</summary>
/// <param name="File">That table.</param>
/// <param name="Kept">For each scan of the run's file, which one it was before.</param>
/// <param name="Count">How many are gone.</param>
internal sealed record DeletedScans(string File, int[] Kept, int Count)
{
    /// <summary>Null unless the run is shorter than such a table by just the scans that it marks.</summary>
    public static DeletedScans? Of(Dataset dataset)
    {
        if (dataset.Header.Files is not [string path, ..] || BidsName.Of(path) is not { IsOfSubject: true } name)
        {
            return null;
        }

        string folder = Path.GetDirectoryName(path) is { Length: > 0 } given ? given : ".";
        return Directory.EnumerateFiles(folder, $"{name.Parts[0]}_*outliers.tsv").Order(StringComparer.Ordinal)
            .Where(file => BidsName.Of(BidsName.Of(file).Without("desc") + "_outliers").AppliesTo(name))
            .Select(Read)
            .FirstOrDefault(marks => marks.Count > 0 && marks.Kept.Length == dataset.StoredFrames);
    }

    private static DeletedScans Read(string file)
    {
        using var table = StringTable.Open(file);
        int column = Math.Max(0, Math.Max(table.Find("denoising"), table.Find("framewise_displacement")));
        bool[] isMarked = [.. table.Rows().Select(row => Numbers.Finite(row[column]) > 0)];
        int[] kept = [.. Enumerable.Range(0, isMarked.Length).Where(scan => !isMarked[scan])];
        return new DeletedScans(file, kept, isMarked.Length - kept.Length);
    }
}
