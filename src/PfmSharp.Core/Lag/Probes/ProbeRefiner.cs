using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>Makes a better probe by aligning voxels at their delays and combining them.</summary>
internal sealed class ProbeRefiner<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A new probe reaches this far beyond the longest lag, at both ends of the run.</summary>
    private const double MarginSeconds = 30;

    private readonly LagSettings settings;
    private readonly RefineScaling scaling;
    private readonly double tr;
    private readonly int pad;
    private readonly Aligner aligner;

    public ProbeRefiner(int frames, double tr, bool zeroMean, LagSettings settings)
    {
        (this.settings, this.tr) = (settings, tr);
        scaling = zeroMean ? RefineScaling.None : settings.Refine.Scaling;
        pad = PadFrames(settings, tr);
        aligner = new Aligner(frames, pad, settings.DetrendOrder);
    }

    /// <summary>Those that a new probe has beyond each end of the run.</summary>
    public static int PadFrames(LagSettings settings, double tr) => (int)((Math.Max(-settings.SearchFrom, settings.SearchTo) + MarginSeconds) / tr);

    /// <summary>Whether a voxel's peak is fit to shape the probe.</summary>
    public static bool Admits(Peak peak, RefineSettings limits, double leastHeight) =>
        peak.Good && Math.Abs(peak.Height) >= leastHeight && peak.Width < limits.WidestPeak && limits.Side * peak.Delay >= 0
        && (Math.Abs(peak.Delay) > limits.ShortestDelay || limits.ShortestDelay == 0) && Math.Abs(peak.Delay) < limits.LongestDelay;

    /// <summary>The combination of the chosen series, not yet filtered. It is padded at both ends.</summary>
    public Waveform Combine(SeriesSet all, Peak[] allPeaks, int[] chosen, VoxelLoop loop)
    {
        SeriesSet series = all.Subset(chosen);
        RefineType type = settings.Refine.Type;
        SeriesSet? kept = type == RefineType.Ica ? SeriesSet.Blank(chosen.Length, aligner.Length) : null;
        var tileSums = new double[Tile.CountFor(chosen.Length, SeriesSet.TileSize)][];
        loop.Run(chosen.Length, SeriesSet.TileSize, () => new LaneBuffer<T>(series.Length + aligner.Length + aligner.ScratchLength), (buffer, tile) =>
        {
            double[] sums = tileSums[tile.Index] = new double[(type == RefineType.WeightedAverage ? 3 : 1) * aligner.Length];
            var peaks = new Peak[T.Count];
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                for (int lane = 0; lane < lanes; lane++)
                {
                    peaks[lane] = allPeaks[chosen[first + lane]];
                }

                Span<T> aligned = AlignBatch(series, peaks, first, lanes, buffer.Span);
                kept?.Scatter(first, lanes, aligned);
                Accumulate(aligned.Scalars(), peaks.AsSpan(0, lanes), sums);
            }
        });

        double[] totals = TileSums.Add(tileSums), result = new double[aligner.Length];
        for (int i = 0; i < result.Length; i++)
        {
            double covering = type == RefineType.WeightedAverage ? totals[(2 * result.Length) + i] : 0;
            result[i] = covering > 0 ? totals[result.Length + i] / covering : totals[i] / chosen.Length;
        }

        return new Waveform(kept is null ? result : PrincipalAxis.Of(kept.Frames, result, loop), 1 / tr, -pad * tr);
    }

    /// <summary><paramref name="peaks"/> has one for each lane.</summary>
    private Span<T> AlignBatch(SeriesSet series, Peak[] peaks, int first, int lanes, Span<T> buffer)
    {
        Span<T> batch = buffer[..series.Length], aligned = buffer.Slice(series.Length, aligner.Length);
        series.Gather(first, batch);
        T baseline = LaneSeries.Demean(batch);
        T delays = SeriesSet.PerLane<T>(0, lanes, lane => peaks[lane].Delay), heights = SeriesSet.PerLane<T>(0, lanes, lane => peaks[lane].Height);
        aligner.Align(batch, delays / T.All(tr), aligned, buffer[(series.Length + aligner.Length)..]);
        T mean = LaneSeries.Mean(aligned), variance = T.Max(T.Zero, (LaneSeries.Dot(aligned, aligned) / T.All(aligned.Length)) - (mean * mean));
        T divisor = scaling switch
        {
            RefineScaling.Var => variance,
            RefineScaling.Std => T.Sqrt(variance),
            RefineScaling.Mean => T.Abs(baseline),
            RefineScaling.InvLag => T.All(settings.Refine.LongestDelay) - delays,
            _ => T.All(1),
        };

        // Every weight keeps the height's sign, so that an inverted voxel adds to the probe.
        T weight = settings.Refine.Weighting switch
        {
            RefineWeighting.R => heights,
            RefineWeighting.R2 => heights * T.Abs(heights),
            _ => LaneSeries.Ratio(heights, T.Abs(heights)),
        };
        LaneSeries.Scale(aligned, LaneSeries.Ratio(weight, divisor));
        return aligned;
    }

    /// <summary>
    /// Adds voxel after voxel, so that the vector width changes no bit. For a weighted average, <paramref name="sums"/> goes on with the sums
    /// and the counts of the samples that are measured and not padding.
    /// </summary>
    private void Accumulate(ReadOnlySpan<double> aligned, ReadOnlySpan<Peak> peaks, double[] sums)
    {
        int length = aligner.Length;
        for (int lane = 0; lane < peaks.Length; lane++)
        {
            for (int i = 0; i < length; i++)
            {
                sums[i] += aligned[(i * T.Count) + lane];
            }

            double start = pad - (peaks[lane].Delay / tr), end = Math.Min(length - 1, start + length - (2 * pad) - 1);
            for (int i = Math.Max(0, (int)Math.Ceiling(start)); sums.Length > length && i <= end; i++)
            {
                sums[length + i] += aligned[(i * T.Count) + lane];
                sums[(2 * length) + i]++;
            }
        }
    }
}
