using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core;

/// <summary>What an <see cref="EventDetector"/> found. Thread-safe.</summary>
public sealed class DetectedRun
{
    private readonly DetectedEvent[][] events;
    private readonly int scans;

    internal DetectedRun(DetectionProblem problem, DetectionResult result, IReadOnlyList<string> warnings)
    {
        Warnings = warnings;
        (events, scans, ScaledToPercent) = (result.Events, problem.Design.Scans, problem.Input.Units == Units.Raw);
        Events = [.. events.SelectMany((own, series) => own.Select(found => new ActivityEvent(series, found)))];
        SkippedSeries = [.. Enumerable.Range(0, events.Length).Where(series => result.Skipped[series] != SkipReason.None)];
    }

    /// <summary>By series, and then by onset.</summary>
    public IReadOnlyList<ActivityEvent> Events { get; }

    /// <summary>
    /// Whether most series had a mean above their s.d., and so were taken as raw: amplitudes are then percent of the mean, and else in the input's
    /// units.
    /// </summary>
    public bool ScaledToPercent { get; }

    /// <summary>The series, counted from 0, that are constant, hold NaN or infinity, or are raw with a mean of 0 or less. They have no events.</summary>
    public IReadOnlyList<int> SkippedSeries { get; }

    /// <summary>What the command would warn of, and what <see cref="ResponseKernel"/> said of the kernel. Show them to the user.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>New frames in the input's order, with the sum of the events' amplitudes at each scan: the output <c>PREFIX_activity</c>.</summary>
    public float[][] GetActivity()
    {
        var activity = new ActivityFrames(events, scans);
        float[][] frames = Rows.Frames(scans, events.Length);
        for (int scan = 0; scan < scans; scan++)
        {
            activity.Fill(scan, frames[scan]);
        }

        return frames;
    }
}

/// <summary>Activity of one amplitude, in one series, over one or more scans.</summary>
public readonly struct ActivityEvent
{
    private readonly DetectedEvent found;

    internal ActivityEvent(int series, DetectedEvent found) => (Series, this.found) = (series, found);

    /// <summary>Its index within a frame, from 0.</summary>
    public int Series { get; }

    /// <summary>Its first scan, from 0.</summary>
    public int Onset => found.Start;

    /// <summary>In scans.</summary>
    public int Duration => found.End - found.Start;

    /// <summary>The peak of the response to each of its scans; see <see cref="DetectedRun.ScaledToPercent"/> for the units.</summary>
    public float Amplitude => found.Amplitude;

    /// <summary>The amplitude over its standard error. It is optimistic, since the same data chose the event.</summary>
    public float T => found.T;
}
