using PfmSharp.Core.Voxels;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>
/// The activity that is not 0, scan by scan. A positive amplitude raises the signal. It keeps no copy, so its memory does not grow with
/// what a run finds.
/// </summary>
internal sealed class Activity(int scans, int count, FrameSource source)
{
    private readonly float[] frame = new float[count];
    private readonly int[] active = new int[count];

    public int Scans => scans;

    public string Title { get; init; } = "Amplitude (input units)";

    /// <summary>-1 where the files hold the negative of what is drawn, as for a change of R2*.</summary>
    public int Sign { get; init; } = 1;

    /// <summary>A member's events, where they are known one by one. Otherwise each active scan counts as one.</summary>
    public Func<int, ListedEvent[]>? Listed { get; init; }

    /// <summary>What it means when all of a member's events have the same t; null if nothing.</summary>
    public string? Sharing { get; init; }

    /// <summary>The t at each active scan, for events that are not <see cref="Listed"/>.</summary>
    public Activity? Statistic { get; init; }

    /// <summary>From frames that are mostly 0, and need not be kept.</summary>
    public static FrameSource Sparse(float[][] frames)
    {
        var events = EventTable.OfFrames(frames[0].Length, frames.Length, (scan, values) => frames[scan].CopyTo(values, 0));
        return (scan, values) => events.Scatter(scan, 0, values);
    }

    /// <summary>The members that are active at a scan, ascending, and their amplitudes.</summary>
    public (int[] Members, float[] Amplitudes) At(int scan)
    {
        int[] members = Load(scan).ToArray();
        return (members, Array.ConvertAll(members, member => frame[member]));
    }

    /// <summary>Gives each scan, member and amplitude, in order of time.</summary>
    public void ForEach(Action<int, int, float> visit)
    {
        for (int scan = 0; scan < scans; scan++)
        {
            foreach (int member in Load(scan))
            {
                visit(scan, member, frame[member]);
            }
        }
    }

    /// <summary>For each member, the scans at which it is active.</summary>
    public float[] Counts()
    {
        var counts = new float[count];
        ForEach((_, member, _) => counts[member]++);
        return counts;
    }

    /// <summary>The events of each of some distinct members, in order of time.</summary>
    public ListedEvent[][] Of(int[] members)
    {
        if (Listed is { } listed)
        {
            return Array.ConvertAll(members, member => listed(member));
        }

        var lists = new List<ListedEvent>?[count];
        var chosen = Array.ConvertAll(members, member => lists[member] = []);
        ForEach((scan, member, amplitude) => lists[member]?.Add(new ListedEvent(scan, 1, amplitude, float.NaN)));
        ListedEvent[][]? statistics = Statistic?.Of(members);
        ListedEvent[] WithT(List<ListedEvent> own, int i)
        {
            var t = (statistics?[i] ?? []).ToDictionary(one => one.Scan, one => one.Amplitude);
            return [.. own.Select(one => one with { T = t.GetValueOrDefault(one.Scan, float.NaN) })];
        }

        return [.. chosen.Select(WithT)];
    }

    /// <summary>
    /// Fills the frame, and lists its members that are finite and not 0. Which they are cannot be predicted, so there is no
    /// branch.
    /// </summary>
    private ReadOnlySpan<int> Load(int scan)
    {
        const uint infinity = 0xFF000000;
        Array.Clear(frame);
        source(scan, frame);
        int found = 0;
        for (int member = 0; member < frame.Length; member++)
        {
            active[found] = member;
            found += unchecked((BitConverter.SingleToUInt32Bits(frame[member]) << 1) - 1) < infinity - 1 ? 1 : 0;
        }

        return active.AsSpan(0, found);
    }
}

/// <summary>One event, with the values that its file has.</summary>
/// <param name="Scan">Its first.</param>
/// <param name="Scans">How many it lasts.</param>
/// <param name="Amplitude">In the activity's units.</param>
/// <param name="T">NaN where it is unknown.</param>
internal readonly record struct ListedEvent(int Scan, int Scans, float Amplitude, float T);
