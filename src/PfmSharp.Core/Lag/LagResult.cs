using PfmSharp.Core.Lag.Delays;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Space;

namespace PfmSharp.Core.Lag;

/// <summary>All that an analysis found. Arrays have an entry for each member of <see cref="Voxels"/>; delays are in seconds, positive for later.</summary>
/// <param name="Survey">The analysed voxels.</param>
/// <param name="Search">The passes, and the peaks of the last.</param>
/// <param name="Delays">The best estimate: refined, unless that was turned off.</param>
/// <param name="Cleaned">The fit of the probe at those delays.</param>
internal sealed record LagResult(RunSurvey Survey, DelaySearch Search, double[] Delays, CleanedRun Cleaned)
{
    public VoxelSet Voxels => Survey.Voxels;

    /// <summary>Of <see cref="Delays"/>, where they are sharp ones.</summary>
    public double[]? StandardErrors { get; init; }

    public Removal Removal => Cleaned.Removal;
}

/// <summary>The outcome of the passes.</summary>
/// <param name="First">The probe that they began with.</param>
/// <param name="Passes">What each did.</param>
/// <param name="Map">The last one's similarity functions and peaks.</param>
/// <param name="Lags">Of those functions.</param>
/// <param name="Probe">The signal at zero delay, reaching beyond both ends of the run.</param>
internal sealed record DelaySearch(FirstProbe First, IReadOnlyList<PassRecord> Passes, PeakMap Map, LagAxis Lags, Waveform Probe)
{
    public required SmoothedMoments Moments { get; init; }

    /// <summary>The last probe that was made, on the fine grid.</summary>
    public required Waveform LastSampled { get; init; }

    /// <summary>What has been subtracted from the peaks' delays since <see cref="Map"/>'s functions were measured.</summary>
    public double Shift { get; init; }

    /// <summary>What each pass but the last made of the aligned voxels, before and after filtering.</summary>
    public IReadOnlyList<(Waveform Combined, Waveform Filtered)> Refined { get; init; } = [];

    /// <summary>The members that made the last of those.</summary>
    public int[] Refiners { get; init; } = [];

    /// <summary>Null where the null distribution has too few draws.</summary>
    public Significance? Significance { get; init; }

    public Echo? Echo { get; init; }

    /// <summary>How much <see cref="Probe"/> changes for one unit of the first probe, whose scale a later one has lost.</summary>
    public double ProbePerRecordingUnit() =>
        Math.Sqrt(LastSampled.Values.Sum(value => value * value) / Passes[0].Probe.Values.Sum(value => value * value));
}

/// <param name="Probe">On the fine grid.</param>
/// <param name="Autocorrelation">Of the probe.</param>
/// <param name="Sidelobe">Of the autocorrelation, within the search range.</param>
/// <param name="DespeckleThreshold">As raised by any sidelobe.</param>
/// <param name="Null">Null when no draws were asked for.</param>
internal sealed record PassRecord(Waveform Probe, Autocorrelation Autocorrelation, Peak? Sidelobe, double DespeckleThreshold, NullDistribution? Null)
{
    public int GoodFits { get; init; }

    /// <summary>The voxels that despeckling still suspected in its last round.</summary>
    public int Suspects { get; init; }

    /// <summary>The delay histogram's peak.</summary>
    public double Offset { get; init; }

    /// <summary>The voxels that made the next pass's probe.</summary>
    public int Refiners { get; init; }

    /// <summary>The mean squared difference between this probe and the one before, both standardised.</summary>
    public double? Change { get; init; }
}
