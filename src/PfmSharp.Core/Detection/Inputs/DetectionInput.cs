using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Space;

namespace PfmSharp.Core.Detection.Inputs;

internal enum Units
{
    /// <summary>Scanner intensities, which become percent change from each run's mean.</summary>
    Raw,
    Percent,
    Fraction,
}

/// <summary>The data to search. Nothing here is changed.</summary>
/// <param name="Echoes">[echo][scan][voxel].</param>
/// <param name="Units">Those of all echoes.</param>
internal sealed record DetectionInput(float[][][] Echoes, Units Units)
{
    /// <summary>In seconds; needed where there are several echoes.</summary>
    public double[] EchoTimes { get; init; } = [];

    public VoxelConfound[] Confounds { get; init; } = [];

    /// <summary>Adds the response to a task that has been fitted. A voxel's series is what that leaves.</summary>
    public VoxelConfound? Task { get; init; }

    /// <summary>Each voxel's AR coefficient; null to estimate them.</summary>
    public float[]? Phis { get; init; }

    /// <summary>The voxels of each group that pools its evidence. A voxel in none stands alone.</summary>
    public int[][] Groups { get; init; } = [];

    /// <summary>Where the voxels lie; null if they are on no grid.</summary>
    public VoxelSet? Space { get; init; }

    public int Voxels => Echoes[0][0].Length;
}
