using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection;

/// <summary>Rough sizes in bytes, beyond the input's, for refusing a run that cannot fit before it is loaded.</summary>
internal static class DetectionMemory
{
    /// <summary>The maps and array headers of one voxel.</summary>
    private const int VoxelOverhead = 80;

    /// <summary>A voxel's correlations with the most templates that a group may have, its best matches, and its place in a cluster.</summary>
    private const int PoolingOverhead = 520;

    /// <summary>An event and its place in the lists by scan, at one event in twenty scans.</summary>
    private const double EventBytesPerScan = 24.0 / 20;

    /// <summary>The levels of the noise bank that a run with varied noise uses.</summary>
    private const int LevelsInUse = 40;

    /// <summary>In seconds: how much a low-pass filter, which only the data can show, may lengthen the response.</summary>
    private const double FilterSeconds = 60;

    /// <summary>Copies of the sample from which a run is learnt, and the seeds of the clusters, in doubles for each scan.</summary>
    private const int SampledSeries = 4000;

    public static double PerVoxel(Design design, DetectionSettings settings, int denseOutputs)
    {
        int ruleSeries = settings.Rule switch { SelectionRule.Stability => 1, SelectionRule.L21 => 1 + (2 * design.Response.Count), _ => 0 };
        return VoxelOverhead + PoolingOverhead + (design.Scans * (EventBytesPerScan + (sizeof(float) * (denseOutputs + ruleSeries))));
    }

    public static double Shared(Design design, DetectionSettings settings, int threads)
    {
        int subsets = settings.Rule == SelectionRule.Stability ? settings.Stability.Subsets : 0;
        int searched = Math.Min(design.Scans, 2 * RunWindow.CoreLength(design) ?? int.MaxValue);
        double unknownReach = Math.Min(Noise.NoiseModel.HighestOrder + (FilterSeconds / settings.Tr), design.Layout.LongestRun);
        double level = PerLevel(design) + (2 * Row(design) * design.Response.Count * unknownReach);
        return (LevelsInUse * level) + (Band(design) * subsets) + (threads * Row(design) * searched / 4) + ((double)sizeof(double) * SampledSeries * searched);
    }

    /// <summary>One whitened design, with those of its windows.</summary>
    public static double PerLevel(Design design) => (Band(design) * (design.IsLong ? 2.25 : 1)) + (2 * Row(design) * design.Nuisance.Count);

    private static double Row(Design design) => (double)sizeof(double) * design.EdgeLength;

    private static double Band(Design design) => Row(design) * design.Response.Count * 2 * design.Response.Length;
}
