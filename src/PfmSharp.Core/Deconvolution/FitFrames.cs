using System.Numerics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Deconvolution;

/// <summary>Which parts of the model a frame holds.</summary>
[Flags]
internal enum FitParts
{
    Events = 1,
    Lhs = 2,
    Intercept = 4,
    Whole = Events | Lhs | Intercept,

    /// <summary>The series less the whole fit.</summary>
    Residual = Whole | 8,
}

/// <summary>Expands a sparse result to the dense fit, one frame at a time. It needs <see cref="Extras.Fit"/>. Thread-safe.</summary>
internal static class FitFrames
{
    public static void Fill(DeconvolutionResult result, FitParts parts, int scan, Span<float> frame)
    {
        Span<double> buffer = stackalloc double[EventTable.LargestTile];
        for (int tile = 0; tile < result.Events.Tiles; tile++)
        {
            int start = tile * result.Events.TileSize;
            Span<double> sums = buffer[..Math.Min(result.Events.TileSize, frame.Length - start)];
            sums.Clear();
            if ((parts & FitParts.Events) != 0)
            {
                AddEvents(result, tile, scan, sums);
            }

            if ((parts & FitParts.Lhs) != 0)
            {
                AddLhs(result, start, scan, sums);
            }

            Finish(result, parts, start, scan, sums, frame.Slice(start, sums.Length));
        }
    }

    private static void AddEvents(DeconvolutionResult result, int tile, int scan, Span<double> sums)
    {
        KernelBank kernels = result.Problem.Kernels;
        double[]? shared = kernels.Shared;
        int start = tile * result.Events.TileSize;
        for (int lag = 0; lag < kernels.Length; lag++)
        {
            EventSlice events = result.Events.In(tile, scan + kernels.Length - 1 - lag);
            ReadOnlySpan<byte> places = events.Places;
            ReadOnlySpan<float> coefficients = events.Channel(0), remainders = events.Channel(result.RemainderChannel);
            for (int i = 0; i < places.Length; i++)
            {
                sums[places[i]] += ((double)coefficients[i] + remainders[i]) * (shared is null ? kernels.Sample(start + places[i], lag) : shared[lag]);
            }
        }
    }

    private static void AddLhs(DeconvolutionResult result, int start, int scan, Span<double> sums)
    {
        for (int column = 0; column < result.LhsCoefficients.Length; column++)
        {
            ReadOnlySpan<double> coefficients = result.LhsCoefficients[column].AsSpan(start, sums.Length);
            (double[]? values, float[][]? frames) = result.Problem.Lhs[column];
            if (frames is null)
            {
                AddScaled(sums, coefficients, values![scan]);
                continue;
            }

            // A skipped voxel has a coefficient of 0, but its regressor may be NaN.
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += coefficients[i] == 0 ? 0 : coefficients[i] * frames[scan][start + i];
            }
        }
    }

    private static void AddScaled(Span<double> sums, ReadOnlySpan<double> source, double factor)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= sums.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(sums[i..]) + (new Vector<double>(source[i..]) * factor)).CopyTo(sums[i..]);
        }

        for (; i < sums.Length; i++)
        {
            sums[i] += source[i] * factor;
        }
    }

    private static void Finish(
        DeconvolutionResult result, FitParts parts, int start, int scan, ReadOnlySpan<double> sums, Span<float> target)
    {
        ReadOnlySpan<VoxelFit> fits = result.Fits.AsSpan(start, sums.Length);
        ReadOnlySpan<float> data = result.Problem.Frames[scan].AsSpan(start, sums.Length);
        for (int i = 0; i < sums.Length; i++)
        {
            double fit = (parts & FitParts.Intercept) != 0 ? sums[i] + fits[i].Intercept : sums[i];
            target[i] = parts != FitParts.Residual ? (float)fit : fits[i].Outcome == VoxelOutcome.Fitted ? (float)(data[i] - fit) : 0;
        }
    }
}
