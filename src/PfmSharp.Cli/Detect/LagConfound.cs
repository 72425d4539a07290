using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Signals;

namespace PfmSharp.Cli.Detect;

/// <summary>The blood-borne signal as each voxel's own confound. Every run has a signal and delays of its own.</summary>
internal static class LagConfound
{
    /// <summary>For each series, the bytes of the whole-grid copy of a run and of the delay search's own.</summary>
    public static double Bytes(Run run) => (((double)run.Space.Count / run.Count) + 1) * run.FrameCount * sizeof(float);

    public static VoxelConfound Estimate(CommandContext context, Run run, float[][] frames, ScanLayout layout)
    {
        int[] places = run.Voxels;
        var mask = new bool[run.Space.Count];
        for (int voxel = 0; voxel < places.Length; voxel++)
        {
            mask[places[voxel]] = true;
        }

        // The delay search smooths over space, so it needs the voxels back in their places.
        float[][] placed = Placed(frames, places, mask, layout);
        try
        {
            MovingSignal[] signals = Array.ConvertAll(layout.Runs, scans => MovingSignal.Estimate(
                placed[scans.Start..scans.End], Lag.InputReader.GridOf(run), run.Tr, mask, context.Loop(), warning => context.Log.Warn($"{DetectFlags.Lag}: {warning}")));
            return (voxel, series) =>
            {
                for (int i = 0; i < signals.Length; i++)
                {
                    signals[i].Fill(places[voxel], series[layout.Runs[i].Start..layout.Runs[i].End]);
                }
            };
        }
        catch (LagException error)
        {
            throw new RunException($"{DetectFlags.Lag}: {error.Message}");
        }
    }

    // Censored scans are bridged by a line between their kept neighbours. Series that are not finite leave the mask.
    private static float[][] Placed(float[][] frames, int[] places, bool[] mask, ScanLayout layout)
    {
        float[][] placed = DetectionResult.Frames(frames.Length, mask.Length);
        for (int t = 0; t < frames.Length; t++)
        {
            (int start, int end) = layout.RunAt(t);
            int before = Array.LastIndexOf(layout.Kept, true, t, t - start + 1), after = Array.IndexOf(layout.Kept, true, t, end - t);
            if (before < 0 && after < 0)
            {
                throw new RunException($"{DetectFlags.Lag}: every scan of the run that starts at {start} is censored.");
            }

            (before, after) = (before < 0 ? after : before, after < 0 ? before : after);
            float share = after > before ? (float)(t - before) / (after - before) : 0;
            for (int voxel = 0; voxel < places.Length; voxel++)
            {
                float value = frames[before][voxel] + (share * (frames[after][voxel] - frames[before][voxel]));
                mask[places[voxel]] &= float.IsFinite(value);
                placed[t][places[voxel]] = value;
            }
        }

        foreach (int broken in places.Where(place => !mask[place]))
        {
            Array.ForEach(placed, frame => frame[broken] = 0);
        }

        return placed;
    }
}
