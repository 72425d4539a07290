using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>Recognises a temporal filter in the mean log spectrum of a run's series.</summary>
/// <remarks>
/// Slow noise and responses also make a spectrum fall. A low-pass shows in a fall that is steeper than they can make,
/// or much deeper. What is gentler is left to the noise model.
/// </remarks>
internal sealed class FilterFinder
{
    /// <summary>In Hz. The band-pass filters of fMRI all keep part of this stretch.</summary>
    private const double LowestReference = 0.015, HighestReference = 0.08;

    /// <summary>The most that a high-pass leaves of the power at one cycle a segment.</summary>
    private const double MostStopped = 0.12;

    /// <summary>Responses fall no faster than a filter of order 3 does.</summary>
    private const double SteepOrder = 4;

    /// <summary>
    /// The most power that is left at the highest frequencies, after a steep fall and after a gentle one.
    /// </summary>
    private const double MostAfterSteep = 0.05, MostAfterGentle = 2e-3;

    /// <summary>Strong activity also falls gently and far, but only down to the white noise.</summary>
    private const double MostGentleFloor = 2e-3;

    /// <summary>
    /// Lower power than this share of the pass band's is rounding and leakage, whose shape says nothing.
    /// </summary>
    private const double Deepest = 1e-4;

    /// <summary>
    /// See <see cref="IsSmoothThroughout"/>. Evenness is the robust s.d. over the plain one: 1 for noise, and low for
    /// rare responses.
    /// </summary>
    private const double LeastEvenness = 0.25, MostEvennessRatio = 1.6;

    /// <summary>
    /// A periodic task's peaks are narrower than this many Hz, or than twice this many bins, and no pass band is.
    /// </summary>
    private const double PeakHertz = 0.012;

    private const int LeastPeakReach = 3;

    /// <summary>
    /// The most that is left at the top once drift and confounds are out, which shows that the fall was not theirs.
    /// </summary>
    private const double MostInResiduals = 0.2;

    private const double SegmentSeconds = 600;
    private const int FewestScans = 32, LongestSegment = 2048, FittedPoints = 64;

    private static readonly double[] Orders = [1, 1.5, 2, 3, 4, 6, 10, 16, TemporalFilter.SharpOrder];
    private static readonly double[] Floors = [0, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1];

    private readonly double tr;
    private readonly FrequencyGrid grid;
    private readonly double[] logs;
    private readonly double reference, usual, top;

    private FilterFinder(double[][] series, ScanLayout layout, double tr)
    {
        this.tr = tr;
        (int Start, int End)[] stretches = [.. Stretches(layout)];
        int longest = stretches.Max(stretch => stretch.End - stretch.Start);
        grid = new FrequencyGrid(
            tr, Math.Min(longest, (int)Math.Clamp(SegmentSeconds / tr, FewestScans, LongestSegment)));
        var usable = stretches.Where(stretch => 2 * (stretch.End - stretch.Start) >= Math.Min(longest, grid.Length));
        double[][] powers = new Periodograms(series, usable, grid, 1).Power;
        logs = WithoutPeaks(MeanLogs(powers, grid.Count), Math.Max(LeastPeakReach, grid.BinAt(PeakHertz / 2)));

        int reach = (int)(8 / Math.Sqrt(series.Length)), first = Math.Max(1, grid.BinAt(LowestReference));
        reference = Enumerable.Range(first, Math.Max(1, grid.BinAt(HighestReference) - first))
            .Max(bin => Ranks.Median([.. logs.AsSpan(Math.Max(1, bin - reach)..Math.Min(grid.Count, bin + reach + 1))]));
        usual = Ranks.Median([.. logs.AsSpan(first..Math.Max(first + 1, grid.BinAt(HighestReference)))]);
        top = logs[^Math.Max(2, grid.Count / 10)..].Average();
    }

    /// <param name="series">Without their means, and with their gaps filled.</param>
    /// <param name="residuals">The same without drift and confounds.</param>
    /// <param name="layout">The runs.</param>
    /// <param name="settings">
    /// The TR, and the band if the user states one; then only the low-pass filter's slope and floor are fitted.
    /// </param>
    public static TemporalFilter Find(
        double[][] series, double[][] residuals, ScanLayout layout, DetectionSettings settings)
    {
        var stated =
            new TemporalFilter(settings.Tr, settings.Band?.Low ?? 0, settings.Band?.High ?? double.PositiveInfinity);
        if (series.Length == 0 || Stretches(layout).All(stretch => stretch.End - stretch.Start < FewestScans))
        {
            return stated;
        }

        Fill(series, layout);
        var finder = new FilterFinder(series, layout, settings.Tr);
        if (settings.Band is not null)
        {
            return stated.IsLowPass ? finder.FitLowPass(stated, stated.High / 1.15, stated.High * 1.3).Filter : stated;
        }

        TemporalFilter found = stated with { Low = finder.LowCutOff() };
        if (finder.FindLowPass(found, series) is { IsLowPass: true } lowPass && residuals.Length > 0)
        {
            Fill(residuals, layout);
            var rest = new FilterFinder(residuals, layout, settings.Tr);
            found = rest.top < rest.reference + Math.Log(MostInResiduals) ? lowPass : found;
        }

        // Regular events also leave little power at the lowest frequencies, but not less than the noise has.
        return found.IsLowPass || finder.logs[1] < finder.top - Math.Log(2)
            || finder.logs[1] < finder.reference + Math.Log(MostStopped * MostStopped)
            ? found
            : stated;
    }

    // Each run from its first kept scan to its last.
    private static IEnumerable<(int Start, int End)> Stretches(ScanLayout layout) =>
        from run in layout.Runs
        where layout.Kept.AsSpan(run.Start..run.End).Contains(true)
        select (Array.IndexOf(layout.Kept, true, run.Start), Array.LastIndexOf(layout.Kept, true, run.End - 1) + 1);

    private static void Fill(double[][] series, ScanLayout layout)
    {
        var gaps = GapFiller.Learn(series, layout);
        Array.ForEach(series, one => gaps.Fill(one));
    }

    // Products of a few series at a time save most of the logarithms.
    private static double[] MeanLogs(double[][] powers, int count)
    {
        double[] logs = new double[count], product = new double[count];
        foreach (double[][] some in powers.Chunk(6))
        {
            Array.Fill(product, 1);
            foreach (double[] power in some)
            {
                Rows.Multiply(product, power);
                Rows.Scale(product, count / power.Sum());
            }

            Rows.Add(logs, 1.0 / powers.Length, Array.ConvertAll(product, value => Math.Log(value + double.Epsilon)));
        }

        return logs;
    }

    // A morphological opening: the running maximum of the running minimum, which keeps slopes and cliffs as they are.
    private static double[] WithoutPeaks(double[] values, int reach)
    {
        double[] Running(double[] of, Func<double[], double> pick) =>
            [.. Enumerable.Range(0, of.Length)
                .Select(bin => pick(of[Math.Max(0, bin - reach)..Math.Min(of.Length, bin + reach + 1)]))];
        values[0] = values[1];
        return Running(Running(values, Enumerable.Min), Enumerable.Max);
    }

    private static double Evenness(double[] values)
    {
        double deviation = Math.Sqrt(Rows.Dot(values, values) / values.Length);
        return Ranks.RobustDeviation([.. values]) / deviation;
    }

    private static double[] Changes(double[] series, int lag)
    {
        double[] changes = series[lag..];
        Rows.Add(changes, -1, series);
        return changes;
    }

    // A few strong responses make a spectrum fall too. But between them the noise is as rough as ever, or there is none.
    private static bool IsSmoothThroughout(double[][] series, TemporalFilter filter)
    {
        int lag = Math.Clamp((int)Math.Round(0.5 / (filter.High * filter.Tr)), 1, series[0].Length / 2);
        double rough = Ranks.Median(Array.ConvertAll(series, values => Evenness(Changes(Changes(values, 1), 1))));
        return rough > LeastEvenness && rough < MostEvennessRatio * Ranks.Median(
            Array.ConvertAll(series, values => Evenness(Changes(values, lag))));
    }

    // Where the power first reaches half the reference; 0 if it starts too high for a filter.
    private double LowCutOff()
    {
        double half = reference - Math.Log(2);
        int bin = Array.FindIndex(logs, 1, log => log >= half);
        return logs[1] > reference + Math.Log(MostStopped)
            ? 0
            : grid.Step * (bin - ((logs[bin] - half) / (logs[bin] - logs[bin - 1])));
    }

    private TemporalFilter FindLowPass(TemporalFilter highPass, double[][] series)
    {
        if (top > reference + Math.Log(MostAfterSteep))
        {
            return highPass;
        }

        (TemporalFilter filter, double left) =
            FitLowPass(highPass, Math.Max(TemporalFilter.LowestLowPass, 1.3 * highPass.Low), 0.9 * grid.Nyquist);

        // A task can raise a part of the band as far above the noise as that, but a filter passes most of it.
        bool isSteep = filter.Order >= SteepOrder && left < MostAfterSteep && top < usual + Math.Log(MostAfterSteep);
        bool isDeep = top < reference + Math.Log(MostAfterGentle) && filter.Floor < MostGentleFloor;
        return (isSteep || isDeep) && IsSmoothThroughout(series, filter) ? filter : highPass;
    }

    // ln P = a + b·ln f + ln(gain² + floor), by least squares over a grid. Also gives the share of the power that is
    // left at the top.
    private (TemporalFilter Filter, double Left) FitLowPass(TemporalFilter filter, double lowest, double highest)
    {
        (double Hertz, double Log)[] points = Points(Math.Min(Math.Max(LowestReference, 1.5 * filter.Low), lowest / 1.2));
        double[] warps = Array.ConvertAll(points, point => TemporalFilter.Warp(point.Hertz, tr));
        double[] slopes = Array.ConvertAll(points, point => Math.Log(point.Hertz));
        double[] power = new double[points.Length], rest = new double[points.Length];
        int measured = Math.Max(2, Array.FindLastIndex(points, point => point.Log > Math.Log(Deepest)) + 1);
        double meanSlope = slopes[..measured].Average();
        slopes = Array.ConvertAll(slopes, slope => slope - meanSlope);
        (double Error, TemporalFilter Filter) best = (double.PositiveInfinity, filter with { High = lowest });
        void Try(double high)
        {
            foreach (double order in Orders)
            {
                double warp = TemporalFilter.Warp(high, tr);
                for (int i = 0; i < power.Length; i++)
                {
                    power[i] = Math.Pow(TemporalFilter.Gain(warps[i] / warp, order), 2);
                }

                foreach (double floor in Floors)
                {
                    for (int i = 0; i < rest.Length; i++)
                    {
                        rest[i] = points[i].Log - Math.Log(power[i] + (floor * (1 - power[i])) + double.Epsilon);
                    }

                    double error = Misfit(rest, slopes, measured);
                    best = error < best.Error ? (error, filter with { High = high, Order = order, Floor = floor }) : best;
                }
            }
        }

        for (double high = lowest; high < Math.Min(highest, grid.Nyquist); high *= 1.1)
        {
            Try(high);
        }

        for (double centre = best.Filter.High, high = centre / 1.08; high < Math.Min(centre * 1.08, grid.Nyquist);
            high *= 1.015)
        {
            Try(high);
        }

        return (best.Filter, best.Filter.Floor + Math.Pow(best.Filter.Gain(0.95 * grid.Nyquist), 2));
    }

    // Of the best falling line through the measured points. The others count only where the model lies above them.
    private static double Misfit(double[] rest, double[] slopes, int measured)
    {
        ReadOnlySpan<double> along = slopes.AsSpan(0, measured);
        double level = 0, error = 0, slope = Math.Clamp(Rows.Dot(along, rest) / Rows.Dot(along, along), -2, 0);
        for (int i = 0; i < measured; i++)
        {
            level += rest[i] / measured;
        }

        for (int i = 0; i < rest.Length; i++)
        {
            double miss = rest[i] - level - (slope * slopes[i]);
            error += i < measured || miss < 0 ? miss * miss : 0;
        }

        return error;
    }

    // Means over stretches of one ratio of frequencies, or single bins where those are wider.
    private (double Hertz, double Log)[] Points(double lowest)
    {
        var points = new List<(double, double)>();
        int first = Math.Clamp(grid.BinAt(lowest), 1, grid.Count - 3);
        double ratio = Math.Pow((double)grid.Count / first, 1.0 / FittedPoints);
        for (int bin = first, end; bin < grid.Count; bin = end)
        {
            end = Math.Min(grid.Count, Math.Max(bin + 1, (int)(bin * ratio)));
            double log = logs[bin..end].Average() - reference;
            points.Add(((bin + end - 1) * grid.Step / 2, Math.Max(log, Math.Log(Deepest))));
        }

        return [.. points];
    }
}
