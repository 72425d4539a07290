using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Analyses.Detect;

/// <summary>The blood-borne signal as each voxel's own confound. Every run has a signal and delays of its own.</summary>
internal static class LagConfound
{
    private const double SecondsPerSample = 5e-7;

    private static string Lag => Setting.Named("lag");

    /// <summary>A copy of the run on its whole grid, and the delay search's two of the analysed voxels.</summary>
    public static Cost Cost(Run run) =>
        new((run.Space.Count + (2.0 * run.Count)) * run.FrameCount * sizeof(float), SecondsPerSample * run.Count * run.FrameCount);

    public static VoxelConfound Estimate(AnalysisContext context, Run run, float[][] frames, ScanLayout layout)
    {
        int[] places = run.Voxels;
        var mask = new bool[run.Space.Count];
        for (int voxel = 0; voxel < places.Length; voxel++)
        {
            mask[places[voxel]] = true;
        }

        // The delay search smooths over space, so it needs the voxels back in their places.
        float[][] placed = Placed(frames, places, mask, layout);
        void Warn(Diagnostic warning) => context.Report(warning with { Text = $"{Lag}: {OfOtherCommand(warning.Text)}" });
        try
        {
            MovingSignal[] signals = Array.ConvertAll(layout.Runs, scans => MovingSignal.Estimate(
                placed[scans.Start..scans.End], run.Neighbours, run.Tr, mask, context.Loop(), Warn));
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
            throw new RunException($"{Lag}: {OfOtherCommand(error.Message)}");
        }
    }

    private static string OfOtherCommand(string message) => Setting.Spell(message, key => $"the option {key} of pfm lag");

    // Censored scans are bridged by a line between their kept neighbours. Series that are not finite leave the mask.
    private static float[][] Placed(float[][] frames, int[] places, bool[] mask, ScanLayout layout)
    {
        float[][] placed = Rows.Frames(frames.Length, mask.Length);
        for (int t = 0; t < frames.Length; t++)
        {
            (int start, int end) = layout.RunAt(t);
            int before = Array.LastIndexOf(layout.Kept, true, t, t - start + 1), after = Array.IndexOf(layout.Kept, true, t, end - t);
            if (before < 0 && after < 0)
            {
                throw new RunException($"{Lag}: every scan of the run that starts at {start} is censored.");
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
