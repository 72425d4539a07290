using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// A row or column of a tableau, cut into blocks. It is 0 outside the blocks <see cref="First"/> to <see cref="Last"/>, whatever is
/// stored there.
/// </summary>
internal sealed class BlockVector(int capacity)
{
    /// <summary>Four of the widest vectors. It is the same at every width, so all widths drop the same negligible terms.</summary>
    public const int BlockSize = 32;

    public const int BlockShift = 5;

    public readonly AlignedArray Entries = new(Padded(capacity));

    /// <summary>The largest absolute entry of each block.</summary>
    public readonly AlignedArray Peaks = new(BlocksFor(capacity));

    public int First { get; set; }

    public int Last { get; set; }

    /// <summary>The index of the first entry of <see cref="Window"/>.</summary>
    public int Start => First << BlockShift;

    public int Length
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Last - First + 1) << BlockShift;
    }

    /// <summary>The stored blocks, end to end. They may run past the last column, with zeros.</summary>
    public ReadOnlySpan<double> Window => Entries.Span.Slice(Start, Length);

    public double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)((index >> BlockShift) - First) <= (uint)(Last - First) ? Entries[index] : 0;
    }

    public static int BlocksFor(int length) => (length + BlockSize - 1) >> BlockShift;

    public static int Padded(int length) => BlocksFor(length) << BlockShift;

    /// <summary>Writes all entries, the zeros too.</summary>
    public void CopyTo(AlignedArray target)
    {
        target.Span.Clear();
        Window.CopyTo(target.Span[Start..]);
    }

    /// <summary>Sets one entry, widening the window to hold it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double value)
    {
        int block = index >> BlockShift;
        Widen(block, block);
        Entries[index] = value;
        Peaks[block] = double.MaxNative(Peaks[block], Math.Abs(value));
    }

    /// <summary>Stores the zeros of at least these blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Widen(int first, int last)
    {
        while (first < First || last > Last)
        {
            int added = first < First ? --First : ++Last;
            Entries.Span.Slice(added << BlockShift, BlockSize).Clear();
            Peaks[added] = 0;
        }
    }
}
