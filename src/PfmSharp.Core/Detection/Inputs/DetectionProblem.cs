using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Inputs;

/// <summary>Gives a voxel's series outside the nuisance, until the next call; empty if it is skipped.</summary>
internal delegate ReadOnlySpan<double> SeriesReader(int voxel);

/// <summary>What every stage of a detection is given.</summary>
internal sealed record DetectionProblem(DetectionInput Input, Design Design, DetectionSettings Settings)
{
    /// <summary>Series of 200 scans then number 600, which gives a share to 0.02. Longer ones say more each.</summary>
    private const int SampledValues = 120_000, FewestSampled = 128;

    private const int TileSize = 64;

    /// <summary>The voxels that can be analysed, in their <see cref="VoxelOrder"/>, once it is shuffled.</summary>
    public int[] Order { get; init; } = [];

    /// <summary>Null until the run has been screened.</summary>
    public ScanReport? Screening { get; init; }

    /// <summary>The voxels from which the run's properties are learnt.</summary>
    public int[] Sample => Order[..Math.Min(Order.Length, Math.Max(FewestSampled, SampledValues / Design.Scans))];

    /// <summary>For one thread.</summary>
    public SeriesReader NewReader()
    {
        var echoes = new EchoCombiner(Input, Settings, new VoxelSeries(Design));
        return voxel => echoes.Load(voxel) == SkipReason.None ? echoes.Series.Values : [];
    }

    /// <summary>The series of the <see cref="Sample"/>, but for those that are skipped.</summary>
    public double[][] LoadSample(VoxelLoop loop) =>
        [.. loop.Select(Sample, TileSize, NewReader, (read, voxel) => read(voxel).ToArray()).Where(y => y.Length > 0)];

    /// <summary>The same with its <see cref="Order"/>.</summary>
    public DetectionProblem Shuffled(VoxelLoop loop) => this with
    {
        Order = VoxelOrder.Of([.. Enumerable.Range(0, Input.Voxels)], NewReader, Design.Scans, Settings.Seed, loop),
    };

    /// <summary>Those of some voxels that can be analysed, in the <see cref="Order"/>.</summary>
    public int[][] InOrder(int[][] groups)
    {
        var ranks = new int[Input.Voxels];
        for (int rank = 0; rank < Order.Length; rank++)
        {
            ranks[Order[rank]] = rank + 1;
        }

        return Array.ConvertAll(groups, group => group.Where(voxel => ranks[voxel] > 0).OrderBy(v => ranks[v]).ToArray());
    }
}

/// <summary>The streams of one seed, which keep its uses apart. Each use may count upwards from its own.</summary>
internal static class RandomStreams
{
    public const long Order = 1L << 40, Clusters = 2L << 40, Null = 3L << 40, Moments = 4L << 40, Rates = 5L << 40;
    public const long StandIns = 6L << 40;
}
