using System.Runtime.CompilerServices;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// When a <see cref="ProductForm"/> should trade its terms for a factored basis: once they have cost, beyond what the factor would have,
/// as much as it takes to make it. Work is counted in blocks summed, so the choice does not depend on the machine or on timing.
/// With a narrow band, the terms stay the cheaper to the end.
/// </summary>
internal struct RefactorPolicy
{
    /// <summary>
    /// What factoring costs in all, for each block, and for each pivot. Measured; the time varies little within a factor of two.
    /// </summary>
    private const int FixedWork = 500, BlockWork = 20, PivotWork = 12;

    /// <summary>A pivot in a half band of b costs another b² over this.</summary>
    private const int BandDivisor = 32;

    private double excess, blockShare, density;
    private int fixedWork;

    /// <param name="size">The columns of G.</param>
    /// <param name="columnLength">The rows of a column that are not 0.</param>
    public void Start(int size, int columnLength)
    {
        density = (double)columnLength / size;
        blockShare = (1 + ((double)columnLength / BlockSize)) / BlocksFor(size);
        (excess, fixedWork) = (0, FixedWork + (BlockWork * BlocksFor(size)));
    }

    /// <summary>From now on the product with the basis is paid for in any case, so all work on terms is excess.</summary>
    public void NoteFactor() => (excess, blockShare) = (0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteSum(int termBlocks, int resultBlocks, int basisSize) =>
        excess = double.MaxNative(0, excess + termBlocks - (blockShare * (basisSize * (long)resultBlocks)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsDue(int basisSize) =>
        excess > fixedWork && excess > fixedWork + (basisSize * PivotCost(basisSize * density / 2));

    private static double PivotCost(double halfBand) => PivotWork + (halfBand * halfBand / BandDivisor);
}
