using MathNet.Numerics.Interpolation;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Trials;

/// <summary>
/// The activity and the response of each trial of a task. A trial may start at any time, so the response is
/// interpolated between its samples. One that is briefer than a scan has as much activity as one scan. Threads share it.
/// </summary>
internal sealed class TrialShapes
{
    /// <summary>A trial that shows less of a brief response's energy, outside the run or in a gap, has no size.</summary>
    private const double VisibleShare = 0.1;

    private const int StepsPerScan = 20;

    private readonly ScanLayout layout;
    private readonly Response response;
    private readonly CubicSpline kernel;
    private readonly Trial[] trials;
    private readonly double tr;

    public TrialShapes(ScanLayout layout, Response response, double tr, Trial[] trials)
    {
        this.layout = layout;
        this.response = response;
        this.tr = tr;
        this.trials = trials;
        double[] samples = [0, .. response.Functions[0], 0];
        kernel = CubicSpline.InterpolateNaturalSorted([.. samples.Select((_, i) => i - 1.0 - response.Lead)], samples);
        Dictionary<double, double> peaks = trials.Select(trial => trial.Duration).Distinct().ToDictionary(d => d, Peak);
        Peaks = Array.ConvertAll(trials, trial => peaks[trial.Duration]);
        Seen = [.. Enumerable.Range(0, trials.Length).Where(IsSeen).OrderBy(trial => trials[trial].Onset)];
    }

    public int Count => trials.Length;

    /// <summary>The trials that the run shows, in order of onset.</summary>
    public int[] Seen { get; }

    /// <summary>The height of each trial's response to activity of 1.</summary>
    public double[] Peaks { get; }

    /// <summary>The response to a trial, so many seconds later than the model's. It ends with the trial's run.</summary>
    public Segment Respond(int trial, double delay)
    {
        double onset = (trials[trial].Onset + delay) / tr, duration = trials[trial].Duration / tr;
        (int runStart, int runEnd) = RunOf(trial);
        int start = (int)Math.Clamp(Math.Floor(onset) - response.Lead, runStart, runEnd);
        int end = (int)Math.Clamp(Math.Ceiling(onset + duration) + response.Length - response.Lead, start, runEnd);
        return new Segment(start, [.. Enumerable.Range(start, end - start).Select(scan => At(scan - onset, duration))]);
    }

    /// <summary>The share of each scan that a trial fills.</summary>
    public Segment Activity(int trial)
    {
        double duration = trials[trial].Duration / tr, middle = (trials[trial].Onset / tr) + (duration / 2);
        double first = middle - (Math.Max(1, duration) / 2), last = middle + (Math.Max(1, duration) / 2);
        (int runStart, int runEnd) = RunOf(trial);
        int start = (int)Math.Clamp(Math.Floor(first), runStart, runEnd);
        int end = (int)Math.Clamp(Math.Ceiling(last) + 1, start, runEnd);
        double Share(int scan) => Math.Max(0, Math.Min(last, scan + 0.5) - Math.Max(first, scan - 0.5));
        return new Segment(start, [.. Enumerable.Range(start, end - start).Select(Share)]);
    }

    // A run's first trial may be listed a little before its first scan, as after slice-time correction.
    private (int Start, int End) RunOf(int trial) =>
        layout.RunAt((int)Math.Clamp(Math.Floor((trials[trial].Onset / tr) + 0.999), 0, layout.Scans - 1));

    private double At(double scans, double duration)
    {
        double Within(double x) => Math.Clamp(x, -1 - response.Lead, response.Length - response.Lead);
        return duration * StepsPerScan < 1
            ? kernel.Interpolate(Within(scans))
            : kernel.Integrate(Within(scans - duration), Within(scans)) / Math.Min(1, duration);
    }

    private double Peak(double seconds) =>
        Enumerable.Range(0, StepsPerScan * response.Length).Max(step => Math.Abs(At((double)step / StepsPerScan, seconds / tr)));

    private bool IsSeen(int trial)
    {
        (int start, double[] values) = Respond(trial, 0);
        return values.Where((_, i) => layout.Kept[start + i]).Sum(value => value * value) >= VisibleShare * response.Energy;
    }
}
