using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>The probe's correlation with itself, taken as a voxel's is. A nearly periodic probe shows a sidelobe one period from the centre.</summary>
/// <param name="Curve">Over all lags.</param>
/// <param name="Width">The σ of the central peak, in seconds.</param>
internal sealed record Autocorrelation(Waveform Curve, double Width)
{
    private const double LeastHeight = 0.1;

    /// <summary>How far a sidelobe must stand above the dips on both sides.</summary>
    private const double Prominence = 0.05;

    public static Autocorrelation Of(Waveform probe, Reference reference)
    {
        FineGrid grid = reference.Grid;
        var lags = new LagAxis(1 - grid.Count, (2 * grid.Count) - 1, grid.Step);
        var series = LaneSeries.Broadcast(grid.Taper.Tapered(grid.Filter.Filtered(grid.Compared(probe))), grid.Count);
        Span<Lanes128> thinned = new Lanes128[grid.Decimator.Count], lanes = new Lanes128[lags.Count];
        grid.Decimator.Thin(series, thinned);
        new Correlator<Lanes128>(reference).Correlate(thinned, lags, lanes);
        var curve = new Waveform(LaneSeries.FirstLane(lanes), 1 / grid.Step, lags[0]);
        return new Autocorrelation(curve, FitNear(curve, 0).Width);
    }

    /// <summary>The first sidelobe at a positive lag of at most <paramref name="reach"/> seconds.</summary>
    public Peak? Sidelobe(double reach) => Sidelobes(reach).Cast<Peak?>().FirstOrDefault();

    public IEnumerable<Peak> Sidelobes(double reach)
    {
        double[] values = Curve.Values;
        int centre = values.Length / 2;
        for (int i = centre, dip = centre, top = centre; i < values.Length && top - centre <= reach * Curve.Rate; i++)
        {
            bool risen = values[top] > values[dip] + Prominence && top > dip;
            if (risen && values[i] < values[top] - Prominence)
            {
                if (values[top] > LeastHeight)
                {
                    double lag = (top - centre) / Curve.Rate;
                    yield return FitNear(Curve, lag) is { Good: true } peak ? peak : new Peak(lag, values[top], 0, FitFaults.None, Good: true);
                }

                dip = top = i;
            }
            else if (!risen && values[i] < values[dip])
            {
                dip = top = i;
            }
            else if (values[i] > values[top])
            {
                top = i;
            }
        }
    }

    /// <summary>Takes the frequency of a sidelobe's period out of a probe.</summary>
    public static Waveform Notched(Waveform probe, double period)
    {
        double[] tone = probe.Filtered(new PassBand(0.9 / period, 0.95 / period, 1.05 / period, 1.1 / period)).Values;
        return probe with { Values = [.. probe.Values.Zip(tone, (value, part) => value - part)] };
    }

    private static Peak FitNear(Waveform curve, double lag)
    {
        var lags = new LagAxis(-(curve.Values.Length / 2), curve.Values.Length, 1 / curve.Rate);
        var limits = new LagSettings { SearchFrom = curve.Start, SearchTo = curve.End };
        return new PeakFitter(lags, limits, Reach: curve.End).FitNear(curve.Values, lag);
    }
}
