using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>
/// Expands events to one frame at a time, through a table of each scan's active voxels and their activity. Threads may
/// share it.
/// </summary>
internal sealed class ActivityFrames
{
    private readonly DetectedEvent[][] events;
    private readonly EventTable active;

    public ActivityFrames(DetectedEvent[][] events, int scans)
    {
        this.events = events;
        active = new EventTable(events.Length, EventTable.LargestTile, scans, channels: 1);
        var writer = new EventTable.Writer(active);
        VoxelLoop.Serial.Run(events.Length, active.TileSize, tile =>
        {
            for (int place = 0; place < tile.Count; place++)
            {
                ListScans(tile.Start + place, place, writer);
            }

            writer.Seal(tile);
        });
    }

    /// <summary>The change from one activity to the next, kept finite.</summary>
    public static float Step(float before, float now) =>
        (float)Math.Clamp(now - (double)before, float.MinValue, float.MaxValue);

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

    /// <summary>Fills a frame with the <see cref="Activity"/> of every voxel.</summary>
    public void Fill(int scan, Span<float> frame)
    {
        frame.Clear();
        active.Scatter(scan, 0, frame);
    }

    /// <summary>Fills a frame with a value of each active voxel, and 0 for the others.</summary>
    public void Fill(int scan, Span<float> frame, Func<int, int, float> value)
    {
        frame.Clear();
        foreach (int voxel in active.VoxelsIn(scan))
        {
            frame[voxel] = value(voxel, scan);
        }
    }

    /// <summary>
    /// Fills a frame with the change of activity since the scan before, which counts as 0 at the start of a run.
    /// </summary>
    public void FillSteps(int scan, Span<float> frame, bool startsRun)
    {
        Fill(scan, frame);
        foreach (int voxel in startsRun ? [] : active.VoxelsIn(scan - 1))
        {
            frame[voxel] = Step(Activity(voxel, scan - 1), frame[voxel]);
        }
    }

    // Events are in order of onset, and a scan that several cover is listed once.
    private void ListScans(int voxel, int place, EventTable.Writer writer)
    {
        int scan = 0;
        foreach (DetectedEvent one in events[voxel])
        {
            for (scan = Math.Max(scan, one.Start); scan < one.End; scan++)
            {
                writer.Add(place, scan)[0] = Activity(voxel, scan);
            }
        }
    }
}
