using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// The peak heights that scrambled copies of the probe reach against it. Textbook p-values do not hold, since the series are band-limited
/// and the best of many lags is kept.
/// </summary>
/// <param name="Heights">One for each draw; 0 for a failed fit or an outlier.</param>
/// <param name="Thresholds">The height for each of <see cref="Levels"/>.</param>
internal sealed record NullDistribution(double[] Heights, double[] Thresholds)
{
    /// <summary>Fewer draws say too little of the tail for a map of p.</summary>
    public const int FewestDrawsForMap = 1000;

    private const double OutlierMads = 10;

    public static double[] Levels { get; } = [0.05, 0.01, 0.005, 0.001];

    /// <summary>Each draw has a random stream of its own, fixed by the seed, the pass and its number.</summary>
    public static NullDistribution Draw<T>(FineGrid grid, Waveform probe, PeakFitter fitter, int pass, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        LagSettings settings = grid.Settings;
        double[] source = grid.Filter.Filtered(LaneSeries.Standardized(Projector.Detrended(grid.Compared(probe), settings.DetrendOrder)));
        var reference = new Reference(grid, grid.Taper.Tapered(source));
        var scrambler = new Scrambler(source, settings.Permutation);
        var heights = new double[settings.NullDraws];
        loop.Run(heights.Length, SeriesSet.TileSize, () => (new SimilarityWorker<T>(reference, fitter), new LaneBuffer<T>(scrambler.ScratchLength)), (state, tile) =>
        {
            (SimilarityWorker<T> worker, LaneBuffer<T> scratch) = state;
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                scrambler.Fill(worker.Series, scratch.Span, settings.Seed, ((long)pass << 32) + first);
                worker.Measure();
                for (int lane = 0; lane < lanes; lane++)
                {
                    heights[first + lane] = worker.Fit(lane) is { Good: true } peak ? peak.Height : 0;
                }
            }
        });
        return Summarise(heights, settings.Bipolar);
    }

    /// <summary>−log₁₀ p of a peak's height, by a Johnson SB law fitted to the draws, and at most what their number can show.</summary>
    public Func<double, double> Significance()
    {
        JohnsonSb? law = JohnsonSb.Fit(Array.FindAll(Heights, height => height > 0));
        double most = Math.Log10(Heights.Length);
        return height => law is null ? 0 : Math.Clamp(0 - Math.Log10(law.Tail(Math.Abs(height))), 0, most);
    }

    private static NullDistribution Summarise(double[] heights, bool bipolar)
    {
        // Sizes, since the signed heights of a bipolar search lie in two clusters, of which the smaller would count as outliers.
        double[] sizes = Array.ConvertAll(heights, Math.Abs);
        (double median, double mad) = Ranks.MedianAndMad(sizes);
        for (int i = 0; mad > 0 && i < heights.Length; i++)
        {
            heights[i] = Math.Abs(sizes[i] - median) > OutlierMads * mad ? 0 : heights[i];
        }

        double[] sorted = [.. heights];
        Array.Sort(sorted);
        return new NullDistribution(heights, Array.ConvertAll(Levels, p => Ranks.Quantile(sorted, 1 - (bipolar ? p / 2 : p))));
    }

    private sealed class Scrambler
    {
        private readonly double[] source;
        private readonly Fft? fft;
        private readonly double[] magnitudes = [];

        public Scrambler(double[] source, PermutationMethod method)
        {
            this.source = source;
            if (method == PermutationMethod.PhaseRandom)
            {
                fft = new Fft(source.Length);
                magnitudes = [.. LaneSeries.Magnitudes(source, fft).Select((magnitude, slot) => fft.Frequency(slot) > 0 ? magnitude : 0)];
            }
        }

        public int ScratchLength => fft?.BufferLength ?? 0;

        /// <summary>Lane l takes the stream <paramref name="firstStream"/> + l.</summary>
        public void Fill<T>(Span<T> batch, Span<T> scratch, long seed, long firstStream)
            where T : unmanaged, ILanes<T>
        {
            var draw = new double[fft is null ? source.Length : 2 * source.Length];
            for (int lane = 0; lane < T.Count; lane++)
            {
                var random = new SeededRandom(seed, firstStream + lane);
                if (fft is null)
                {
                    source.CopyTo(draw, 0);
                    random.Shuffle(draw.AsSpan());
                    batch.SetLane(lane, draw);
                    continue;
                }

                // The positive frequencies are enough: the real part of their sum is half the series.
                for (int slot = 0; slot < magnitudes.Length; slot++)
                {
                    (double sin, double cos) = magnitudes[slot] > 0 ? double.SinCosPi(2 * random.NextDouble()) : default;
                    (draw[2 * slot], draw[(2 * slot) + 1]) = (magnitudes[slot] * cos, magnitudes[slot] * sin);
                }

                scratch[..draw.Length].SetLane(lane, draw);
            }

            fft?.Inverse(scratch);
            for (int t = 0; fft is not null && t < batch.Length; t++)
            {
                batch[t] = scratch[2 * t];
            }
        }
    }
}
