namespace PfmSharp.Core.Paths;

/// <summary>A symmetric, positive semi-definite G = AᵀA, banded or dense, whose diagonal is within a few powers of ten of 1.</summary>
internal interface IGram
{
    int Size { get; }

    /// <summary>The stretch of a column that holds its non-zero entries and its diagonal, from row <paramref name="firstRow"/> on. Valid until the next call.</summary>
    ReadOnlySpan<double> Column(int column, out int firstRow);
}
