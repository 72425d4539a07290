using PfmSharp.Core.Voxels;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>The activity that is not 0, scan by scan. A positive amplitude raises the signal.</summary>
internal sealed class Activity(int scans, int count, FrameSource source)
{
    private readonly EventTable events = EventTable.OfFrames(count, scans, (scan, frame) => source(scan, frame));

    public int Scans => events.Columns;

    public string Title { get; init; } = "Amplitude (input units)";

    /// <summary>Whether amplitudes are shares of each member's mean, not in the input's units.</summary>
    public bool IsRelative { get; init; }

    /// <summary>The members that are active at a scan, ascending, and their amplitudes.</summary>
    public (int[] Members, float[] Amplitudes) At(int scan)
    {
        var amplitudes = new List<float>();
        for (int tile = 0; tile < events.Tiles; tile++)
        {
            amplitudes.AddRange(events.In(tile, scan).Channel(0));
        }

        return ([.. events.VoxelsIn(scan)], [.. amplitudes]);
    }

    /// <summary>Gives each scan, member and amplitude, in order of time.</summary>
    public void ForEach(Action<int, int, float> visit) => events.ForEach(0, visit);

    /// <summary>For each member, the scans at which it is active.</summary>
    public float[] Counts()
    {
        var counts = new float[count];
        ForEach((_, member, _) => counts[member]++);
        return counts;
    }

    /// <summary>The activity of each of some distinct members, in order of time.</summary>
    public List<(int Scan, float Amplitude)>[] Of(int[] members)
    {
        var lists = new List<(int, float)>?[count];
        var chosen = Array.ConvertAll(members, member => lists[member] = []);
        ForEach((scan, member, amplitude) => lists[member]?.Add((scan, amplitude)));
        return chosen;
    }
}
