using System.Diagnostics;
using System.Numerics;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Space;

/// <summary>A separable Gaussian over a volume that is mirrored at its edges. It holds scratch space, so each thread needs its own.</summary>
internal sealed class GaussianBlur(VoxelGrid grid, double sigmaMm)
{
    /// <summary>The kernel ends at this many σ.</summary>
    private const double Reach = 4;

    private readonly double[] alongX = Kernel(sigmaMm / grid.Dx), alongY = Kernel(sigmaMm / grid.Dy), alongZ = Kernel(sigmaMm / grid.Dz);
    private readonly double[] scratch = new double[grid.Count];

    public void Apply(Span<double> volume)
    {
        int plane = grid.Nx * grid.Ny;
        Across(volume, scratch, plane, alongZ);
        for (int start = 0; start < volume.Length; start += plane)
        {
            Across(scratch.AsSpan(start, plane), volume.Slice(start, plane), grid.Nx, alongY);
            AlongRows(volume.Slice(start, plane));
        }
    }

    private static double[] Kernel(double sigma)
    {
        int radius = (int)((Reach * sigma) + 0.5);
        var weights = new double[(2 * radius) + 1];
        for (int i = -radius; i <= radius; i++)
        {
            weights[i + radius] = i == 0 ? 1 : Math.Exp(-0.5 * i * i / (sigma * sigma));
        }

        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / sum);
    }

    /// <summary>Blurs across consecutive runs of <paramref name="stride"/> values.</summary>
    private static void Across(ReadOnlySpan<double> source, Span<double> target, int stride, double[] kernel)
    {
        int count = source.Length / stride, radius = kernel.Length / 2;
        Span<int> starts = stackalloc int[kernel.Length];
        for (int run = 0; run < count; run++)
        {
            for (int tap = 0; tap < starts.Length; tap++)
            {
                starts[tap] = LaneSeries.Mirror(run + tap - radius, count) * stride;
            }

            Combine(source, starts, kernel, target.Slice(run * stride, stride));
        }
    }

    // Each element is summed on its own and in the same order, so the vector width changes no bit.
    private static unsafe void Combine(ReadOnlySpan<double> source, ReadOnlySpan<int> starts, double[] kernel, Span<double> target)
    {
        AssertInside(source.Length, starts[..kernel.Length], target.Length);
        int width = Vector<double>.Count, i = 0;
        fixed (double* from = source, to = target)
        {
            for (; i <= target.Length - (2 * width); i += 2 * width)
            {
                Vector<double> low = Vector<double>.Zero, high = low;
                for (int tap = 0; tap < kernel.Length; tap++)
                {
                    double* values = from + starts[tap] + i;
                    var weight = Vector.Create(kernel[tap]);
                    low += Vector.Load(values) * weight;
                    high += Vector.Load(values + width) * weight;
                }

                low.Store(to + i);
                high.Store(to + i + width);
            }
        }

        for (; i < target.Length; i++)
        {
            double sum = 0;
            for (int tap = 0; tap < kernel.Length; tap++)
            {
                sum += source[starts[tap] + i] * kernel[tap];
            }

            target[i] = sum;
        }
    }

    [Conditional("DEBUG")]
    private static void AssertInside(int sourceLength, ReadOnlySpan<int> starts, int length)
    {
        foreach (int start in starts)
        {
            Debug.Assert(start >= 0 && start + length <= sourceLength, "A tap reads outside the source.");
        }
    }

    private void AlongRows(Span<double> plane)
    {
        int radius = alongX.Length / 2;
        Span<double> padded = stackalloc double[grid.Nx + (2 * radius)];
        Span<int> starts = stackalloc int[alongX.Length], margins = stackalloc int[radius];
        for (int tap = 0; tap < starts.Length; tap++)
        {
            starts[tap] = tap;
        }

        for (int i = 0; i < radius; i++)
        {
            margins[i] = LaneSeries.Mirror(i, grid.Nx);
        }

        for (int start = 0; start < plane.Length; start += grid.Nx)
        {
            Span<double> row = plane.Slice(start, grid.Nx);
            row.CopyTo(padded[radius..]);
            for (int i = 0; i < radius; i++)
            {
                padded[radius - 1 - i] = row[margins[i]];
                padded[radius + grid.Nx + i] = row[grid.Nx - 1 - margins[i]];
            }

            Combine(padded, starts, alongX, row);
        }
    }
}
