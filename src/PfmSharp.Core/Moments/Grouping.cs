using System.Numerics;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>
/// Sorts voxels into groups of correlated series, at several sizes. It sees only their correlations, which a surrogate shares, so the
/// groups are no better suited to the run than to its surrogates, and need not be made again for each.
/// </summary>
internal sealed class Grouping
{
    private const int Coarse = 16, Middle = 64;

    /// <summary>A middle group of twice this many voxels is split again.</summary>
    private const int FineSize = 250, MostPieces = 24;

    private const int SampleSize = 4096, Rounds = 8, TileSize = 256;

    /// <summary>Series are compared after smoothing over this many seconds to either side, which keeps what a response can move.</summary>
    private const double ReachSeconds = 3;

    private readonly CleanRun run;
    private readonly VoxelSet? space;
    private readonly long seed;
    private readonly int step;
    private readonly double[] smoother;

    private Grouping(CleanRun run, VoxelSet? space, long seed)
    {
        (this.run, this.space, this.seed) = (run, space?.Grid is null ? null : space, seed);
        int reach = (int)Math.Min(ReachSeconds / run.Tr, run.Scans / 8);
        smoother = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(offset => reach + 1.0 - Math.Abs(offset))];
        step = Math.Max(1, (reach + 1) / 2);
    }

    /// <summary>The groups of at least <paramref name="fewest"/> voxels, each once. The first is the whole run.</summary>
    public static int[][] Of(CleanRun run, VoxelSet? space, int fewest, long seed, VoxelLoop loop)
    {
        var grouping = new Grouping(run, space, seed);
        int[] all = run.Voxels;
        int most = fewest > 1 ? all.Length / (2 * fewest) : all.Length;
        int[][] coarse = grouping.Split(all, Math.Min(Coarse, most / 4), loop), middle = grouping.Split(all, Math.Min(Middle, most), loop);
        var fine = new int[middle.Length][][];
        loop.Run(middle.Length, 1, tile =>
        {
            int[] voxels = middle[tile.Start];
            fine[tile.Start] = grouping.Split(voxels, Math.Min(MostPieces, voxels.Length / FineSize), VoxelLoop.Serial);
        });
        IEnumerable<int[]> parts = coarse.Concat(middle).Concat(fine.SelectMany(pieces => pieces)).Where(group => group.Length >= fewest);
        return [.. parts.Prepend(all).DistinctBy(group => (group.Length, group[0], group.Sum(voxel => (long)voxel * voxel % int.MaxValue)))];
    }

    /// <summary>At most how many groups so many voxels make.</summary>
    public static int Most(int voxels) => 1 + Math.Min(voxels, Coarse) + Math.Min(voxels, Middle) + Math.Min(Middle * MostPieces, voxels / FineSize);

    private int[][] Split(int[] voxels, int k, VoxelLoop loop)
    {
        if (k < 2 || k == voxels.Length)
        {
            return k < 2 ? [voxels] : [.. voxels.Chunk(1)];
        }

        double[][] sample = Array.ConvertAll(VoxelSet.Spread(voxels.Length, Math.Min(SampleSize, 64 * k)), i => Signature(voxels[i]));
        double[][] centres = SphericalKMeans.Fit(sample, k, new SeededRandom(seed, k), Rounds);
        var labels = new int[voxels.Length];
        loop.Run(voxels.Length, TileSize, tile =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                labels[i] = SphericalKMeans.Nearest(centres, Signature(voxels[i]));
            }
        });
        return [.. Enumerable.Range(0, voxels.Length).GroupBy(i => labels[i], i => voxels[i]).Select(group => group.ToArray())];
    }

    /// <summary>A voxel's series, smoothed over its neighbours and, round a circle, in time.</summary>
    private double[] Signature(int voxel)
    {
        float[] sum = space is null ? run.Series[voxel]! : WithNeighbours(voxel);
        var wrapped = new double[sum.Length + smoother.Length - 1];
        for (int t = 0; t < wrapped.Length; t++)
        {
            wrapped[t] = sum[t < sum.Length ? t : t - sum.Length];
        }

        Signals.Fir.Correlate(smoother, wrapped, wrapped.AsSpan(0, sum.Length));
        var signature = new double[(sum.Length + step - 1) / step];
        for (int i = 0; i < signature.Length; i++)
        {
            signature[i] = wrapped[i * step];
        }

        Rows.Normalise(signature);
        return signature;
    }

    private float[] WithNeighbours(int voxel)
    {
        var sum = new float[run.Scans];
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        space!.Block(voxel, block);
        foreach (int neighbour in block)
        {
            if (neighbour >= 0 && run.Series[neighbour] is { } series)
            {
                int t = 0;
                for (; t + Vector<float>.Count <= sum.Length; t += Vector<float>.Count)
                {
                    (new Vector<float>(sum, t) + new Vector<float>(series, t)).CopyTo(sum, t);
                }

                for (; t < sum.Length; t++)
                {
                    sum[t] += series[t];
                }
            }
        }

        return sum;
    }
}
