using System.Numerics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Writes an index into the last bits of a positive double, so that a plain vector maximum also tells where it is. Values that differ only in
/// those bits (by 6e-14 of their size for 256 columns) count as tied, and the lowest index wins.
/// </summary>
internal sealed class IndexTags(int capacity)
{
    public readonly AlignedArray Tags = new(BlockVector.Padded(capacity));

    private long indexBits;

    /// <summary>All the bits that keep the value.</summary>
    public double ValueMask => BitConverter.Int64BitsToDouble(~indexBits);

    /// <summary>Takes no more bits than this many columns need.</summary>
    public void Fit(int columns)
    {
        long bits = BitOperations.RoundUpToPowerOf2((uint)BlockVector.Padded(columns)) - 1;
        if (bits != indexBits)
        {
            indexBits = bits;
            for (int index = 0; index < Tags.Length; index++)
            {
                Tags[index] = BitConverter.Int64BitsToDouble(~index & bits);
            }
        }
    }

    public int IndexIn(double tagged) => (int)(~BitConverter.DoubleToInt64Bits(tagged) & indexBits);
}
