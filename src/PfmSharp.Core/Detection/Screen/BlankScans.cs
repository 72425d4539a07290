using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>
/// Finds the scans that a pipeline has overwritten: with 0 or NaN, or with 0 and then shifted and scaled along with the
/// rest.
/// </summary>
internal static class BlankScans
{
    /// <summary>With fewer varying series, scans may be alike by chance.</summary>
    private const int FewestSeries = 8;

    /// <summary>
    /// In a run without noise, a response has faded to below this share of the usual energy before the zeros begin.
    /// </summary>
    private const double FadedShare = 0.01;

    /// <summary>The kept scans at which an echo holds nothing but 0 and NaN; none if all do.</summary>
    public static int[] Empty(float[][][] echoes, ScanLayout layout)
    {
        int[] empty = [.. echoes.SelectMany(frames => Empty(frames, layout)).Distinct().Order()];
        return empty.Length < layout.KeptCount ? empty : [];
    }

    /// <summary>Scans that are the same as another in every one of some voxels, unless most are.</summary>
    public static int[] Repeated(float[][] frames, ScanLayout layout, int[] voxels)
    {
        if (voxels.Length < FewestSeries)
        {
            return [];
        }

        var firstWith = new Dictionary<long, int>();
        var repeated = new SortedSet<int>();
        foreach (int t in Enumerable.Range(0, frames.Length).Where(t => layout.Kept[t]))
        {
            long hash = 0;
            foreach (int voxel in voxels)
            {
                hash = unchecked((hash * 1_000_003) + BitConverter.SingleToInt32Bits(frames[t][voxel]));
            }

            if (!firstWith.TryAdd(hash, t)
                && Array.TrueForAll(voxels, voxel => frames[t][voxel].Equals(frames[firstWith[hash]][voxel])))
            {
                repeated.UnionWith([firstWith[hash], t]);
            }
        }

        // Several kinds of repeated scan, or zeros that were not taken for blanks, are the mark of a run without noise.
        int groups = firstWith.Values.Count(repeated.Contains);
        bool areZeros = repeated.All(t => voxels.All(voxel => frames[t][voxel] == 0));
        return 2 * repeated.Count > layout.KeptCount || areZeros || groups > layout.Runs.Length ? [] : [.. repeated];
    }

    private static int[] Empty(float[][] frames, ScanLayout layout)
    {
        bool[] isEmpty =
            Array.ConvertAll(frames, frame => Array.TrueForAll(frame, value => value == 0 || !float.IsFinite(value)));
        int[] kept = [.. Enumerable.Range(0, frames.Length).Where(t => layout.Kept[t])];
        int[] empty = Array.FindAll(kept, t => isEmpty[t]);
        int[] others = Array.FindAll(kept, t => !isEmpty[t]);
        int[] last = Array.FindAll(others, t => t + 1 < frames.Length && isEmpty[t + 1]);
        if (empty.Length == 0 || others.Length == 0)
        {
            return [];
        }

        // A 0 is a measurement where a few series hold small whole numbers, or where there is no noise.
        double Energy(int t) => frames[t].Sum(value => float.IsFinite(value) ? (double)value * value : 0);
        bool isChance = frames[0].Length < FewestSeries && Array.Exists(others, t => Energy(t) <= frames[t].Length)
            && Array.TrueForAll(others, t => Array.TrueForAll(frames[t], float.IsInteger));
        bool hasFaded = last.Length > 0 && last.Average(Energy) < FadedShare * others.Average(Energy);
        return isChance || hasFaded ? [] : empty;
    }
}
