using PfmSharp.Core.Signals;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Inputs;

/// <summary>A run, and what else is known of it. Nothing here is changed. Masks and maps have an entry for each voxel of a frame.</summary>
/// <param name="Frames">All finite.</param>
/// <param name="Tr">Seconds between frames.</param>
/// <param name="Grid">Null for a table or a surface, which gets no step that looks at neighbours.</param>
internal sealed record LagInput(WholeFrames Frames, double Tr, VoxelGrid? Grid)
{
    /// <summary>The voxels to analyse, constant ones aside. Null finds the head.</summary>
    public bool[]? Mask { get; init; }

    /// <summary>The voxels whose mean is the first probe. Null takes all, inside <see cref="Mask"/> or not.</summary>
    public bool[]? GlobalMeanMask { get; init; }

    /// <summary>The voxels that may shape a later probe. Null allows all.</summary>
    public bool[]? RefineMask { get; init; }

    /// <summary>The voxels whose delay histogram gives the offset. Null allows all.</summary>
    public bool[]? OffsetMask { get; init; }

    /// <summary>A recording to use as the first probe, in place of the global mean.</summary>
    public Waveform? Recording { get; init; }

    /// <summary>Series to regress out before delays are estimated.</summary>
    public IReadOnlyList<Confounds> Confounds { get; init; } = [];

    /// <summary>Null lets every frame bear on the delays.</summary>
    public TimeMask? TimeMask { get; init; }

    /// <summary>Another run of the same shape, from which the signal is removed.</summary>
    public WholeFrames? DenoiseSource { get; init; }

    /// <summary>Each voxel's expected delay, in seconds.</summary>
    public double[]? InitialDelays { get; init; }

    /// <summary>How many seconds after its frame's time each slice was sampled.</summary>
    public double[]? SliceTimes { get; init; }

    /// <summary>0, 1 or 2: the axis along which the slices are stacked.</summary>
    public int SliceAxis { get; init; } = 2;

    public int VoxelCount => Frames.VoxelCount;

    public double SampleTime(int voxel) => SliceTimes is null ? 0 : SliceTimes[SliceOf(voxel)];

    public int SliceOf(int voxel) => SliceAxis switch { 0 => voxel % Grid!.Nx, 1 => voxel / Grid!.Nx % Grid.Ny, _ => voxel / (Grid!.Nx * Grid.Ny) };

    /// <summary>The delays that some voxels' series show: a slice that is sampled late has the signal that much earlier.</summary>
    public double[] AsSampled(double[] delays, int[] voxels) => [.. delays.Zip(voxels, (delay, voxel) => delay - SampleTime(voxel))];
}
