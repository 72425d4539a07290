using System.Runtime.Intrinsics;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// The least-squares delay of single unsmoothed series. With u(τ) the delayed probe, freed of the nuisance columns and of unit norm, it is
/// the τ at which c(τ) = y·u(τ) is largest. Noise moves that top by noise·u′/(c·|u′|²), so its standard error is σ/(c·|u′|), where σ² is
/// the residual's power averaged over the spectrum of u′: the noise need not be white. Threads may share it.
/// </summary>
internal sealed class VoxelDelayFit<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Templates lie this far apart, in radians of the probe's RMS frequency. A parabola through three is then exact to 0.1 % of a step.</summary>
    private const double StepRadians = 0.1;

    /// <summary>A search stops short of half a period (π), where the next peak begins.</summary>
    private const double ReachRadians = 2.5;

    private const int MostTemplates = 2000;

    private readonly Projector nuisance;
    private readonly double[][] templates;
    private readonly double firstDelay, step, frequency;
    private readonly BandFilter slopeSpectrum;

    /// <param name="probe">The signal.</param>
    /// <param name="nuisance">Includes the constant.</param>
    /// <param name="earliest">The least delay that a search will be centred on.</param>
    /// <param name="latest">The greatest.</param>
    public VoxelDelayFit(ProbeTable probe, Projector nuisance, double earliest, double latest)
    {
        this.nuisance = nuisance;
        double[] Template(double delay) => LaneSeries.Through(nuisance.Residual(probe.Smooth(delay)), lanes => LaneSeries.Normalize(lanes, 1));
        double nudge = probe.Tr / 10;
        double[] slope = [.. Template(nudge).Zip(Template(-nudge), (later, earlier) => (later - earlier) / (2 * nudge))];
        frequency = Math.Max(Math.Sqrt(LaneSeries.Dot(slope, slope)), 2 * Math.PI / (probe.Frames * probe.Tr));
        slopeSpectrum = BandFilter.ShapedLike(slope);
        step = Math.Max(StepRadians / frequency, (latest - earliest + (2 * Reach)) / MostTemplates);
        firstDelay = earliest - Reach - step;
        templates = [.. Enumerable.Range(0, (int)((latest + Reach - firstDelay) / step) + 3).Select(i => Template(firstDelay + (i * step)))];
    }

    /// <summary>The widest search to either side, in seconds. It is also the error given to a series that shows no signal.</summary>
    public double Reach => ReachRadians / frequency;

    /// <param name="series">To fit.</param>
    /// <param name="starts">For each, the centre of its search, and the sign with which it holds the probe.</param>
    /// <param name="reach">At most <see cref="Reach"/>.</param>
    /// <param name="loop">To run on.</param>
    public DelayEstimate[] Fit(SeriesSet series, (double Delay, double Sign)[] starts, double reach, VoxelLoop loop)
    {
        var estimates = new DelayEstimate[series.Count];
        int length = series.Length;
        int scratchLength = Math.Max(templates.Length + length, slopeSpectrum.ScratchLength);
        loop.Run(series.Count, SeriesSet.TileSize, () => new LaneBuffer<T>(length + scratchLength), (buffer, tile) =>
        {
            Span<T> batch = buffer.Span[..length], scratch = buffer.Span[length..];
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                series.Gather(first, batch);
                LaneSeries.Demean(batch);
                LaneSeries.Scale(batch, SeriesSet.PerLane<T>(first, lanes, i => starts[i].Sign));
                nuisance.Apply(batch);
                FitBatch(batch, starts.AsSpan(first, lanes), reach, estimates.AsSpan(first, lanes), scratch);
            }
        });
        return estimates;
    }

    private void FitBatch(Span<T> batch, ReadOnlySpan<(double Delay, double Sign)> starts, double reach, Span<DelayEstimate> estimates, Span<T> scratch)
    {
        Span<T> scores = scratch[..templates.Length], fitted = scratch.Slice(templates.Length, batch.Length);
        Span<bool> scored = stackalloc bool[templates.Length];
        Span<double> heights = stackalloc double[T.Count];
        Span<int> tops = stackalloc int[T.Count];
        fitted.Clear();
        for (int lane = 0; lane < starts.Length; lane++)
        {
            int from = Nearest(starts[lane].Delay - reach), to = Nearest(starts[lane].Delay + reach), top = Nearest(starts[lane].Delay);
            for (int i = from - 1; i <= to + 1; i++)
            {
                scores[i] = scored[i] ? scores[i] : LaneSeries.Dot(batch, templates[i]);
                scored[i] = true;
            }

            for (int i = from; i <= to; i++)
            {
                top = scores[i].Lane(lane) > scores[top].Lane(lane) ? i : top;
            }

            double before = scores[top - 1].Lane(lane), here = scores[top].Lane(lane), after = scores[top + 1].Lane(lane), bend = before - (2 * here) + after;
            double offset = bend < 0 ? Math.Clamp((before - after) / (2 * bend), -0.5, 0.5) : 0;
            (heights[lane], tops[lane]) = (Math.Max(0, here), top);
            estimates[lane] = new DelayEstimate(here > 0 ? firstDelay + ((top + offset) * step) : starts[lane].Delay, Reach);
            Interpolate(top, offset, lane, fitted.Scalars());
        }

        LaneSeries.Subtract(batch, LaneSeries.Ratio(LaneSeries.Dot(batch, fitted), LaneSeries.Dot(fitted, fitted)), fitted);
        for (int lane = 0; lane < starts.Length; lane++)
        {
            estimates[lane] = estimates[lane] with { Pulls = SlopeSums(batch.Scalars(), tops[lane], lane) };
        }

        slopeSpectrum.Apply(batch, scratch);
        T noise = T.Sqrt(LaneSeries.Dot(batch, batch) / T.All(Math.Max(1, batch.Length - nuisance.Rank - 2)));
        for (int lane = 0; lane < starts.Length; lane++)
        {
            double strength = heights[lane] > 0 ? heights[lane] / Math.Max(noise.Lane(lane), heights[lane] * float.Epsilon) : 0;
            double error = Math.Min(Reach, 1 / (strength * frequency));
            double secondsPerSum = noise.Lane(lane) > 0 ? error / (noise.Lane(lane) * frequency) : 0;
            Vector256<float> pulls = estimates[lane].Pulls * (float)secondsPerSum;
            estimates[lane] = estimates[lane] with { Error = error, Evidence = strength * strength, Pulls = pulls };
        }
    }

    /// <summary>residual·u′ over each stretch of the run.</summary>
    private Vector256<float> SlopeSums(ReadOnlySpan<double> residuals, int top, int lane)
    {
        double[] earlier = templates[top - 1], later = templates[top + 1];
        Span<float> sums = stackalloc float[DelayEstimate.Stretches];
        for (int stretch = 0, t = 0; stretch < sums.Length; stretch++)
        {
            double sum = 0;
            for (int end = (stretch + 1) * later.Length / sums.Length; t < end; t++)
            {
                sum += residuals[(t * T.Count) + lane] * (later[t] - earlier[t]);
            }

            sums[stretch] = (float)(sum / (2 * step));
        }

        return Vector256.Create<float>(sums);
    }

    private int Nearest(double delay) => (int)Math.Clamp(Math.Round((delay - firstDelay) / step), 1, templates.Length - 2);

    private void Interpolate(int top, double offset, int lane, Span<double> target)
    {
        double[] near = templates[top], far = templates[top + Math.Sign(offset)];
        for (int t = 0; t < near.Length; t++)
        {
            target[(t * T.Count) + lane] = near[t] + (Math.Abs(offset) * (far[t] - near[t]));
        }
    }
}
