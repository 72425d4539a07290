using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>One thread's means to take a batch of series to its similarity functions and their peaks.</summary>
internal sealed class SimilarityWorker<T>
    where T : unmanaged, ILanes<T>
{
    private readonly FineGrid grid;
    private readonly BinnedProbe? binned;
    private readonly Correlator<T> correlator;
    private readonly MutualInformation<T>? information;
    private readonly PeakFitter fitter;
    private readonly LaneBuffer<T> coarse, fine, thinned, curves, scratch;
    private LaneBuffer<T>? scrambling;
    private readonly double[] curve;
    private readonly double[] guesses = new double[T.Count];

    public SimilarityWorker(Reference reference, PeakFitter fitter)
    {
        (grid, binned, this.fitter) = (reference.Grid, reference.Histogram, fitter);
        correlator = new Correlator<T>(reference);
        information = binned is null ? null : new MutualInformation<T>(binned.Classes, BinnedProbe.Bins, binned.Line);
        coarse = new LaneBuffer<T>(grid.Frames);
        fine = new LaneBuffer<T>(grid.Count);
        thinned = new LaneBuffer<T>(grid.Decimator.Count);
        curves = new LaneBuffer<T>(grid.Lags.Count);
        scratch = new LaneBuffer<T>(Math.Max(grid.Filter.ScratchLength, binned?.Smoother?.ScratchLength ?? 0));
        curve = new double[grid.Lags.Count];
    }

    /// <summary>The batch on the fine grid, which <see cref="Measure"/> uses up.</summary>
    public Span<T> Series => fine.Span;

    /// <summary>The batch as it is correlated: filtered, windowed and thinned. It does not depend on the probe.</summary>
    public Span<T> Thinned => thinned.Span;

    public Span<T> Curves => curves.Span;

    /// <summary>Fills <see cref="Series"/> from the compared frames of a run, or with surrogates of them.</summary>
    public void Load(SeriesSet compared, int first, PhaseScrambler? scrambler)
    {
        compared.Gather(first, coarse.Span);
        LaneSeries.Demean(coarse.Span);
        scrambler?.Scramble(coarse.Span, (scrambling ??= new LaneBuffer<T>(scrambler.ScratchLength)).Span, first);
        Spline.Solve(coarse.Span, scratch.Span);
        Spline.Upsample(coarse.Span, scratch.Span, grid.Factor, Series);
    }

    /// <summary>Fills <see cref="Curves"/>.</summary>
    public void Measure()
    {
        grid.Filter.Apply(Series, scratch.Span);
        grid.Taper.Apply(Series);
        if (grid.Settings.Metric == SimilarityMetric.MutualInfo)
        {
            MeasureInformation();
            return;
        }

        grid.Decimator.Thin(Series, Thinned);
        Correlate();
        if (grid.Settings.Metric == SimilarityMetric.Hybrid)
        {
            ChooseByInformation();
        }
    }

    /// <summary>Fills <see cref="Curves"/> from <see cref="Thinned"/> alone.</summary>
    public void Correlate() => correlator.Correlate(Thinned, grid.Lags, Curves);

    /// <param name="lane">Of the batch last measured.</param>
    /// <param name="expected">A delay to start from, if there is one.</param>
    public Peak Fit(int lane, double? expected = null)
    {
        Curves.CopyLane(lane, curve);
        expected ??= grid.Settings.Metric == SimilarityMetric.Hybrid ? guesses[lane] : null;
        return expected is not double guess ? fitter.Fit(curve)
            : grid.Settings.FixedDelays ? fitter.Read(curve, guess)
            : fitter.FitNear(curve, guess);
    }

    /// <summary>
    /// A peak's height over the height that chance gives a series of this spectrum, so that one null serves voxels of every spectrum.
    /// It is 0 for a failed fit. Mutual information has no such measure, and is left as it is.
    /// </summary>
    public double Score(int lane, Peak peak)
    {
        double chance = grid.Settings.Metric == SimilarityMetric.MutualInfo ? 1 : correlator.ChanceHeight.Lane(lane);
        double height = grid.Settings.Bipolar ? Math.Abs(peak.Height) : peak.Height;
        return peak.Good && chance > 0 ? height / chance : 0;
    }

    private void MeasureInformation()
    {
        T varies = T.Greater(LaneSeries.Dot(Series, Series), T.Zero);
        information!.Load(Series);
        Span<int> lags = stackalloc int[T.Count];
        for (int i = 0; i < grid.Lags.Count; i++)
        {
            lags.Fill(grid.Lags.First + i);
            Curves[i] = varies & (information.At(lags) / T.All(binned!.SelfInformation));
        }

        binned!.Smoother?.Apply(Curves, scratch.Span);
    }

    // The lanes step through their own local maxima together.
    private void ChooseByInformation()
    {
        information!.Load(Series);
        Span<int> samples = stackalloc int[T.Count], lags = stackalloc int[T.Count];
        Span<double> best = stackalloc double[T.Count];
        best.Fill(double.NegativeInfinity);
        guesses.AsSpan().Clear();
        for (int last = grid.Lags.Count - 1; ;)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                samples[lane] = NextMaximum(lane, samples[lane]);
                lags[lane] = grid.Lags.First + samples[lane];
            }

            if (!samples.ContainsAnyExcept(last))
            {
                return;
            }

            T values = information.At(lags);
            for (int lane = 0; lane < T.Count; lane++)
            {
                if (samples[lane] < last && values.Lane(lane) > best[lane])
                {
                    (best[lane], guesses[lane]) = (values.Lane(lane), grid.Lags[samples[lane]]);
                }
            }
        }
    }

    /// <summary>The next positive local maximum (with a bipolar search, of the absolute value), or the last sample if there is none.</summary>
    private int NextMaximum(int lane, int after)
    {
        Span<double> values = Curves.Scalars();
        for (int i = after + 1; i < grid.Lags.Count - 1; i++)
        {
            int at = (i * T.Count) + lane;
            double sign = grid.Settings.Bipolar && values[at] < 0 ? -1 : 1, here = sign * values[at];
            if (here > 0 && here > sign * values[at - T.Count] && here >= sign * values[at + T.Count])
            {
                return i;
            }
        }

        return grid.Lags.Count - 1;
    }
}
