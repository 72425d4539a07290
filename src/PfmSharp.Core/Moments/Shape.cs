using MathNet.Numerics.Interpolation;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Moments;

/// <summary>A response that a moment may have.</summary>
/// <param name="Samples">With a peak of 1.</param>
/// <param name="Lead">The sample that falls on the moment's scan.</param>
/// <param name="Delay">The share of a scan by which the onset follows that.</param>
/// <param name="Duration">Of the activity, in scans.</param>
internal sealed record Shape(double[] Samples, int Lead, double Delay, int Duration)
{
    /// <summary>In seconds: the longest step between the onsets that are tried.</summary>
    private const double OnsetStep = 1.25;

    /// <summary>The tail is cut where it stays below this share of the peak.</summary>
    private const double Negligible = 0.02;

    /// <summary>A response that peaks at 5 s is also tried with its peak at 3.5 and 7 s.</summary>
    private static readonly double[] Stretches = [1, 0.7, 1.4];

    private static readonly double[] SustainedSeconds = [6, 12, 20, 32];

    /// <summary>In scans after the moment's: the middle of the time for which it is above half its peak.</summary>
    public double Centre
    {
        get;
    } = (Samples.Index().Where(sample => sample.Item >= 0.5).Sum(sample => sample.Index * sample.Item)
        / Samples.Where(sample => sample >= 0.5).Sum()) - Lead;

    /// <summary>That time, in scans.</summary>
    public int Width { get; } = Samples.Count(sample => sample >= 0.5);

    /// <summary>
    /// The response to brief events, faster and slower and between scans, and to sustained ones. The kernel is first,
    /// and they last.
    /// </summary>
    public static Shape[] Family(double[] kernel, int lead, double tr, int scans)
    {
        double[] padded = [0, 0, .. kernel, 0, 0];
        double sign = kernel.Max() >= -kernel.Min() ? 1 : -1;
        var spline = CubicSpline.InterpolateNaturalSorted([.. padded.Select((_, i) => i - 2.0 - lead)], padded);
        double At(double scan) => scan < -lead || scan > kernel.Length - lead ? 0 : sign * spline.Interpolate(scan);
        Shape Make(double stretch, double delay, int duration)
        {
            double[] samples =
            [
                .. from scan in Enumerable.Range(-lead, (int)(kernel.Length * stretch) + duration + 1)
                   select Enumerable.Range(0, duration).Sum(later => At((scan - later - delay) / stretch)),
            ];
            double peak = samples.Max();
            Rows.Scale(samples, peak > 0 ? 1 / peak : 0);
            return new Shape(samples[..(Array.FindLastIndex(samples, sample => Math.Abs(sample) > Negligible) + 1)],
                lead, delay, duration);
        }

        int steps = (int)Math.Min(4, Math.Ceiling(tr / OnsetStep));
        IEnumerable<int> durations =
            SustainedSeconds.Select(seconds => (int)Math.Min(scans, Math.Round(seconds / tr))).Distinct();
        Shape[] shapes =
        [
            .. from stretch in Stretches from step in Enumerable.Range(0, steps)
            select Make(stretch, (double)step / steps, 1),
            .. from duration in durations where duration > 1 && duration < scans / 4 select Make(1, 0, duration),
        ];
        return Array.FindAll(shapes, shape => shape.Width > 0);
    }

    /// <summary>What a whitening filter makes of it.</summary>
    public double[] Through(double[] taps)
    {
        double[] zeros = new double[taps.Length - 1], filtered = new double[Samples.Length + zeros.Length];
        Fir.Correlate(taps, [.. zeros, .. Samples, .. zeros], filtered);
        return filtered;
    }
}
