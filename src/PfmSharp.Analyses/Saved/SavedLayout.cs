using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Saved;

/// <summary>The runs that were joined and the scans that were left out, as a manifest lists them.</summary>
internal static class SavedLayout
{
    private const string RunStarts = "run_starts", Censored = "censored";

    public static bool IsIn(JsonRecord manifest) => manifest.Has(RunStarts) && manifest.Has(Censored);

    public static ScanLayout Read(JsonRecord manifest)
    {
        int scans = manifest.Whole("frames");
        int[] starts = Scans(manifest, RunStarts, scans);
        if (starts is not [0, ..] || !Selector.IsAscending(starts))
        {
            throw manifest.Damaged(RunStarts);
        }

        var kept = new bool[scans];
        Array.Fill(kept, true);
        Array.ForEach(Scans(manifest, Censored, scans), scan => kept[scan] = false);
        return new ScanLayout(scans, starts, kept);
    }

    /// <summary>A field that lists some of a run's <paramref name="scans"/>.</summary>
    public static int[] Scans(JsonRecord record, string name, int scans)
    {
        double[] listed = record.Numbers(name);
        if (Array.Exists(listed, scan => scan < 0 || scan >= scans))
        {
            throw record.Damaged(name);
        }

        return Array.ConvertAll(listed, scan => (int)scan);
    }
}
