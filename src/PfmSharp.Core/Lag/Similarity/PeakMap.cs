using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The similarity function and the peak of each of some series. Each search fills it anew.</summary>
internal sealed class PeakMap(int count, LagAxis lags)
{
    /// <summary>Each voxel's last median and next guess. All passes share the room.</summary>
    private (double[] Tried, double[] Guesses)? despeckling;

    public Peak[] Peaks { get; } = new Peak[count];

    /// <summary>The <see cref="SimilarityWorker{T}.Score"/> of each peak as the search found it, before any refit.</summary>
    public double[] Scores { get; } = new double[count];

    /// <summary>A frame for each lag.</summary>
    public SeriesSet Curves { get; } = SeriesSet.Blank(count, lags.Count);

    /// <param name="series">As many as this map has peaks.</param>
    /// <param name="reference">The probe.</param>
    /// <param name="fitter">Finds the peaks.</param>
    /// <param name="expected">A delay for each series to start from, if there are any.</param>
    /// <param name="loop">Told of each series.</param>
    public void Search<T>(ComparedSeries series, Reference reference, PeakFitter fitter, double[]? expected, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        loop.Run(count, SeriesSet.TileSize, () => new SimilarityWorker<T>(reference, fitter), (worker, tile) =>
        {
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                series.Measure(worker, first);
                Curves.Scatter(first, lanes, worker.Curves);
                for (int lane = 0; lane < lanes; lane++)
                {
                    Peaks[first + lane] = worker.Fit(lane, expected?[first + lane]);
                    Scores[first + lane] = worker.Score(lane, Peaks[first + lane]);
                }
            }
        });
    }

    /// <summary>Gives each voxel whose guess is not NaN a guided fit, which it keeps if that is sound.</summary>
    public void Refit(double[] guesses, PeakFitter fitter, VoxelLoop loop) =>
        loop.Run(count, SeriesSet.TileSize, () => new double[lags.Count], (curve, tile) =>
        {
            for (int member = tile.Start; member < tile.Start + tile.Count; member++)
            {
                if (!double.IsNaN(guesses[member]))
                {
                    Curves.Copy(member, curve);
                    Peaks[member] = fitter.Refit(curve, guesses[member]) ?? Peaks[member];
                }
            }
        });

    /// <summary>Refits, in rounds, the voxels whose delay is far from their neighbours' median. Gives the suspects of the last round.</summary>
    public bool[] Despeckle(VoxelSet voxels, PeakFitter fitter, int rounds, VoxelLoop loop)
    {
        var suspects = new bool[count];
        (double[] tried, double[] guesses) = despeckling ??= (new double[count], new double[count]);
        Array.Fill(tried, double.NaN);
        for (int round = 0, before = int.MaxValue; round < rounds; round++)
        {
            loop.Run(count, SeriesSet.TileSize, tile =>
            {
                for (int member = tile.Start; member < tile.Start + tile.Count; member++)
                {
                    double median = DistantMedian(voxels, member, fitter.Reach + PeakFitter.LimitSlack);
                    suspects[member] = !double.IsNaN(median);

                    // The same guess would fail as it did in the round before.
                    (guesses[member], tried[member]) = (median == tried[member] ? double.NaN : median, median);
                }
            });
            int found = suspects.AsSpan().Count(true);
            if (found == 0 || found >= before)
            {
                break;
            }

            before = found;
            Refit(guesses, fitter, loop);
        }

        return suspects;
    }

    /// <summary>The median of the good delays around a voxel if its own is further than the threshold from that, else NaN.</summary>
    private double DistantMedian(VoxelSet voxels, int member, double threshold)
    {
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        Span<double> delays = stackalloc double[VoxelSet.BlockSize];
        voxels.Block(member, block);
        double own = Peaks[member].Delay;
        int good = 0, distant = 0;
        foreach (int neighbour in block)
        {
            if (neighbour >= 0 && Peaks[neighbour].Good)
            {
                delays[good++] = Peaks[neighbour].Delay;
                distant += Math.Abs(Peaks[neighbour].Delay - own) > threshold ? 1 : 0;
            }
        }

        // The median can only be distant if half of the values are, which spares nearly every voxel the sort.
        double median = good > 0 && 2 * distant >= good ? Ranks.Median(delays[..good]) : own;
        return Math.Abs(median - own) > threshold ? median : double.NaN;
    }
}
