namespace PfmSharp.Core.Simulation;

/// <summary>What to simulate. Amplitude, noise and drift are in percent of each voxel's baseline.</summary>
internal sealed record SimulationSettings
{
    public (int X, int Y, int Z) Size { get; init; } = (32, 40, 28);

    public int Scans { get; init; } = 150;

    public int Seed { get; init; } = 1;

    public int Regions { get; init; } = 4;

    /// <summary>In each region.</summary>
    public int Events { get; init; } = 5;

    /// <summary>The scans that an event lasts: 1 for spikes.</summary>
    public int Duration { get; init; } = 1;

    /// <summary>The peak of the response to an average event at a region's centre.</summary>
    public double Amplitude { get; init; } = 4;

    /// <summary>The noise's standard deviation, whatever its autocorrelation.</summary>
    public double Noise { get; init; } = 0.5;

    /// <summary>The correlation of neighbouring scans' noise.</summary>
    public double Autocorrelation { get; init; }

    /// <summary>The standard deviation, over voxels, of the linear and of the quadratic trend at the run's ends.</summary>
    public double Drift { get; init; }

    /// <summary>The signal of grey matter at rest; 0 gives percent change.</summary>
    public double Baseline { get; init; } = 1000;
}
