using PfmSharp.Core.Deconvolution;

namespace PfmSharp.Core.Responses;

/// <summary>The responses of a run's regions, and the kernels that they give its voxels.</summary>
internal sealed class RunResponses
{
    /// <param name="estimates">One for each region.</param>
    /// <param name="regionOfVoxel">−1 for a voxel in none.</param>
    /// <param name="tr">In seconds.</param>
    public RunResponses(ResponseEstimate[] estimates, int[] regionOfVoxel, double tr)
    {
        (Estimates, RegionOfVoxel, Tr) = (estimates, regionOfVoxel, tr);
        List<ResponseShape> shapes = [ResponseShape.Canonical];
        var kernelOfRegion = new int[estimates.Length];
        for (int region = 0; region < estimates.Length; region++)
        {
            if (estimates[region].IsEstimated)
            {
                kernelOfRegion[region] = shapes.Count;
                shapes.Add(estimates[region].Shape);
            }
        }

        // Rounded as a dataset of them is, so that a later analysis is the same whichever way it is given them.
        Kernels = [.. shapes.Select(shape => Array.ConvertAll(shape.Sample(tr), sample => (double)(float)sample))];
        KernelOfVoxel = Array.ConvertAll(regionOfVoxel, region => region < 0 ? 0 : kernelOfRegion[region]);
    }

    public ResponseEstimate[] Estimates { get; }

    public int[] RegionOfVoxel { get; }

    public double Tr { get; }

    /// <summary>The canonical response, then that of each region that has an estimate.</summary>
    public double[][] Kernels { get; }

    public int[] KernelOfVoxel { get; }

    /// <summary>How many regions have an estimate.</summary>
    public int Estimated => Kernels.Length - 1;

    public KernelBank Bank => new(Kernels, KernelOfVoxel);
}
