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

    /// <summary>A middle group of twice this many voxels is split again, into no more than so many pieces.</summary>
    private const int FineSize = 250, MostPieces = 24;

    /// <summary>The groups of at least <paramref name="fewest"/> voxels, each once. The first is the whole run.</summary>
    public static int[][] Of(CleanRun run, VoxelSet? space, int fewest, long seed, VoxelLoop loop)
    {
        SeriesReader NewReader()
        {
            var sum = new double[run.Scans];
            return voxel =>
            {
                run.Copy(voxel, sum);
                foreach (int neighbour in space?.Grid is null ? [] : space.Touching(voxel))
                {
                    Rows.Add(sum, run.Series[neighbour]);
                }

                run.Layout.ClearCensored(sum);
                return sum;
            };
        }

        int[] all = VoxelOrder.Of(run.Voxels, NewReader, run.Scans, seed, loop);
        var signatures = new Signatures(new Circle(run.Design, run.Tr), all, NewReader, seed, loop);
        int[][] Split(int[] voxels, int count, VoxelLoop over) =>
            count == voxels.Length ? [.. voxels.Chunk(1)] : signatures.Cluster(voxels, count, over);

        int most = fewest > 1 ? all.Length / (2 * fewest) : all.Length;
        int[][] coarse = Split(all, Math.Min(Coarse, most / 4), loop), middle = Split(all, Math.Min(Middle, most), loop);
        var fine = new int[middle.Length][][];
        loop.Run(middle.Length, 1, tile =>
        {
            int[] voxels = middle[tile.Start];
            fine[tile.Start] = Split(voxels, Math.Min(MostPieces, voxels.Length / FineSize), VoxelLoop.Serial);
        });
        IEnumerable<int[]> parts = coarse.Concat(middle).Concat(fine.SelectMany(pieces => pieces));
        return [.. parts.Where(group => group.Length >= fewest).Prepend(all).DistinctBy(Fingerprint)];
    }

    /// <summary>At most how many groups so many voxels make.</summary>
    public static int Most(int voxels) =>
        1 + Math.Min(voxels, Coarse) + Math.Min(voxels, Middle) + Math.Min(Middle * MostPieces, voxels / FineSize);

    private static (int, long) Fingerprint(int[] group) => (group.Length, group.Sum(v => (long)v * v % int.MaxValue));
}
