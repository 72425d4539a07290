namespace PfmSharp.Core.Paths;

/// <summary>A symmetric, positive semi-definite G = AᵀA, banded or dense, whose diagonal is within a few powers of ten of 1.</summary>
internal interface IGram
{
    int Size { get; }

    /// <summary>
    /// The stretch of a column that holds its non-zero entries and its diagonal, from row <paramref name="firstRow"/> on. Neither end
    /// of it may lie above that of the column before. Valid until the next call.
    /// </summary>
    ReadOnlySpan<double> Column(int column, out int firstRow);

    /// <summary>Whether this is one of the columns that are shifted copies of one another.</summary>
    bool IsToeplitz(int column) => false;
}
