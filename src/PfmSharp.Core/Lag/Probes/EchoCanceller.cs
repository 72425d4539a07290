using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>A delayed copy of the signal in the global mean.</summary>
/// <param name="Delay">Seconds after the signal.</param>
/// <param name="Size">As a share of the signal.</param>
internal sealed record Echo(double Delay, double Size);

/// <summary>
/// Where some tissue is late, the global mean is s(t) + a·s(t − τ). Dividing its spectrum by 1 + a·exp(−iωτ) would fail as a nears 1, when
/// whole frequencies cancel. But the copy is only the late voxels' part of the mean, so it is removed by advancing them to meet the rest.
/// Their delays cannot be measured against the mean itself, which matches every voxel twice; one voxel has no echo, and serves to start.
/// </summary>
internal sealed class EchoCanceller<T>(FineGrid grid, PeakFitter fitter, ProbeRefiner<T> refiner, VoxelLoop loop)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The single voxels tried as the start, and the voxels on which each is judged.</summary>
    private const int Seeds = 6, Judges = 1024;

    /// <summary>The delay histogram is blurred by this many seconds, so that noise makes no peaks in it.</summary>
    private const double BlurSeconds = 0.5;

    /// <summary>An echo's peak in that histogram is at least this share of the tallest, and twice the dip before it.</summary>
    private const double LeastShare = 0.05;

    /// <summary>The probe without echoes, with the earliest large group of voxels at zero delay; null if no voxel matches any start.</summary>
    public (Waveform Probe, Echo? Echo)? Cancel(Waveform globalMean, SeriesSet series)
    {
        SeriesSet judges = series.Subset(VoxelSet.Spread(series.Count, Judges));
        var compared = new ComparedSeries(judges, grid, reused: true);
        Peak[] peaks = Search(compared, globalMean);
        int[] strong = [.. Matching(peaks).OrderByDescending(i => Math.Abs(peaks[i].Height))];
        strong = [.. strong[..((strong.Length + 1) / 2)].OrderBy(i => peaks[i].Delay)];
        Waveform? best = VoxelSet.Spread(strong.Length, Seeds).Select(seed => Combine(judges, peaks, [strong[seed]])).Prepend(globalMean)
            .Select(start => Align(judges, Search(compared, start)).Probe).OfType<Waveform>()
            .MaxBy(probe => Search(compared, probe).Sum(peak => peak.Height * peak.Height));
        if (best is null || Align(series, Search(new ComparedSeries(series, grid, reused: false), best)) is not ({ } signal, var late))
        {
            return null;
        }

        // A late group of chance peaks puts no copy in the mean, and its size may come out with either sign.
        return (signal, late is double delay && Size(globalMean, signal, delay) is > 0 and double size ? new Echo(delay, size) : null);
    }

    /// <summary>The delay of the first group of voxels, and how much later the largest distinct group after it is.</summary>
    private (double First, double? Late) Groups(double[] delays)
    {
        var histogram = Histogram.Of([delays.Min() - (2 * BlurSeconds), .. delays, delays.Max() + (2 * BlurSeconds)]);
        double Weight(int bins) => Math.Exp(-0.5 * Math.Pow(bins * histogram.Step / BlurSeconds, 2));
        double Blurred(int bin) => histogram.Counts.Select((count, other) => count * Weight(other - bin)).Sum();
        double[] counts = [.. Enumerable.Range(0, Histogram.Bins).Select(Blurred)];
        int first = (histogram with { Counts = counts }).Peak(grid.Settings.PickLeft), late = -1;
        double dip = counts[first], least = LeastShare * counts.Max();
        for (int bin = first + 1; bin < counts.Length; bin++)
        {
            dip = Math.Min(dip, counts[bin]);
            late = counts[bin] > Math.Max(late < 0 ? least : counts[late], 2 * dip) ? bin : late;
        }

        return (histogram.Centre(first), late < 0 ? null : (late - first) * histogram.Step);
    }

    /// <summary>The ratio of the coefficients when the global mean is regressed on the signal and its delayed copy.</summary>
    private double Size(Waveform globalMean, Waveform signal, double delay)
    {
        double[] mean = grid.Sample(globalMean).Values, early = grid.Sample(signal).Values;
        double[] late = grid.Sample(signal with { Start = signal.Start + delay }).Values;
        double Coefficient(double[] column, double[] other)
        {
            double[] own = new Projector([other]).Residual(column);
            return LaneSeries.Dot(own, mean) / LaneSeries.Dot(own, own);
        }

        return Coefficient(late, early) / Coefficient(early, late);
    }

    private (Waveform? Probe, double? Late) Align(SeriesSet series, Peak[] peaks)
    {
        int[] matching = Matching(peaks);
        if (matching.Length == 0)
        {
            return default;
        }

        (double first, double? late) = Groups(Array.ConvertAll(matching, i => peaks[i].Delay));
        return (Combine(series, Array.ConvertAll(peaks, peak => peak with { Delay = peak.Delay - first }), matching), late);
    }

    private Waveform Combine(SeriesSet series, Peak[] peaks, int[] chosen) =>
        refiner.Combine(series, peaks, chosen, loop).Filtered(grid.Settings.Band).Standardized();

    private int[] Matching(Peak[] peaks) =>
        [.. Enumerable.Range(0, peaks.Length).Where(i => peaks[i].Good && Math.Abs(peaks[i].Height) >= grid.Settings.Refine.LeastHeight)];

    private Peak[] Search(ComparedSeries series, Waveform probe)
    {
        var map = new PeakMap(series.Count, grid.Lags);
        map.Search<T>(series, grid.ReferenceFor(grid.Sample(probe)), fitter, null, loop);
        return map.Peaks;
    }
}
