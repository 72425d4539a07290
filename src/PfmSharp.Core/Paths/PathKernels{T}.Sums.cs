using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

// Sums of columns of G and of terms. Each block is summed in registers, and in an order that does not depend on the width.
internal sealed unsafe partial class PathKernels<T>
{
    /// <summary>Against the floor. It is well below that because a small pivot magnifies a term's entries.</summary>
    private const double LeastWeightShare = 1.0 / 1024;

    /// <summary>
    /// result = B₀'s vector − Σ weight·term. The index's own block comes first, and the sum then goes outwards on each side. While a
    /// block is summed, the terms that matter further out are listed, with no branch: which they are cannot be predicted.
    /// </summary>
    /// <returns>The blocks of terms that were summed.</returns>
    public override int Sum(ref TermSum sum, BlockVector result)
    {
        int home = sum.Index >> BlockShift;
        WeightedTerm** before = (WeightedTerm**)sum.Lists, after = before + sum.TermCount, beforeEnd = before, afterEnd = after;
        Term** picked = (Term**)after + sum.TermCount, pickedEnd = Pick(sum, picked);
        int floor = Magnitude.Of(sum.Floor) + Magnitude.Of(1);
        BlockSum<T> block = default;
        Begin(sum, home, result, ref block);
        double* entries = sum.Summed + (home << BlockShift), weighing = sum.Weighing + sum.Index;
        int* tails = sum.Tails + (2 * home);
        double sign = sum.Sign;
        WeightedTerm* term = sum.Picks;
        for (; picked < pickedEnd; picked++, term++)
        {
            nint origin = term->Origin = (*picked)->Origin;
            double weight = term->Weight = (term->Entry = weighing[origin]) * sign * (*picked)->Scale;
            block.Subtract(T.All(weight), entries + origin);
            weighing[origin] = 0;
            int threshold = term->Threshold = floor - Magnitude.Of(weight);
            *beforeEnd = *afterEnd = term;
            int* tail = tails + (origin >> (BlockShift - 1));
            beforeEnd += (uint)(threshold - tail[0]) >> 31;
            afterEnd += (uint)(threshold - tail[1]) >> 31;
        }

        block.Store(result.Entries.Start + (home << BlockShift));
        result.Peaks[home] = block.Peak();
        int work = (int)((nuint)((byte*)(sum.PicksEnd = term) - (byte*)sum.Picks) / (nuint)sizeof(WeightedTerm));
        result.First = beforeEnd > before || sum.First < home ? SumOutwards(sum, -1, before, beforeEnd, result, ref work) : home;
        result.Last = afterEnd > after || sum.Last > home ? SumOutwards(sum, 1, after, afterEnd, result, ref work) : home;
        return work;
    }

    /// <summary>Stores a term's vector over these blocks, with the tails that tell a later sum how far it matters.</summary>
    public override void StoreTerm(BlockVector vector, int first, int last, TableauSide side, int origin)
    {
        Debug.Assert(origin + (first << BlockShift) >= 0, "The term begins before the store.");
        Debug.Assert(origin + ((last + 1) << BlockShift) <= side.Store.Length, "The term ends after the store.");
        double* source = vector.Entries.Start, target = side.Store.Start + origin, peaks = vector.Peaks.Start;
        int* tails = side.Tails.Start + (origin >> (BlockShift - 1));
        int before = Magnitude.None, after = Magnitude.None;
        BlockSum<T> block = default;
        vector.Widen(first, last);
        for (nint up = first, down = last; up <= last; up++, down--)
        {
            block.Load(source + (up << BlockShift));
            block.Store(target + (up << BlockShift));
            (tails[2 * up], tails[(2 * down) + 1]) = (before, after);
            before = Larger(before, Magnitude.Of(peaks[up]));
            after = Larger(after, Magnitude.Of(peaks[down]));
        }
    }

    /// <summary>target −= G·x, where x has an entry for each rank.</summary>
    public override void SubtractProduct(GramColumns gram, Submatrix columns, double* x, double* target)
    {
        BlockSum<T> block = default;
        for (int at = 0; at < BlocksFor(gram.Size); at++)
        {
            block.Load(target + (at << BlockShift));
            SubtractColumns(ref block, gram.Store + (at << BlockShift), columns.Columns.Start, x, columns.Starts[at], columns.Ends[at]);
            block.Store(target + (at << BlockShift));
        }
    }

    /// <summary>target −= factor·source.</summary>
    public override void SubtractScaled(double* target, double* source, int blocks, double factor)
    {
        BlockSum<T> block = default;
        for (nint at = 0; at < blocks * BlockSize; at += BlockSize)
        {
            block.Load(target + at);
            block.Subtract(T.All(factor), source + at);
            block.Store(target + at);
        }
    }

    /// <summary>Lists the terms whose entry at the index is not negligible. Gives the end of the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Term** Pick(in TermSum sum, Term** end)
    {
        // The bits of a double, less its sign, are in the order of its size.
        ulong least = BitConverter.DoubleToUInt64Bits(sum.Floor * LeastWeightShare) << 1;
        ulong* entries = (ulong*)sum.Weighing + sum.Index;
        for (Term* term = sum.Terms, stop = term + sum.TermCount; term < stop; term++)
        {
            *end = term;
            end += (uint)(entries[term->Origin] << 1 > least ? 1 : 0);
        }

        return end;
    }

    /// <summary>Sums the blocks on one side for as long as anything reaches them, and gives the furthest that is not negligible.</summary>
    private static int SumOutwards(
        in TermSum sum, int direction, WeightedTerm** terms, WeightedTerm** end, BlockVector result, ref int work)
    {
        nint at = sum.Index >> BlockShift, furthest = at;
        BlockSum<T> block = default;
        do
        {
            at += direction;
            Debug.Assert((nuint)at < (nuint)result.Peaks.Length, "The block is outside the tableau.");
            Begin(sum, at, result, ref block);
            work += (int)((nuint)((byte*)end - (byte*)terms) / (nuint)sizeof(nint));
            double* entries = sum.Summed + (at << BlockShift);
            int* tails = sum.Tails + (2 * at) + ((direction + 1) >> 1);
            WeightedTerm** kept = terms;
            for (WeightedTerm** next = terms; next < end; next++)
            {
                WeightedTerm* term = *kept = *next;
                nint origin = term->Origin;
                block.Subtract(T.All(term->Weight), entries + origin);
                kept += (uint)(term->Threshold - tails[origin >> (BlockShift - 1)]) >> 31;
            }

            end = kept;
            block.Store(result.Entries.Start + (at << BlockShift));
            double peak = result.Peaks.Start[at] = block.Peak();
            furthest += (at - furthest) & (nint)(BitConverter.DoubleToInt64Bits(sum.Floor - peak) >> 63);
        }
        while (end > terms || (at > sum.First && at < sum.Last));
        return (int)furthest;
    }

    /// <summary>One block of B₀'s vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Begin(in TermSum sum, nint at, BlockVector result, ref BlockSum<T> block)
    {
        nint row = (nint)at << BlockShift;
        block = default;
        if (at < sum.First || at > sum.Last)
        {
            return;
        }

        if (sum.Start == sum.End)
        {
            block.Load(sum.Source + row);
            block.Multiply(sum.Unpivoted + row);
            return;
        }

        if (at >= sum.SourceFirst && at <= sum.SourceLast)
        {
            block.Load(sum.Source + row);
        }

        int start = Math.Max(sum.Start, sum.Starts[at]), end = Math.Min(sum.End, sum.Ends[at]);
        SubtractColumns(ref block, sum.Gram + row, sum.Columns, sum.Solution, start, end);
        block.Multiply(sum.Unpivoted + row);
        block.Add(result.Entries.Start + row);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractColumns(ref BlockSum<T> block, double* rows, StoredColumn* columns, double* x, nint start, nint end)
    {
        for (nint rank = start; rank < end; rank++)
        {
            block.Subtract(T.All(x[rank]), rows + columns[rank].Origin);
        }
    }

    /// <summary>With no branch, which the compiler would take in a loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Larger(int a, int b) => a - ((a - b) & ((a - b) >> 31));
}
