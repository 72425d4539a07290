using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>
/// The widest vector kernels are compiled when they are first called, and every thread of a loop then waits for the same one. A spare
/// thread can have them compiled beforehand, by analysing a few voxels of noise while the run is loaded and smoothed.
/// </summary>
internal static class Rehearsal
{
    /// <summary>A run of fewer samples is loaded and smoothed too soon for the rehearsal to stay ahead.</summary>
    private const double FewestSamples = 1e7;

    private const int Side = 2, Draws = 8;

    /// <summary>Gives what <paramref name="analyse"/> does. Nothing of the rehearsal reaches it.</summary>
    public static T Beside<T>(Func<T> analyse, LagSettings settings, (int Voxels, int Frames, double Tr) run, VoxelLoop loop)
    {
        if (loop.Jobs == 1 || (double)run.Voxels * run.Frames < FewestSamples)
        {
            return analyse();
        }

        T result = default!;
        Action[] parts = [() => result = analyse(), () => Rehearse(settings, run.Frames, run.Tr, loop with { Jobs = 1 })];
        loop.Run(parts.Length, 1, tile => parts[tile.Index]());
        return result;
    }

    private static void Rehearse(LagSettings settings, int frames, double tr, VoxelLoop loop)
    {
        var grid = new VoxelGrid(Side, Side, Side, 1, 1, 1);
        var random = new SeededRandom(0, 0);
        var noise = SeriesSet.Blank(grid.Count, frames);
        foreach (float[] frame in noise.Frames)
        {
            for (int voxel = 0; voxel < frame.Length; voxel++)
            {
                frame[voxel] = (byte)random.NextBits();
            }
        }

        LagSettings brief = settings with
        {
            KeepEveryVoxel = true,
            SmoothingMm = null,
            Passes = Math.Min(settings.Passes, 2),
            NullDraws = Math.Min(settings.NullDraws, Draws),
            Refine = new RefineSettings { LeastHeight = 0, ShortestDelay = 0, LongestDelay = settings.LongestLag },
        };
        try
        {
            new LagAnalysis(new LagInput(noise.Frames, tr, grid), brief, loop, _ => { }).Run(loop);
        }
        catch (LagException)
        {
            // What cannot be done with noise is for the real analysis to judge.
        }
    }
}
