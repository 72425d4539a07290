using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

/// <summary>What the refit needs of every column of H, kept for as long as voxels come with the same kernel.</summary>
internal sealed class KernelProducts(SharedDesign shared, int stride)
{
    /// <summary>A column whose squared norm is smaller has underflowed.</summary>
    private const double SmallestSquare = 1e-290;

    private double[] kernel = [];
    private int kernelLength = -1;
    private double[] scales = [];
    private double[] withBasis = [];
    private double[] products = [];

    /// <summary>One over each column's norm; 0 for an all-zero column.</summary>
    public double[] Scales => scales;

    /// <summary>A row for each column, scaled to norm 1, of its products with the shared basis, padded to the stride.</summary>
    public double[] WithBasis => withBasis;

    public void Update(BandedGram gram)
    {
        if (gram.KernelLength == kernelLength && gram.Kernel.SequenceEqual(kernel.AsSpan(0, kernelLength)))
        {
            return;
        }

        int columns = gram.Columns;
        Reserve(ref kernel, kernelLength = gram.KernelLength);
        Reserve(ref scales, columns);
        Reserve(ref products, columns);
        Reserve(ref withBasis, columns * stride);
        gram.Kernel.CopyTo(kernel);
        for (int j = 0; j < columns; j++)
        {
            // The columns that hold the whole kernel are alike.
            scales[j] = j >= kernelLength && j < gram.Scans ? scales[j - 1] : gram[j, j] > SmallestSquare ? 1 / Math.Sqrt(gram[j, j]) : 0;
        }

        for (int c = 0; c < shared.Rank; c++)
        {
            Convolution.Correlate(gram.Kernel, shared.Basis[c].Column.AsSpan(0, shared.Scans), products);
            for (int j = 0; j < columns; j++)
            {
                withBasis[(j * stride) + c] = products[j] * scales[j];
            }
        }
    }
}
