using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural;

/// <summary>Each voxel's <b>pool</b>: itself and the series that are most like it. Threads share it.</summary>
internal sealed class Pools
{
    /// <summary>
    /// A brain has some hundreds of areas. So among far fewer series than this, with no neighbours, like ones are
    /// distinct regions, and among far more they are samples of one region.
    /// </summary>
    private const double DistinctSeries = 1000;

    private const int TileSize = 256;

    private readonly Pool[] pools;
    private readonly float[] distinctness;

    // A byte for each value is ample for a term of a mean, and a quarter of the run's memory.
    private readonly sbyte[][] series;
    private readonly float[] scales;

    public Pools(DetectionProblem problem, Circle circle, VoxelLoop loop)
    {
        int voxels = problem.Input.Voxels;
        pools = new Pool[voxels];
        Array.Fill(pools, Pool.Alone);
        distinctness = new float[voxels];
        series = new sbyte[voxels][];
        scales = new float[voxels];
        int[][] groups = Array.FindAll(problem.InOrder(problem.Input.Groups), group => group.Length > 1);
        if (groups.Length == 0)
        {
            return;
        }

        FindMembers(problem, circle, groups, loop);

        // The memory of the signatures is needed for the results.
        GC.Collect();
        int[] pooled = [.. problem.Order.Order()];
        loop.Run(pooled.Length, TileSize, problem.NewReader, (read, tile) =>
            Array.ForEach(pooled[tile.Start..(tile.Start + tile.Count)], voxel => Pack(voxel, read(voxel))));
    }

    /// <summary>Whether a <see cref="Size"/> is over half of the most.</summary>
    public static bool IsLarge(double size) => 2 * size > PoolFinder.MostMembers;

    /// <summary>The weight of the other series in a voxel's pool.</summary>
    public double Size(int voxel) => pools[voxel].Weight * pools[voxel].Members.Length;

    /// <summary>The prior probability that those are other regions than the voxel's.</summary>
    public double Distinctness(int voxel) => distinctness[voxel];

    /// <summary>Writes the pool's mean, of series at one scale, itself scaled to fit the voxel's own.</summary>
    public void Mean(int voxel, ReadOnlySpan<double> own, Span<double> mean)
    {
        own.CopyTo(mean);
        if (Size(voxel) == 0)
        {
            return;
        }

        Rows.Normalise(mean);
        (int[] members, float weight) = pools[voxel];
        Span<float> weights = stackalloc float[members.Length];
        for (int rank = 0; rank < members.Length; rank++)
        {
            Cache.PrefetchRow(series[members[rank]], mean.Length);

            // Less alike members count for less, so that no pool changes much when one leaves it.
            weights[rank] = weight * (1 - ((float)rank / members.Length)) * scales[members[rank]];
        }

        Rows.AddBytes(mean, weights, members, series);

        Rows.Scale(mean, Rows.Dot(mean, own) / Rows.Dot(mean, mean));
    }

    private void Pack(int voxel, ReadOnlySpan<double> values)
    {
        double step = Hrf.Kernel.Peak(values) / sbyte.MaxValue;
        sbyte[] packed = series[voxel] =
            new sbyte[(values.Length + Rows.ByteBlock - 1) / Rows.ByteBlock * Rows.ByteBlock];
        for (int t = 0; t < values.Length; t++)
        {
            packed[t] = (sbyte)Math.Round(values[t] / step);
        }

        scales[voxel] = (float)(step / Math.Sqrt(Rows.Dot(values, values)));
    }

    private void FindMembers(DetectionProblem problem, Circle circle, int[][] groups, VoxelLoop loop)
    {
        var signatures = new Signatures(circle, problem.Order, problem.NewReader, problem.Settings.Seed, loop);
        var ranks = new int[pools.Length];
        foreach ((int rank, int voxel) in groups.SelectMany(group => group.Index()))
        {
            ranks[voxel] = rank;
        }

        float distinct = (float)(1 / (1 + Math.Pow(problem.Order.Length / DistinctSeries, 2)));
        foreach (int[] group in groups)
        {
            foreach ((int voxel, Pool found) in group.Zip(
                new PoolFinder(signatures, problem.Input.Space, group, ranks).Find(loop)))
            {
                pools[voxel] = found;
                distinctness[voxel] = problem.Input.Space?.Touching(voxel).Any() == true ? 0 : distinct;
            }
        }
    }
}
