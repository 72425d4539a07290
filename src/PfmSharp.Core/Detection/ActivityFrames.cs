namespace PfmSharp.Core.Detection;

/// <summary>Expands events to one frame at a time, through a list of the voxels that are active at each scan. Threads may share it.</summary>
internal sealed class ActivityFrames
{
    private readonly DetectedEvent[][] events;
    private readonly List<int>[] active;

    public ActivityFrames(DetectedEvent[][] events, int scans)
    {
        this.events = events;
        active = Array.ConvertAll(new int[scans], _ => new List<int>());
        for (int voxel = 0; voxel < events.Length; voxel++)
        {
            int listedTo = 0;
            foreach (DetectedEvent one in events[voxel])
            {
                for (listedTo = Math.Max(listedTo, one.Start); listedTo < one.End; listedTo++)
                {
                    active[listedTo].Add(voxel);
                }
            }
        }
    }

    /// <summary>The sum of a voxel's events at a scan.</summary>
    public float Activity(int voxel, int scan)
    {
        double sum = 0;
        foreach (DetectedEvent one in events[voxel])
        {
            if (one.Start > scan)
            {
                break;
            }

            sum += scan < one.End ? one.Amplitude : 0;
        }

        return (float)Math.Clamp(sum, float.MinValue, float.MaxValue);
    }

    /// <summary>The t statistic of a voxel's event at a scan; of overlapping ones, the largest in size.</summary>
    public float T(int voxel, int scan)
    {
        float largest = 0;
        foreach (DetectedEvent one in events[voxel])
        {
            largest = one.Start <= scan && scan < one.End && Math.Abs(one.T) > Math.Abs(largest) ? one.T : largest;
        }

        return largest;
    }

    /// <summary>Fills a frame with a value of each active voxel, and 0 for the others.</summary>
    public void Fill(int scan, Span<float> frame, Func<int, int, float> value)
    {
        frame.Clear();
        foreach (int voxel in active[scan])
        {
            frame[voxel] = value(voxel, scan);
        }
    }

    /// <summary>Fills a frame with the change of activity since the scan before, which counts as 0 at the start of a run.</summary>
    public void FillSteps(int scan, Span<float> frame, bool startsRun)
    {
        Fill(scan, frame, Activity);
        foreach (int voxel in startsRun ? [] : active[scan - 1])
        {
            frame[voxel] = (float)Math.Clamp(frame[voxel] - (double)Activity(voxel, scan - 1), float.MinValue, float.MaxValue);
        }
    }
}
