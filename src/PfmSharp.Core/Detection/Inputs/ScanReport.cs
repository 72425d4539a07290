namespace PfmSharp.Core.Detection.Inputs;

/// <summary>What is wrong with a scan.</summary>
internal enum Spoilage
{
    /// <summary>It belongs to the start of a run, before the signal was steady.</summary>
    Unsteady,

    /// <summary>Many voxels jump there, as no response does.</summary>
    Spike,

    /// <summary>The same, and they stay at their new level. That step is fitted as a confound.</summary>
    Jump,

    /// <summary>A pipeline has overwritten it, as with 0.</summary>
    Blank,
}

internal readonly record struct SpoiltScan(int Scan, Spoilage Reason);

/// <summary>What screening found of a run's scans.</summary>
/// <param name="Spoilt">In order, and apart from the scans that the user censored.</param>
/// <param name="AreLeftOut">Whether the design censors them.</param>
/// <param name="SpreadStarts">The runs whose unsteady start a filter has spread.</param>
internal sealed record ScanReport(SpoiltScan[] Spoilt, bool AreLeftOut, int SpreadStarts);
