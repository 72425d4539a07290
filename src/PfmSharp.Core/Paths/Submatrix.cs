using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>Some columns of G in rising order, laid out for products with them. A column's rank is its place in that order.</summary>
internal sealed class Submatrix(int capacity)
{
    public readonly PinnedArray<int> Labels = new(capacity);
    public readonly PinnedArray<StoredColumn> Columns = new(capacity);

    /// <summary>For each block of rows, the ranks of the columns that reach it: from the start up to the end.</summary>
    public readonly PinnedArray<int> Starts = new(BlocksFor(capacity)), Ends = new(BlocksFor(capacity));

    /// <summary>For each block and one more, its labels as bits, and the rank of the first.</summary>
    private readonly PinnedArray<(uint Bits, int Rank)> blocks = new(BlocksFor(capacity) + 1);

    public int Count { get; private set; }

    public ReadOnlySpan<int> Selected => Labels.Span[..Count];

    public void Select(GramColumns gram, ColumnSet set)
    {
        Starts.Span.Clear();
        Ends.Span.Clear();
        int rank = 0;
        for (int block = 0; block < Starts.Length; block++)
        {
            uint bits = set.InBlock(block);
            for (blocks[block] = (bits, rank); bits != 0; bits &= bits - 1)
            {
                int label = Labels[rank] = (block << BlockShift) + BitOperations.TrailingZeroCount(bits);
                StoredColumn column = Columns[rank] = gram[label];
                Ends[column.FirstBlock] = Starts[column.LastBlock] = ++rank;
            }
        }

        blocks[Starts.Length] = (0, Count = rank);

        // So far these count the columns up to the last that begins, or ends, in each block.
        int begun = 0, ended = 0;
        for (int block = 0; block < Starts.Length; block++)
        {
            int endedHere = Starts[block];
            Starts[block] = ended;
            Ends[block] = begun = Math.Max(begun, Ends[block]);
            ended = Math.Max(ended, endedHere);
        }
    }

    /// <summary>How many of the labels are below this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RankOf(int label)
    {
        (uint bits, int rank) = blocks[label >> BlockShift];
        return rank + BitOperations.PopCount(bits & ~(uint.MaxValue << label));
    }
}
