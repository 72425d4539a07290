using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Rules;

namespace PfmSharp.Core.Detection;

/// <summary>Rough sizes in bytes, beyond the input's, for refusing a run that cannot fit before it is loaded.</summary>
internal static class DetectionMemory
{
    /// <summary>A voxel's maps and array headers, and its pool's members and their rivals.</summary>
    private const int VoxelBytes = 600;

    /// <summary>A byte of the pools' copy of the run, and an event of 32 bytes in every twenty scans.</summary>
    private const double BytesPerScan = 1 + (32.0 / 20);

    /// <summary>Rows of doubles: a thread's scratch space, and the samples from which a run is learnt.</summary>
    private const int RowsPerThread = 150, SampledRows = 2000;

    public static double PerVoxel(Design design, DetectionSettings settings, int denseOutputs)
    {
        int ruleSeries = settings.Rule switch
        {
            SelectionRule.Stability => 1,
            SelectionRule.L21 => 1 + (2 * design.Response.Count),
            _ => 0,
        };
        return VoxelBytes + (design.Scans * (BytesPerScan + (sizeof(float) * (denseOutputs + ruleSeries))));
    }

    public static double Shared(Design design, DetectionSettings settings, int voxels, int threads)
    {
        double row = (double)sizeof(double) * design.EdgeLength;
        double band = row * design.Response.Count * 2 * (design.Response.Length + NoiseModel.HighestOrder);

        // A series uses a few levels of the noise bank, and many series a whole ladder or two.
        double levels = Math.Min(2 * NoiseFamily.Steps, 10 + voxels) * (band + (2 * row * design.Nuisance.Count));
        int subsets = settings.Rule == SelectionRule.Stability ? settings.Stability.Subsets : 0;
        double path = settings.Rule is SelectionRule.Alpha or SelectionRule.Count
            ? 0
            : design.Scans / RunWindow.Count(design);
        return levels + (subsets * band)
            + (row * ((threads * (RowsPerThread + path)) + Math.Min(SampledRows, 4 * voxels)));
    }
}
