using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// The peaks that series with no relation to the probe reach against it. Textbook p-values do not hold, since the series are band-limited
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

    /// <summary>Each draw's <see cref="SimilarityWorker{T}.Score"/>, where the draws are surrogates of voxels.</summary>
    public double[]? Scores { get; private init; }

    /// <summary>Surrogates of the voxels, searched just as the voxels are.</summary>
    /// <param name="surrogates">One for each draw.</param>
    /// <param name="reference">The probe.</param>
    /// <param name="fitter">Finds the peaks.</param>
    /// <param name="expected">A delay for each draw to start from, if there are any.</param>
    /// <param name="loop">To run on.</param>
    public static NullDistribution OfVoxels<T>(ComparedSeries surrogates, Reference reference, PeakFitter fitter, double[]? expected, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        double[] heights = new double[surrogates.Count], scores = new double[surrogates.Count];
        loop.Run(heights.Length, SeriesSet.TileSize, () => new SimilarityWorker<T>(reference, fitter), (worker, tile) =>
        {
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                surrogates.Measure(worker, first);
                for (int lane = 0; lane < lanes; lane++)
                {
                    Peak peak = worker.Fit(lane, expected?[first + lane]);
                    (heights[first + lane], scores[first + lane]) = (peak.Good ? peak.Height : 0, worker.Score(lane, peak));
                }
            }
        });
        return Summarise(heights, fitter.Settings.Bipolar) with { Scores = scores };
    }

    /// <summary>rapidtide's null: scrambled copies of the probe. Each draw's random stream is fixed by the seed, the pass and its number.</summary>
    public static NullDistribution OfProbe<T>(FineGrid grid, Waveform probe, PeakFitter fitter, int pass, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        LagSettings settings = grid.Settings;
        double[] source = grid.Filter.Filtered(LaneSeries.Standardized(Projector.Detrended(grid.Compared(probe), settings.DetrendOrder)));
        var reference = new Reference(grid, grid.Taper.Tapered(source));
        var scrambler = new ProbeScrambler(source, settings.Permutation);
        var heights = new double[settings.NullDraws];
        (SimilarityWorker<T>, LaneBuffer<T>) NewWorker() => (new(reference, fitter), new(scrambler.ScratchLength));
        loop.Run(heights.Length, SeriesSet.TileSize, NewWorker, (state, tile) =>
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

    /// <summary>
    /// −log₁₀ p of a score or, where the draws have none, of a height's size. It follows a Johnson SB law fitted to the draws, and is at most
    /// what their number can show.
    /// </summary>
    public Func<double, double> Significance()
    {
        double[] positive = Array.FindAll(Scores ?? Heights, value => value > 0);
        JohnsonSb? law = JohnsonSb.Fit(positive);
        double most = Math.Log10(Heights.Length), share = Scores is null ? 1 : (double)positive.Length / Scores.Length;
        return value => law is null || value <= 0 ? 0 : Math.Clamp(0 - Math.Log10(share * law.Tail(value)), 0, most);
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
}
