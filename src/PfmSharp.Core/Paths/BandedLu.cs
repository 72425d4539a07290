using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The basis G_TS as L·D·U, by Gaussian elimination within its envelope. With T and S in rising order it is banded, and far more
/// narrowly than G. The columns of L and the rows of U are stored four at a time, as panels of 4 x 4 tiles from the diagonal outwards.
/// </summary>
/// <param name="capacity">The most columns that G will have.</param>
/// <param name="symmetric">Whether T is always S. Then U is Lᵀ, and no rows are swapped.</param>
internal sealed unsafe partial class BandedLu(int capacity, bool symmetric)
{
    private const int TileSize = Size * Size;

    /// <summary>The rows that are eliminated at once. Most columns have no more, so the loop over them is predicted.</summary>
    private const int Chunk = 3 * Size;

    /// <summary>Threshold pivoting: rows are swapped only where a multiplier would pass this, since swaps widen the band.</summary>
    private const double LargestMultiplier = 32;

    private readonly AlignedArray inversePivots = new(Padded(capacity));

    /// <summary>For each panel, the end of the rows that its columns of L reach, and of the columns that its rows of U reach.</summary>
    private readonly PinnedArray<int> lowerEnds = new(Padded(capacity) / Size), upperEnds = new(Padded(capacity) / Size);

    /// <summary>For each pivot, how far below it the row lies with which it was swapped.</summary>
    private readonly PinnedArray<int> swaps = new(Padded(capacity));

    /// <summary>For each column of the basis its rows, and for each row the end of its columns.</summary>
    private readonly PinnedArray<int> firstRows = new(capacity), rowEnds = new(capacity), columnEnds = new(capacity);

    private AlignedArray lower, upper, work;
    private int panelStride, workStride, workAbove;

    /// <summary>False if the basis is singular to rounding.</summary>
    public bool Factorise(GramColumns gram, Submatrix tight, Submatrix support)
    {
        int size = support.Count;
        if (!FindEnvelope(tight, support))
        {
            return false;
        }

        Load(gram, tight, support);
        for (int pivot = 0, columnEnd = 0; pivot < size; pivot++)
        {
            if (!TakeMultipliers(pivot))
            {
                if (symmetric)
                {
                    return false;
                }

                int row = LargestRow(pivot);
                columnEnd = Math.Max(columnEnd, columnEnds[row]);
                Swap(pivot, row, columnEnd);
                if (!TakeMultipliers(pivot))
                {
                    return false;
                }
            }

            columnEnd = Math.Max(columnEnd, columnEnds[pivot]);
            Eliminate(pivot, columnEnd);
            (lowerEnds[pivot / Size], upperEnds[pivot / Size]) = (Padded(rowEnds[pivot]), Padded(columnEnd));
        }

        for (int top = 0; top < size; top += Size)
        {
            InvertDiagonalTile(lower.Start + PanelOffset(top), lowerEnds[top / Size] - top);
            if (!symmetric)
            {
                InvertDiagonalTile(upper.Start + PanelOffset(top), upperEnds[top / Size] - top);
            }
        }

        return true;
    }

    /// <summary>Finds the extent of each row and column, and clears storage for it. False if a diagonal entry lies outside.</summary>
    private bool FindEnvelope(Submatrix tight, Submatrix support)
    {
        int size = support.Count, below = 0, above = 0;
        for (int rank = 0; rank < size; rank++)
        {
            int first = firstRows[rank] = tight.RankOf(support.Columns[rank].Start);
            int end = rowEnds[rank] = tight.RankOf(support.Columns[rank].End);
            if (first > rank || end <= rank)
            {
                return false;
            }

            columnEnds[rank] = symmetric ? end : support.RankOf(tight.Columns[rank].End);
            (below, above) = (Math.Max(below, end - rank), Math.Max(above, columnEnds[rank] - rank));
        }

        // A swap brings a row up by less than the lower band.
        int widest = symmetric ? below : below + above;
        workAbove = Padded(widest);
        workStride = workAbove + Padded(below) + Chunk;
        panelStride = (Padded(widest) + Chunk) * Size;
        Clear(ref work, checked(size * workStride));
        Clear(ref lower, checked(Padded(size) / Size * panelStride));
        if (symmetric)
        {
            upper = lower;
        }
        else
        {
            Clear(ref upper, Padded(size) / Size * panelStride);
        }

        swaps.Span[..Padded(size)].Clear();
        inversePivots.Span[size..Padded(size)].Clear();
        return true;
    }

    private static void Clear(ref AlignedArray array, int length)
    {
        Reserve(ref array, length);
        array.Span[..length].Clear();
    }

    private void Load(GramColumns gram, Submatrix tight, Submatrix support)
    {
        int* rows = tight.Labels.Start;
        for (int rank = 0; rank < support.Count; rank++)
        {
            double* source = gram.Store + support.Columns[rank].Origin, target = WorkColumn(rank);
            for (nint i = symmetric ? rank : firstRows[rank], end = rowEnds[rank]; i < end; i++)
            {
                target[i] = source[rows[i]];
            }
        }
    }

    /// <summary>A column of the matrix under elimination, indexed by row. Rows that are multiples of four are aligned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* WorkColumn(int column)
    {
        Debug.Assert(column >= 0 && (column + 1) * workStride <= work.Length, "The column is outside the basis.");
        return work.Start + ((nint)column * workStride) + workAbove - (column & -Size);
    }

    /// <summary>The place of a column of L, or a row of U, in the first tile of its panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nint PanelOffset(int pivot) => ((nint)((uint)pivot / Size) * panelStride) + ((pivot & (Size - 1)) * Size);

    /// <summary>Where an index lies in a column of L or a row of U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TileOffset(int pivot, int index) => (((index & -Size) - (pivot & -Size)) * Size) + (index & (Size - 1));

    /// <summary>Writes a column of L. False if the pivot will not do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeMultipliers(int pivot)
    {
        double* column = WorkColumn(pivot), multipliers = lower.Start + PanelOffset(pivot);
        double inverse = inversePivots[pivot] = 1 / column[pivot];
        Vector256<double> scale = Vector256.Create(inverse), largest = default;
        var belowPivot = Vector256.GreaterThan(Vector256.Create(0.0, 1, 2, 3), Vector256.Create((double)(pivot % Size)));
        for (nint i = pivot & -Size, end = rowEnds[pivot]; i < end; i += Chunk, multipliers += Chunk * Size)
        {
            Vector256<double> first = At(multipliers) = (At(column + i) * scale) & belowPivot;
            Vector256<double> second = At(multipliers + TileSize) = At(column + i + Size) * scale;
            Vector256<double> third = At(multipliers + (2 * TileSize)) = At(column + i + (2 * Size)) * scale;
            largest = Vector256.MaxNative(largest, Vector256.Abs(first));
            largest = Vector256.MaxNative(largest, Vector256.MaxNative(Vector256.Abs(second), Vector256.Abs(third)));
            belowPivot = Vector256<double>.AllBitsSet;
        }

        return double.IsFinite(inverse) && (symmetric ? inverse > 0 : !Exceeds(largest, Vector256.Create(LargestMultiplier)));
    }

    private int LargestRow(int pivot)
    {
        double* column = WorkColumn(pivot);
        int row = pivot;
        for (int i = pivot + 1; i < rowEnds[pivot]; i++)
        {
            row = Math.Abs(column[i]) > Math.Abs(column[row]) ? i : row;
        }

        return row;
    }

    /// <summary>Earlier panels keep their order of rows, so a solve makes each panel's swaps when it comes to it.</summary>
    private void Swap(int pivot, int row, int columnEnd)
    {
        swaps[pivot] = row - pivot;
        for (int j = pivot; j < columnEnd; j++)
        {
            double* column = WorkColumn(j);
            (column[pivot], column[row]) = (column[row], column[pivot]);
        }

        for (int j = pivot & -Size; j < pivot; j++)
        {
            double* column = lower.Start + PanelOffset(j);
            int first = TileOffset(j, pivot), second = TileOffset(j, row);
            (column[first], column[second]) = (column[second], column[first]);
        }
    }

    /// <summary>Writes a row of U, and takes its product with the multipliers from the rest of the matrix.</summary>
    private void Eliminate(int pivot, int columnEnd)
    {
        double* multipliers = lower.Start + PanelOffset(pivot), row = upper.Start + PanelOffset(pivot), own = WorkColumn(pivot);
        nint top = pivot & -Size, stride = workStride;
        double inverse = inversePivots[pivot];
        Debug.Assert((Padded(columnEnd) - top) * Size <= panelStride, "The band is wider than its panels.");
        for (nint i = top, rowEnd = rowEnds[pivot]; i < rowEnd; i += Chunk, multipliers += Chunk * Size)
        {
            Vector256<double> first = At(multipliers), second = At(multipliers + TileSize), third = At(multipliers + (2 * TileSize));
            double* origin = work.Start + workAbove + ((pivot + 1) * stride);
            for (nint j = pivot + 1; j < columnEnd; j++, origin += stride)
            {
                double* column = origin - (j & -Size);
                Debug.Assert(column + i >= work.Start && column + i + Chunk <= origin - workAbove + stride, "A row is outside the band.");
                double entry = symmetric ? own[j] : column[pivot];
                row[(((j & -Size) - top) * Size) + (j & (Size - 1))] = entry * inverse;
                var weight = Vector256.Create(entry);
                At(column + i) -= first * weight;
                At(column + i + Size) -= second * weight;
                At(column + i + (2 * Size)) -= third * weight;
            }
        }
    }
}
