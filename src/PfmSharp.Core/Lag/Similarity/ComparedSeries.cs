using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// The series that a search compares with its probes. Upsampling, filtering and windowing give the same in every pass, so the thinned
/// result is kept in single precision, where that takes little more memory than the series themselves.
/// </summary>
internal sealed class ComparedSeries
{
    /// <summary>How much longer than its frames a kept series may be.</summary>
    private const double MostGrowth = 1.15;

    private readonly SeriesSet frames;
    private readonly PhaseScrambler? scrambler;
    private readonly bool keeps;

    /// <summary>For each tile, its series one batch after another.</summary>
    private readonly float[]?[] tiles;

    /// <summary>For each tile, the series up to which it has been filled.</summary>
    private readonly int[] known;

    /// <param name="series">Over the whole run.</param>
    /// <param name="grid">On which they are compared.</param>
    /// <param name="reused">Whether they will be searched more than once.</param>
    /// <param name="scrambler">If given, surrogates stand in for the series.</param>
    public ComparedSeries(SeriesSet series, FineGrid grid, bool reused, PhaseScrambler? scrambler = null)
    {
        this.scrambler = scrambler;
        frames = series with { Frames = series.Frames[grid.Settings.SimilarityFrames] };
        keeps = reused && IsWorthKeeping(grid.Settings, grid.Decimator.Count, series.Length);
        tiles = new float[]?[Voxels.Tile.CountFor(series.Count, SeriesSet.TileSize)];
        known = new int[tiles.Length];
    }

    public int Count => frames.Count;

    public static bool IsWorthKeeping(LagSettings settings, int thinnedSamples, int frames) =>
        settings.Metric == SimilarityMetric.Correlation && thinnedSamples <= MostGrowth * frames;

    /// <summary>Has the worker measure the batch from <paramref name="first"/> on. One thread must take the batches of a tile, in their order.</summary>
    public void Measure<T>(SimilarityWorker<T> worker, int first)
        where T : unmanaged, ILanes<T>
    {
        Span<double> thinned = worker.Thinned.Scalars();
        (int tile, int offset) = Math.DivRem(first, SeriesSet.TileSize);
        int length = worker.Thinned.Length;
        Span<float> kept = [];
        if (keeps)
        {
            tiles[tile] ??= GC.AllocateUninitializedArray<float>(SeriesSet.TileSize * length);
            kept = tiles[tile].AsSpan(offset * length, thinned.Length);
        }

        if (keeps && first < known[tile])
        {
            Precision.Widen<T>(kept, thinned);
            worker.Correlate();
            return;
        }

        worker.Load(frames, first, scrambler);
        worker.Measure();
        Precision.Narrow(worker.Thinned, kept);
        known[tile] = first + T.Count;
    }
}
