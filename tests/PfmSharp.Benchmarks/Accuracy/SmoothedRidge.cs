using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>The baseline that a reviewer would try: smooth by one voxel, then deconvolve with a ridge penalty.</summary>
internal sealed class SmoothedRidge
{
    private const double Penalty = 3;

    /// <summary>The Gaussian has an s.d. of one voxel, and is cut off this many away.</summary>
    private const int Reach = 4;

    /// <summary>The squared residual, as a share of the first, at which conjugate gradients stop.</summary>
    private const double Solved = 1e-12;

    private readonly double[][] smoothed;
    private readonly double[] kernel;
    private readonly OrthonormalBasis drifts;

    public SmoothedRidge(ScoredRun run)
    {
        (kernel, drifts) = (Signal.Kernel(run.Tr), run.Drifts());
        var volume = new double[run.Space.Count][];
        foreach (var (voxel, series) in run.Voxels.Zip(run.Detrended()))
        {
            volume[voxel] = series;
        }

        var (nx, ny, nz) = (run.Space.Nx, run.Space.Ny, run.Space.Nz);
        volume = Blur(Blur(Blur(volume, run.Scans, nx, 1), run.Scans, ny, nx), run.Scans, nz, nx * ny);
        smoothed = Array.ConvertAll(run.Voxels, voxel => volume[voxel]);
    }

    /// <summary>Solves (HᵀPH + λI)·s = HᵀP·y, where P takes out the drift.</summary>
    public double[] Activity(int voxel)
    {
        double[] residual = Back(smoothed[voxel]), direction = [.. residual], activity = new double[residual.Length];
        for (double energy = Rows.Dot(residual, residual), least = Solved * energy; energy > least;)
        {
            var image = Back(Signal.Convolved(direction, kernel));
            Rows.Add(image, Penalty, direction);
            var (step, before) = (energy / Rows.Dot(direction, image), energy);
            Rows.Add(activity, step, direction);
            Rows.Add(residual, -step, image);
            energy = Rows.Dot(residual, residual);
            Rows.Scale(direction, energy / before);
            Rows.Add(direction, 1, residual);
        }

        return activity;
    }

    // Along one axis, with the volume mirrored at its faces.
    private static double[][] Blur(double[][] volume, int scans, int length, int stride) =>
        [.. Enumerable.Range(0, volume.Length).Select(voxel =>
    {
        var (sum, place) = (new double[scans], voxel / stride % length);
        for (var offset = -Reach; offset <= Reach; offset++)
        {
            var folded = (place + offset + (2 * Reach * length)) % (2 * length);
            if (volume[voxel + ((Math.Min(folded, (2 * length) - 1 - folded) - place) * stride)] is { } series)
            {
                Rows.Add(sum, Math.Exp(-offset * offset / 2.0), series);
            }
        }

        return sum;
    })];

    private double[] Back(double[] series) => [.. Signal.Convolved([.. Signal.Without(drifts, series).Reverse()], kernel).Reverse()];
}
