using PfmSharp.Core.Regression;

namespace PfmSharp.Core.Paths;

/// <summary>Whole columns of HᵀH for one kernel at a time. Each thread needs its own.</summary>
internal sealed class ConvolutionGram(int scans, int longestKernel) : IGram
{
    private readonly BandedGram band = new(scans, longestKernel);
    private readonly double[] inner = new double[(2 * longestKernel) - 1];
    private readonly double[] edge = new double[(2 * longestKernel) - 1];

    public BandedGram Band => band;

    public int Size => band.Columns;

    public void Fill(ReadOnlySpan<double> kernel)
    {
        band.Fill(kernel);
        for (int distance = 0; distance <= band.HalfBand; distance++)
        {
            inner[band.HalfBand - distance] = inner[band.HalfBand + distance] = band.Row(kernel.Length - 1)[distance];
        }
    }

    /// <summary>True of the columns that hold the whole kernel.</summary>
    public bool IsToeplitz(int column) => column >= band.KernelLength - 1 && column < scans;

    public ReadOnlySpan<double> Column(int column, out int firstRow)
    {
        firstRow = Math.Max(0, column - band.HalfBand);
        int count = Math.Min(Size - 1, column + band.HalfBand) - firstRow + 1;

        if (IsToeplitz(column))
        {
            return inner.AsSpan(0, count);
        }

        for (int i = 0; i < count; i++)
        {
            edge[i] = band[firstRow + i, column];
        }

        return edge.AsSpan(0, count);
    }
}
