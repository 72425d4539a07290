using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>
/// Sorts voxels into groups of correlated series, at several sizes. It sees only their correlations, which a surrogate
/// shares, so the groups are no better suited to the run than to its surrogates, and need not be made again for each.
/// </summary>
internal static class Grouping
{
    /// <summary>The groups of a brain's networks, and of its areas.</summary>
    private const int Coarse = 16, Middle = 64;

    /// <summary>A focus is a voxel and so many of its pool. A larger one would dilute a small source.</summary>
    private const int FocusMembers = 20;

    public const int LargestFocus = FocusMembers + 1;

    /// <summary>In a large brain, each middle group is split again into pieces of about this size, up to so many.</summary>
    private const int FineSize = 250, MostPieces = 24;

    /// <summary>Each costs a search in every surrogate, so a large brain keeps only its most coherent.</summary>
    private const int MostFoci = 1536;

    /// <summary>The groups of at least <paramref name="fewest"/> voxels, each once. The first is the whole run.</summary>
    public static int[][] Of(CleanRun run, VoxelSet? space, int fewest, long seed, VoxelLoop loop)
    {
        SeriesReader NewReader()
        {
            var sum = new double[run.Scans];
            return voxel =>
            {
                run.Copy(voxel, sum);
                foreach (int neighbour in space?.Touching(voxel) ?? [])
                {
                    Rows.Add(sum, run.Series[neighbour]);
                }

                run.Layout.ClearCensored(sum);
                return sum;
            };
        }

        int[] all = VoxelOrder.Of(run.Voxels, NewReader, run.Scans, seed, loop);
        var signatures = new Signatures(run.Layout, run.Tr, all, NewReader, seed, loop);
        int[][] Split(int count) => count == all.Length ? [.. all.Chunk(1)] : signatures.Cluster(all, count, loop);
        int most = fewest > 1 ? all.Length / (2 * fewest) : all.Length;
        int[][] middle = Split(Math.Min(Middle, most));
        IEnumerable<int[]> fine = middle.SelectMany(
            group => signatures.Cluster(group, Math.Min(MostPieces, group.Length / FineSize), loop));
        IEnumerable<int[]> parts = Split(Math.Min(Coarse, most / 4)).Concat(middle).Concat(fine);
        parts = all.Length > Middle * FocusMembers ? parts.Concat(Foci(run, space, all, seed, loop)) : parts;
        return [.. parts.Where(group => group.Length >= fewest).Prepend(all).DistinctBy(Fingerprint)];
    }

    /// <summary>At most how many groups so many voxels make.</summary>
    public static int Most(int voxels) =>
        1 + Math.Min(voxels, Coarse) + Math.Min(voxels, Middle) + Math.Min(Middle * MostPieces, voxels / FineSize)
        + Math.Min(MostFoci, voxels / FocusMembers * 2);

    // k-means seldom gives a few dozen voxels a centre of their own, but each of them finds the others in its pool.
    private static List<int[]> Foci(CleanRun run, VoxelSet? space, int[] all, long seed, VoxelLoop loop)
    {
        SeriesReader NewReader()
        {
            var series = new double[run.Scans];
            return voxel =>
            {
                run.Copy(voxel, series);
                return series;
            };
        }

        var signatures = new Signatures(run.Layout, run.Tr, all, NewReader, seed, loop);
        var ranks = new int[run.Series.Length];
        foreach ((int rank, int voxel) in all.Index())
        {
            ranks[voxel] = rank;
        }

        Pool[] pools = new PoolFinder(signatures, space, all, ranks).Find(loop);
        int[] Members(int voxel) => [.. pools[ranks[voxel]].Members.Take(FocusMembers)];
        double Coherence(int voxel) => Members(voxel).Sum(other => ShortRows.Product(signatures[voxel], signatures[other]));
        var isCovered = new bool[ranks.Length];
        var foci = new List<int[]>();
        foreach (int[] focus in all.OrderByDescending(Coherence).Select(voxel => (int[])[voxel, .. Members(voxel)]))
        {
            if (foci.Count < MostFoci && focus.Length > 1 && 2 * focus.Count(voxel => isCovered[voxel]) < focus.Length)
            {
                foci.Add(focus);
                Array.ForEach(focus, voxel => isCovered[voxel] = true);
            }
        }

        return foci;
    }

    private static (int, long) Fingerprint(int[] group) => (group.Length, group.Sum(v => (long)v * v % int.MaxValue));
}
