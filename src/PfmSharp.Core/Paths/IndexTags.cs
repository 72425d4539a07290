using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Writes an index into the last bits of a positive double, so that a plain vector maximum also tells where it is. Values that differ
/// only in those bits (by 6e-14 of their size for 256 columns) count as tied, and the lowest index wins.
/// </summary>
internal sealed class IndexTags
{
    /// <summary>The tag of each place in a block.</summary>
    public readonly AlignedArray InBlock = new(BlockSize);

    private long indexBits;

    public IndexTags()
    {
        for (int place = 0; place < BlockSize; place++)
        {
            InBlock[place] = BitConverter.Int64BitsToDouble(BlockSize - 1 - place);
        }
    }

    /// <summary>All the bits that keep the value.</summary>
    public double ValueMask => BitConverter.Int64BitsToDouble(~indexBits);

    /// <summary>Takes no more bits than this many columns need.</summary>
    public void Fit(int columns) => indexBits = BitOperations.RoundUpToPowerOf2((uint)Padded(columns)) - 1;

    /// <summary>What a block adds to the tags of its places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfBlock(nint block) => BitConverter.Int64BitsToDouble((~block << BlockShift) & indexBits);

    /// <summary>Whether a tagged value that is not negative is above 0.</summary>
    public bool HasValue(double tagged) => BitConverter.DoubleToInt64Bits(tagged) > indexBits;

    public int IndexIn(double tagged) => (int)(~BitConverter.DoubleToInt64Bits(tagged) & indexBits);
}
