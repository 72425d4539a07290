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
/// <param name="Source">The frames that the probe was fitted to.</param>
/// <param name="Removal">That fit.</param>
internal sealed record LagResult(RunSurvey Survey, DelaySearch Search, double[] Delays, float[][] Source, Removal Removal)
{
    public VoxelSet Voxels => Survey.Voxels;

    /// <summary>Of <see cref="Delays"/>, where they are sharp ones.</summary>
    public double[]? StandardErrors { get; init; }

    /// <summary>A whole frame without the moving signal. Voxels that were not analysed pass unchanged.</summary>
    public void FillCleaned(int frame, Span<float> cleaned)
    {
        Source[frame].CopyTo(cleaned);
        int[] voxels = Voxels.Voxels;
        for (int member = 0; member < voxels.Length; member++)
        {
            cleaned[voxels[member]] = (float)(cleaned[voxels[member]] - Removal.Removed(member, frame));
        }
    }

    /// <summary>What was taken out of each analysed voxel.</summary>
    public void FillRemoved(int frame, Span<float> removed)
    {
        for (int member = 0; member < removed.Length; member++)
        {
            removed[member] = (float)Removal.Removed(member, frame);
        }
    }
}

/// <summary>The outcome of the passes.</summary>
/// <param name="First">The probe that they began with.</param>
/// <param name="Passes">What each did.</param>
/// <param name="Map">The last one's similarity functions and peaks.</param>
/// <param name="Lags">Of those functions.</param>
/// <param name="Probe">The signal at zero delay, reaching beyond both ends of the run.</param>
internal sealed record DelaySearch(FirstProbe First, IReadOnlyList<PassRecord> Passes, PeakMap Map, LagAxis Lags, Waveform Probe)
{
    /// <summary>What has been subtracted from the peaks' delays since <see cref="Map"/>'s functions were measured.</summary>
    public double Shift { get; init; }

    /// <summary>What each pass but the last made of the aligned voxels, before and after filtering.</summary>
    public IReadOnlyList<(Waveform Combined, Waveform Filtered)> Refined { get; init; } = [];

    /// <summary>The members that made the last of those.</summary>
    public int[] Refiners { get; init; } = [];

    public Echo? Echo { get; init; }

    /// <summary>How much <see cref="Probe"/> changes for one unit of the first probe: a later probe is standardised, and has lost the recording's scale.</summary>
    public double ProbePerRecordingUnit() => Math.Sqrt(Passes[^1].Probe.Values.Sum(value => value * value) / Passes[0].Probe.Values.Sum(value => value * value));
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
