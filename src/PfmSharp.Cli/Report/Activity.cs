using PfmSharp.Core.Voxels;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report;

/// <summary>The activity that is not 0, scan by scan. A positive amplitude raises the signal.</summary>
internal sealed class Activity
{
    private readonly int count;

    public Activity(int scans, int count, FrameSource source, VoxelLoop loop)
    {
        this.count = count;
        Scans = new (int[], float[])[scans];
        loop.Run(scans, 1, () => new float[count], (frame, tile) =>
        {
            Array.Clear(frame);
            source(tile.Start, frame);
            var members = new List<int>();
            for (int member = 0; member < count; member++)
            {
                if (frame[member] != 0 && float.IsFinite(frame[member]))
                {
                    members.Add(member);
                }
            }

            Scans[tile.Start] = ([.. members], [.. members.ConvertAll(member => frame[member])]);
        });
    }

    /// <summary>For each scan its active members, ascending, and their amplitudes.</summary>
    public (int[] Members, float[] Amplitudes)[] Scans { get; }

    public string Title { get; init; } = "Amplitude (input units)";

    /// <summary>Whether amplitudes are shares of each member's mean, not in the input's units.</summary>
    public bool IsRelative { get; init; }

    public void ForEach(Action<int, int, float> visit)
    {
        foreach ((int scan, (int[] members, float[] amplitudes)) in Scans.Index())
        {
            for (int i = 0; i < members.Length; i++)
            {
                visit(scan, members[i], amplitudes[i]);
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

    /// <summary>The activity of each of some distinct members, in order of time.</summary>
    public List<(int Scan, float Amplitude)>[] Of(int[] members)
    {
        var lists = new List<(int, float)>?[count];
        var chosen = Array.ConvertAll(members, member => lists[member] = []);
        ForEach((scan, member, amplitude) => lists[member]?.Add((scan, amplitude)));
        return chosen;
    }
}
