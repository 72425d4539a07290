using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// A tableau kept as B = G − Σₖ uₖ·wₖᵀ / pivotₖ, with one term for each pivot so far. A column of B is then a sum of the u, each weighted
/// by one entry of its w, and a row is the reverse.
/// </summary>
/// <remarks>
/// A pivot at (p, q) takes u = column q with −1 at p, and w = row p with +1 at q. Its term gives the new row p and column q whole, so they are erased
/// from G and from all earlier terms, and nothing is recovered by cancellation.
/// The inverse of a banded matrix decays geometrically, so a term is below rounding a few blocks from its pivot. Only the blocks above rounding are
/// stored and summed, and a step costs the same however long the series is.
/// </remarks>
internal sealed unsafe class ProductForm
{
    /// <summary>Half a unit in the last place. A contribution this small, against the entries beside the pivot, is less than their own rounding.</summary>
    private const double BelowRounding = 1.0 / (1L << 53);

    private readonly PathKernels kernels;
    private readonly Shelf[] shelves;
    private readonly AlignedArray staged;
    private readonly Side columns, rows;
    private AlignedArray weights = new(PathKernels.PickBits);
    private ulong[] picks = GC.AllocateArray<ulong>(1, pinned: true);
    private IGram gram = null!;
    private int used;

    /// <param name="capacity">The most columns that G will have.</param>
    /// <param name="kernels">The vector loops.</param>
    /// <param name="symmetric">Whether every w is its u but for signs, so that only the u are stored.</param>
    public ProductForm(int capacity, PathKernels kernels, bool symmetric)
    {
        this.kernels = kernels;
        shelves = new Shelf[BlocksFor(capacity)];
        for (int block = 0; block < shelves.Length; block++)
        {
            shelves[block] = new Shelf(block);
        }

        staged = new AlignedArray(Padded(capacity));
        columns = new Side(capacity);
        rows = symmetric ? columns : new Side(capacity);
    }

    /// <summary>Sets B = G.</summary>
    public void Reset(IGram matrix)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(matrix.Size, staged.Length);
        gram = matrix;
        used = 0;
        columns.Unpivoted.Span.Fill(1);
        rows.Unpivoted.Span.Fill(1);
        foreach (Shelf shelf in shelves)
        {
            shelf.Clear();
        }
    }

    /// <summary>Computes a column, with the given factor on every term's weight.</summary>
    public void Column(int index, double sign, BlockVector result) => Evaluate(columns, rows, index, sign, result);

    public void Row(int index, BlockVector result) => Evaluate(rows, columns, index, 1, result);

    /// <summary>Records a pivot at (p, q). The two vectors must cover the same blocks; in a symmetric tableau they are one.</summary>
    public void Append(BlockVector column, int p, BlockVector row, int q, double scale)
    {
        columns.Replace(p, shelves[p >> BlockShift], column, used);
        if (rows != columns)
        {
            rows.Replace(q, shelves[q >> BlockShift], row, used);
            for (int block = column.First; block <= column.Last; block++)
            {
                column.Peaks[block] = double.MaxNative(column.Peaks[block], row.Peaks[block]);
            }
        }

        for (int block = column.First; block <= column.Last; block++)
        {
            shelves[block].Add(used - column.Start, scale, column.Peaks.Start, column.First, column.Last);
        }

        used += column.Window.Length;
    }

    private static TItem* First<TItem>(TItem[] pinned)
        where TItem : unmanaged => (TItem*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));

    private void Evaluate(Side summed, Side weighing, int index, double sign, BlockVector result)
    {
        int home = index >> BlockShift;
        (int stagedFirst, int stagedLast) = weighing.Unpivoted[index] != 0 ? Stage(index) : (home, home);
        Shelf shelf = shelves[home];
        Weigh(shelf, weighing.Store.Start + index, sign);
        var sum = new TermSum
        {
            Staged = staged.Start,
            Unpivoted = summed.Unpivoted.Start,
            Store = summed.Store.Start,
            Origins = First(shelf.Origins),
            Weights = weights.Start,
            Picks = First(picks),
            Count = shelf.Count,
            Target = result.Entries.Start,
        };

        double* peaks = result.Peaks.Start;
        peaks[home] = kernels.SumBlock(sum, home, shelf.Tails(home), 0, always: true);
        double floor = BelowRounding * peaks[home];
        int first = home, last = home;
        for (int block = home - 1; block >= Math.Min(stagedFirst, shelf.First); block--)
        {
            if ((peaks[block] = kernels.SumBlock(sum, block, block >= shelf.First ? shelf.Tails(block) : null, floor, block >= stagedFirst)) < 0)
            {
                break;
            }

            first = peaks[block] > floor ? block : first;
        }

        for (int block = home + 1; block <= Math.Max(stagedLast, shelf.Last); block++)
        {
            if ((peaks[block] = kernels.SumBlock(sum, block, block <= shelf.Last ? shelf.Tails(block) : null, floor, block <= stagedLast)) < 0)
            {
                break;
            }

            last = peaks[block] > floor ? block : last;
        }

        (result.First, result.Last) = (first, last);
    }

    /// <summary>Lays out a column of G for the sum to start from, and gives the blocks that it covers.</summary>
    private (int First, int Last) Stage(int index)
    {
        ReadOnlySpan<double> column = gram.Column(index, out int firstRow);
        column.CopyTo(staged.Span[firstRow..]);
        return (firstRow >> BlockShift, (firstRow + column.Length - 1) >> BlockShift);
    }

    private void Weigh(Shelf shelf, double* entries, double sign)
    {
        if (weights.Length < shelf.Origins.Length)
        {
            weights = new AlignedArray(shelf.Origins.Length);
            picks = GC.AllocateArray<ulong>(shelf.Origins.Length / PathKernels.PickBits, pinned: true);
        }

        nint* origins = First(shelf.Origins);
        double* target = weights.Start, scales = shelf.Scales.Start;
        for (nint k = 0, count = shelf.Count; k < count; k++)
        {
            target[k] = entries[origins[k]] * scales[k] * sign;
        }
    }

    /// <summary>All the u, or all the w, end to end.</summary>
    private sealed class Side(int capacity)
    {
        /// <summary>1 where this side's entries of G still count, 0 where they have been erased.</summary>
        public readonly AlignedArray Unpivoted = new(Padded(capacity));

        public AlignedArray Store = new(BlockSize * Padded(capacity));

        /// <summary>Erases an index from G and from the terms that cover it, and stores the vector that replaces it.</summary>
        public void Replace(int index, Shelf covering, BlockVector vector, int at)
        {
            Unpivoted[index] = 0;
            double* entries = Store.Start + index;
            nint* origin = First(covering.Origins), end = origin + covering.Count;
            for (; origin + 4 <= end; origin += 4)
            {
                (nint a, nint b, nint c, nint d) = (origin[0], origin[1], origin[2], origin[3]);
                entries[a] = 0;
                entries[b] = 0;
                entries[c] = 0;
                entries[d] = 0;
            }

            for (; origin < end; origin++)
            {
                entries[*origin] = 0;
            }

            if (vector.Window.Length > Store.Length - at)
            {
                var larger = new AlignedArray(checked(2 * Store.Length));
                Store.Span.CopyTo(larger.Span);
                Store = larger;
            }

            vector.Window.CopyTo(Store.Span[at..]);
        }
    }
}
