using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Responses;

/// <summary>
/// Neighbourhoods for series that have no grid, such as a surface's: small groups of series that are alike, made by splitting the whole again
/// and again across the direction in which its series differ most.
/// </summary>
internal static class SimilarSeries
{
    /// <summary>Groups hold from half of this to this many.</summary>
    public const int LargestGroup = 100;

    private const int PowerRounds = 8;

    /// <summary>A part has at least one in so many of its whole's series, which bounds the number of rounds.</summary>
    private const int MostUneven = 10;

    /// <summary>The direction is learnt from at most this many of a group's series.</summary>
    private const int MostSampled = 1000;

    private const int TileSize = 256;

    /// <summary>A series that is skipped is in no group, unless all are. The loop's progress is not told.</summary>
    public static RegionSet Group(Func<SeriesReader> newReader, int voxels, int scans, VoxelLoop loop)
    {
        loop = loop with { Progress = null };
        var rows = new float[voxels][];
        loop.Run(rows.Length, TileSize, newReader, (read, tile) =>
        {
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                rows[voxel] = Unit(read(voxel));
            }
        });

        int[][] groups = [[.. Enumerable.Range(0, rows.Length).Where(voxel => rows[voxel].Length > 0)]];
        while (Array.Exists(groups, group => group.Length > LargestGroup))
        {
            var parts = new int[groups.Length][][];
            loop.Run(groups.Length, 1, tile => parts[tile.Index] = Split(rows, groups[tile.Index], scans));
            groups = [.. parts.SelectMany(pair => pair)];
        }

        return new RegionSet(groups[0].Length > 0 ? groups : [[.. Enumerable.Range(0, voxels)]]);
    }

    private static float[] Unit(ReadOnlySpan<double> series)
    {
        double norm = Math.Sqrt(Rows.Dot(series, series));
        var unit = new float[series.Length];
        for (int t = 0; t < unit.Length; t++)
        {
            unit[t] = (float)(series[t] / norm);
        }

        return unit;
    }

    private static int[][] Split(float[][] rows, int[] group, int scans)
    {
        if (group.Length <= LargestGroup)
        {
            return [group];
        }

        double[] axis = new double[scans], series = new double[scans];
        double Score(int voxel)
        {
            for (int t = 0; t < scans; t++)
            {
                series[t] = rows[voxel][t];
            }

            return Rows.Dot(series, axis);
        }

        // Power iteration on the covariance: Σ (s − s̄)·x, with s the score of the series x.
        int[] sample = Array.ConvertAll(Space.VoxelSet.Spread(group.Length, MostSampled), place => group[place]);
        new SeededRandom(0).FillNormal(axis);
        for (int round = 0; round < PowerRounds; round++)
        {
            double[] next = new double[scans], sum = new double[scans];
            foreach (int voxel in sample)
            {
                Rows.Add(next, Score(voxel), series);
                Rows.Add(sum, 1, series);
            }

            Rows.Add(next, -Rows.Dot(sum, axis) / sample.Length, sum);
            axis = next;
        }

        (double[] scores, int[] ordered) = (Array.ConvertAll(group, Score), [.. group]);
        Array.Sort(scores, ordered);
        int cut = BestCut(scores);
        return [[.. ordered[..cut].Order()], [.. ordered[cut..].Order()]];
    }

    /// <summary>The cut that explains most of the variance of some sorted scores. One at their middle would often go through a network.</summary>
    private static int BestCut(double[] scores)
    {
        int fewest = Math.Max(LargestGroup / 2, scores.Length / MostUneven), best = fewest;
        (double mean, double below, double most) = (scores.Average(), 0, 0);
        for (int cut = 1; cut <= scores.Length - fewest; cut++)
        {
            below += scores[cut - 1] - mean;
            double explained = below * below / cut / (scores.Length - cut);
            if (cut >= fewest && explained > most)
            {
                (best, most) = (cut, explained);
            }
        }

        return best;
    }
}
