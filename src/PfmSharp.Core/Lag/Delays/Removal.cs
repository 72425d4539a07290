using System.Runtime.CompilerServices;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>The fit of the delayed probe to each analysed voxel's unsmoothed series. Arrays have an entry for each such voxel.</summary>
internal sealed class Removal
{
    private readonly ProbeTable probe;
    private readonly int[] entries;

    private Removal(ProbeTable probe, double[] delays, int derivatives)
    {
        this.probe = probe;
        entries = Array.ConvertAll(delays, probe.Entry);
        double[] Map() => new double[delays.Length];
        Coefficients = [.. Enumerable.Range(0, derivatives + 1).Select(_ => Map())];
        (Intercept, R2, VarianceBefore, VarianceAfter, Correlation) = (Map(), Map(), Map(), Map(), Map());
    }

    /// <summary>Of the probe, then of each derivative.</summary>
    public double[][] Coefficients { get; }

    public double[] Intercept { get; }

    /// <summary>The share of the unfiltered variance that the fit explains.</summary>
    public double[] R2 { get; }

    /// <summary>The variance in the filter band, divided by the voxel's mean where the run has a baseline.</summary>
    public double[] VarianceBefore { get; }

    public double[] VarianceAfter { get; }

    /// <summary>Of the filtered series with the delayed probe.</summary>
    public double[] Correlation { get; }

    public static Removal Fit<T>(SeriesSet series, double[] delays, ProbeTable probe, bool zeroMean, LagSettings settings, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        var removal = new Removal(probe, delays, settings.Derivatives);
        var filter = new BandFilter(settings.Band, series.Length, 1 / probe.Tr);
        int length = series.Length;
        (ProbeRegression<T>, LaneBuffer<T>) NewWorker() => (new(probe, settings.Derivatives), new((2 * length) + filter.ScratchLength));
        loop.Run(series.Count, SeriesSet.TileSize, NewWorker, (worker, tile) =>
        {
            (ProbeRegression<T> fit, LaneBuffer<T> buffer) = worker;
            Span<T> before = buffer.Span[..length], after = buffer.Span.Slice(length, length), scratch = buffer.Span[(2 * length)..];
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                void Store(T values, double[] map) => values.CopyTo(map.AsSpan(first, lanes));
                series.Gather(first, before);
                before.CopyTo(after);
                fit.Fit(after, SeriesSet.PerLane<T>(first, lanes, i => delays[i]));
                T mean = LaneSeries.Demean(before), total = LaneSeries.Dot(before, before);
                Store(T.Max(T.Zero, LaneSeries.Ratio(total - LaneSeries.Dot(after, after), total)), removal.R2);
                Store(fit.Intercept, removal.Intercept);
                for (int i = 0; i < fit.Coefficients.Length; i++)
                {
                    Store(fit.Coefficients[i], removal.Coefficients[i]);
                }

                T divisor = T.All(length) * (zeroMean ? T.All(1) : T.Abs(mean)), inBand = InBandSquares(before, filter, scratch);
                Store(LaneSeries.Ratio(inBand, divisor), removal.VarianceBefore);
                Store(LaneSeries.Ratio(InBandSquares(after, filter, scratch), divisor), removal.VarianceAfter);
                Store(LaneSeries.Ratio(LaneSeries.Dot(before, fit.Probe), T.Sqrt(inBand * LaneSeries.Dot(fit.Probe, fit.Probe))), removal.Correlation);
            }
        });
        return removal;
    }

    /// <summary>Of the variance in the band, in percent; removal is negative.</summary>
    public double[] VarianceChange() => [.. VarianceBefore.Zip(VarianceAfter, (before, after) => before == 0 ? 0 : 100 * ((after / before) - 1))];

    /// <summary>The probe as it reaches a voxel, unscaled.</summary>
    public double Delayed(int member, int frame) => probe.At(entries[member], frame);

    /// <summary>What is taken out of a voxel at a frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Removed(int member, int frame)
    {
        double plain = Coefficients[0][member] * Delayed(member, frame);
        return Coefficients.Length == 1 ? plain : plain + OfDerivatives(member, frame);
    }

    private static T InBandSquares<T>(Span<T> series, BandFilter filter, Span<T> scratch)
        where T : unmanaged, ILanes<T>
    {
        filter.Apply(series, scratch);
        LaneSeries.Demean(series);
        return LaneSeries.Dot(series, series);
    }

    private double OfDerivatives(int member, int frame)
    {
        double sum = 0;
        for (int order = 1; order < Coefficients.Length; order++)
        {
            sum += Coefficients[order][member] * Derivative(member, frame, order);
        }

        return sum;
    }

    // One sample of a column of ProbeRegression, so that frames can be written without keeping a second run in memory.
    private double Derivative(int member, int frame, int order)
    {
        int before = Math.Max(frame - 1, 0), after = Math.Min(frame + 1, probe.Frames - 1);
        return order == 0
            ? Delayed(member, frame)
            : (Derivative(member, after, order - 1) - Derivative(member, before, order - 1)) / ((after - before) * ProbeRegression<Lanes128>.Factorial(order));
    }
}
