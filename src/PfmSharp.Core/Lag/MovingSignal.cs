using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>
/// The blood-borne signal as it reaches each voxel, for use as that voxel's own confound. Voxels are places in a frame.
/// Threads may share it.
/// </summary>
internal sealed class MovingSignal
{
    private readonly LagResult result;

    private MovingSignal(LagResult result) => this.result = result;

    /// <summary>Runs the default analysis, without its null, and with the search range cut to what a short run allows.</summary>
    /// <param name="frames">frames[t][voxel], all finite; not changed.</param>
    /// <param name="grid">Null for a table or a surface.</param>
    /// <param name="tr">Seconds between frames.</param>
    /// <param name="mask">The voxels that need the signal; null for all that vary. Their mean is the first probe.</param>
    /// <param name="loop">Its progress is not told.</param>
    /// <param name="warn">Told of anything that bears on the result.</param>
    /// <exception cref="LagException">The run is too short, or holds no signal.</exception>
    public static MovingSignal Estimate(float[][] frames, VoxelGrid? grid, double tr, bool[]? mask, VoxelLoop loop, Action<Diagnostic> warn)
    {
        var input = new LagInput(frames, tr, grid) { Mask = mask ?? Array.ConvertAll(frames[0], _ => true), GlobalMeanMask = mask };
        var settings = new LagSettings { NullDraws = 0 };
        double reach = Math.Min(settings.LongestLag, frames.Length * tr / 2);
        loop = loop with { Progress = null };
        return new MovingSignal(new LagAnalysis(input, settings with { SearchFrom = -reach, SearchTo = reach }, loop, warn).Run(loop));
    }

    /// <summary>Seconds after the global mean; 0 for a voxel that is constant or outside the mask.</summary>
    public double Delay(int voxel) => result.Voxels.Member(voxel) is >= 0 and int member ? result.Delays[member] : 0;

    /// <summary>The signal at the voxel's delay, a sample for each frame, with a standard deviation near 1; zeros for a voxel that has no delay.</summary>
    public void Fill(int voxel, Span<double> series)
    {
        int member = result.Voxels.Member(voxel);
        for (int t = 0; t < series.Length; t++)
        {
            series[t] = member < 0 ? 0 : result.Removal.Delayed(member, t);
        }
    }
}
