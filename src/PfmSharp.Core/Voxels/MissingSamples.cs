namespace PfmSharp.Core.Voxels;

/// <summary>Bridges the NaN and infinite samples of slow signals with straight lines.</summary>
internal static class MissingSamples
{
    /// <summary>A longer gap hides more than a cycle of the slow signals in fMRI.</summary>
    public const double LongestSeconds = 15;

    /// <summary>The share of a series that may be missing.</summary>
    public const double MostShare = 0.2;

    private const int TileSize = 2048;

    /// <summary>How many samples are missing, and how many in the longest gap.</summary>
    public static (int Count, int Longest) Measure(ReadOnlySpan<double> series)
    {
        int count = 0, longest = 0, gap = 0;
        foreach (double value in series)
        {
            gap = double.IsFinite(value) ? 0 : gap + 1;
            (count, longest) = (count + Math.Min(gap, 1), Math.Max(longest, gap));
        }

        return (count, longest);
    }

    /// <summary><paramref name="step"/> is the seconds between samples.</summary>
    public static bool CanBridge(ReadOnlySpan<double> series, double step)
    {
        (int count, int longest) = Measure(series);
        return count <= MostShare * series.Length && (longest <= 1 || longest * step <= LongestSeconds);
    }

    /// <summary>A gap at either end takes the nearest value. At least one sample is finite.</summary>
    public static void Bridge(Span<double> series)
    {
        int last = -1;
        for (int next = 0; next <= series.Length; next++)
        {
            if (next < series.Length && !double.IsFinite(series[next]))
            {
                continue;
            }

            double from = series[last < 0 ? next : last], to = series[next == series.Length ? last : next];
            for (int t = last + 1; t < next; t++)
            {
                series[t] = from + ((to - from) * (t - last) / (next - last));
            }

            last = next;
        }
    }

    /// <summary>Bridges the series that allow it and sets the others to 0, which leaves their neighbours unharmed. Gives both counts.</summary>
    /// <param name="frames"><c>frames[t][i]</c> is series i at scan t.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="loop">The threads.</param>
    public static (int Bridged, int Emptied) Mend(float[][] frames, double tr, VoxelLoop loop)
    {
        int bridged = 0, emptied = 0;
        loop.Run(frames[0].Length, TileSize, tile =>
        {
            int[] missing = CountMissing(frames, tile);
            var (series, lost) = (new double[frames.Length], new List<int>());
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                if (missing[voxel - tile.Start] == 0)
                {
                    continue;
                }

                if (missing[voxel - tile.Start] <= MostShare * frames.Length && TryBridge(frames, voxel, tr, series))
                {
                    Interlocked.Increment(ref bridged);
                }
                else
                {
                    lost.Add(voxel);
                }
            }

            Array.ForEach(frames, frame => lost.ForEach(voxel => frame[voxel] = 0));
            Interlocked.Add(ref emptied, lost.Count);
        });
        return (bridged, emptied);
    }

    private static int[] CountMissing(float[][] frames, Tile tile)
    {
        var counts = new int[tile.Count];
        foreach (float[] frame in frames)
        {
            ReadOnlySpan<float> values = frame.AsSpan(tile.Start, tile.Count);
            for (int i = 0; i < values.Length; i++)
            {
                counts[i] += float.IsFinite(values[i]) ? 0 : 1;
            }
        }

        return counts;
    }

    private static bool TryBridge(float[][] frames, int voxel, double tr, double[] series)
    {
        Series.Gather(frames, voxel, series);
        if (!CanBridge(series, tr))
        {
            return false;
        }

        Bridge(series);
        for (int t = 0; t < series.Length; t++)
        {
            frames[t][voxel] = (float)series[t];
        }

        return true;
    }
}
