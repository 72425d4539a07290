using System.Diagnostics;
using System.Runtime.CompilerServices;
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
    /// <summary>Blocks of terms visited, for each member of the basis. Measured; the time varies little within a factor of two.</summary>
    private const int RebuildWork = 1200;

    /// <summary>A rebuild also clears the lists of terms, which costs about as much as this many pivots.</summary>
    private const long SmallestBasis = 16;

    private readonly PathKernels kernels;
    private readonly BlockTerms[] termsByBlock;
    private readonly AlignedArray staged, runningPeaks;
    private readonly Side columns, rows;
    private AlignedArray weights = new(BlockTerms.WordBits);
    private IGram gram = null!;
    private int used;
    private long work;

    /// <param name="capacity">The most columns that G will have.</param>
    /// <param name="kernels">The vector loops.</param>
    /// <param name="symmetric">Whether every w is its u but for signs, so that only the u are stored.</param>
    public ProductForm(int capacity, PathKernels kernels, bool symmetric)
    {
        this.kernels = kernels;
        termsByBlock = new BlockTerms[BlocksFor(capacity)];
        for (int block = 0; block < termsByBlock.Length; block++)
        {
            termsByBlock[block] = new BlockTerms(block);
        }

        staged = new AlignedArray(Padded(capacity));
        runningPeaks = new AlignedArray(2 * termsByBlock.Length);
        columns = new Side(capacity);
        rows = symmetric ? columns : new Side(capacity);
    }

    /// <summary>
    /// Whether to make the tableau again from its basis. Terms pile up when columns come and go, as they do with wide bands. Pivoting the basis in
    /// column order leaves one short term for each member, and pays once the sums since the last time have cost several times as much as that.
    /// </summary>
    public bool IsWorthRebuilding(int basisSize) => work > RebuildWork * (basisSize + SmallestBasis);

    /// <summary>Sets B = G.</summary>
    public void Reset(IGram matrix)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(matrix.Size, staged.Length);
        gram = matrix;
        (used, work) = (0, 0);
        columns.Unpivoted.Fill(1);
        rows.Unpivoted.Fill(1);
        foreach (BlockTerms terms in termsByBlock)
        {
            terms.Clear();
        }
    }

    /// <summary>Computes a column, with the given factor on every term's weight.</summary>
    public void Column(int index, double sign, BlockVector result) => Evaluate(columns, rows, index, sign, result);

    public void Row(int index, BlockVector result) => Evaluate(rows, columns, index, 1, result);

    /// <summary>Records a pivot at (p, q). The two vectors must cover the same blocks; in a symmetric tableau they are one.</summary>
    public void Append(BlockVector column, int p, BlockVector row, int q, double scale)
    {
        int first = column.First, last = column.Last;
        columns.Replace(p, termsByBlock[p >> BlockShift], column, used, kernels);
        if (rows != columns)
        {
            rows.Replace(q, termsByBlock[q >> BlockShift], row, used, kernels);
        }

        double* fromFirst = runningPeaks.Start, fromLast = fromFirst + termsByBlock.Length;
        double left = 0, right = 0;
        for (int up = first, down = last; up <= last; up++, down--)
        {
            fromFirst[up] = left = double.MaxNative(left, double.MaxNative(column.Peaks[up], row.Peaks[up]));
            fromLast[down] = right = double.MaxNative(right, double.MaxNative(column.Peaks[down], row.Peaks[down]));
        }

        for (int block = first; block <= last; block++)
        {
            termsByBlock[block].Add(used - column.Start, scale, fromFirst, fromLast, first, last);
        }

        used += column.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate(Side summed, Side weighing, int index, double sign, BlockVector result)
    {
        BlockTerms terms = termsByBlock[index >> BlockShift];
        if (weights.Length < terms.Capacity)
        {
            weights = new AlignedArray(terms.Capacity);
        }

        var sum = new TermSum
        {
            Index = index,
            Sign = sign,
            Unpivoted = summed.Unpivoted.Start,
            Summed = summed.Store.Start,
            Weighing = weighing.Store.Start,
            Weights = weights.Start,
            Staged = staged.Start,
        };
        ReadOnlySpan<double> entries = default;
        int firstRow = index;
        if (weighing.Unpivoted[index] != 0)
        {
            entries = gram.Column(index, out firstRow);
        }

        kernels.Sum(sum, terms, entries, firstRow, result);
        work += (long)terms.Count * (result.Last - result.First + 1);
    }

    /// <summary>All the u, or all the w, end to end.</summary>
    private sealed class Side(int capacity)
    {
        /// <summary>1 where this side's entries of G still count, 0 where they have been erased.</summary>
        public readonly AlignedArray Unpivoted = new(Padded(capacity));

        public AlignedArray Store = new(BlockSize * Padded(capacity));

        /// <summary>Erases an index from G and from the terms that cover it, and stores the vector that replaces it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Replace(int index, BlockTerms covering, BlockVector vector, int at, PathKernels kernels)
        {
            if (vector.Length > Store.Length - at)
            {
                Store = Store.Resized(checked(2 * Store.Length));
            }

            Debug.Assert(at + vector.Length <= Store.Length, "The term does not fit in the store.");
            Unpivoted[index] = 0;
            double* entries = Store.Start + index;
            for (long* origin = covering.Origins, end = origin + covering.Count; origin < end; origin++)
            {
                Debug.Assert((ulong)(*origin + index) < (ulong)at, "The term lies outside the store.");
                entries[*origin] = 0;
            }

            kernels.Copy(vector.Entries.Start + vector.Start, Store.Start + at, vector.Length);
        }
    }
}
