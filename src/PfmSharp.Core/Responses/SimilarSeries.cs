using PfmSharp.Core.Neural;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Responses;

/// <summary>Neighbourhoods for series that have no grid, such as a surface's, by bisecting k-means.</summary>
internal static class SimilarSeries
{
    /// <summary>Groups hold from half of this to this many: about the voxels of a neighbourhood on a grid.</summary>
    public const int LargestGroup = 100;

    /// <summary>A part has at least one in so many of its whole's series, which bounds the number of rounds.</summary>
    private const int MostUneven = 10;

    /// <summary>Sorts the voxels of an order into groups.</summary>
    public static int[][] Group(Signatures signatures, int[] order, VoxelLoop loop)
    {
        int[][] groups = [order];
        while (Array.Exists(groups, group => group.Length > LargestGroup))
        {
            var parts = new int[groups.Length][][];
            loop.Run(groups.Length, 1, tile => parts[tile.Index] = Split(signatures, groups[tile.Index]));
            groups = [.. parts.SelectMany(pair => pair)];
        }

        return Array.ConvertAll(groups, group => group.Order().ToArray());
    }

    private static int[][] Split(Signatures signatures, int[] group)
    {
        if (group.Length <= LargestGroup)
        {
            return [group];
        }

        double[] leanings = signatures.Leanings(group);
        int[] places = [.. Enumerable.Range(0, group.Length).OrderBy(place => leanings[place])];
        int cut = BestCut(Array.ConvertAll(places, place => leanings[place]));
        return Array.ConvertAll([places[..cut], places[cut..]], part => part.Order().Select(i => group[i]).ToArray());
    }

    // Otsu's cut of some sorted scores. One at their middle would often go through a network.
    private static int BestCut(double[] scores)
    {
        int fewest = Math.Max(LargestGroup / 2, scores.Length / MostUneven), best = fewest;
        double mean = scores.Average(), below = 0, most = 0;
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
