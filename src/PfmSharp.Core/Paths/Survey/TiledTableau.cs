using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>
/// The tableau of a <see cref="ProductForm"/>, written out in tiles along its diagonal. With a short response and a high floor a pivot
/// changes only a few tiles, which is less work than summing terms. A symmetric tableau keeps the tiles on and above the diagonal.
/// </summary>
/// <param name="groups">Of rows, and of columns.</param>
/// <param name="symmetric">Whether each pivot's row is its column.</param>
/// <param name="floor">A tile is left as it is if a pivot would change it by less than this.</param>
internal sealed unsafe class TiledTableau<T>(int groups, bool symmetric, float floor)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Tiles on each side of the diagonal. A row's groups then fit the bits of an integer.</summary>
    public const int MostReach = 15;

    /// <summary>
    /// In tiles, from one row of them to the next. It is odd, so that the tiles of a column do not share a cache set.
    /// </summary>
    private const int Stride = (2 * MostReach) + 1;

    /// <summary>
    /// Among eight by eight tiles, a bit for each: those of the first column, and those on and above the diagonal.
    /// </summary>
    private const ulong FirstColumn = 0x0101010101010101, UpperTriangle = 0x80C0E0F0F8FCFEFF;

    private readonly AlignedRow<T> store = new(checked(groups * (Stride + 1) * Group.Area));

    /// <summary>
    /// For each row of tiles, and each column, a bit for those that may not be 0. The diagonal has bit
    /// <see cref="MostReach"/>.
    /// </summary>
    private readonly AlignedRow<uint> usedInRow = new(groups), usedInColumn = new(groups);

    public ref T this[int row, int column]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Tile(row >> Group.Shift, column >> Group.Shift)[((row & (Group.Size - 1)) * Group.Size) + (column & (Group.Size - 1))];
    }

    /// <summary>Sets B = G.</summary>
    public void Reset(TiledGram<T> gram)
    {
        for (int row = 0; row < groups; row++)
        {
            (int from, int to) = Extent(usedInRow, row);
            Tiles(row, from, to).Clear();
            int before = Math.Min(row, gram.Reach), after = Math.Min(groups - 1 - row, gram.Reach);
            usedInRow[row] = usedInColumn[row] = ((2u << (before + after)) - 1) << (MostReach - before);
            int first = symmetric ? row : row - before;
            Span<T> target = Tiles(row, first, row + after);
            new ReadOnlySpan<T>(gram.Tile(row, first), target.Length).CopyTo(target);
        }
    }

    /// <summary>Reads and erases a row. The result always covers the index's own group.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void TakeRow(int index, ShortVector<T> result)
    {
        int home = index >> Group.Shift;
        (int first, int last) = Extent(usedInRow, home);
        Trim(result, first, TakeAcross(index, first, last, first, Vector256<T>.One, result) | (1u << (home - first)));
    }

    /// <summary>Puts back the row that was just taken.</summary>
    public void RestoreRow(int index, ShortVector<T> row)
    {
        Group<T> part = default;
        for (int column = row.First; column <= row.Last; column++)
        {
            part.Load(row.Values.Start + (column * Group.Size), Vector256<T>.One);
            part.Store(Tile(index >> Group.Shift, column) + ((index & (Group.Size - 1)) * Group.Size));
        }
    }

    /// <summary>Reads and erases a column, with −1 in the pivot's row, which has been taken.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void TakeColumn(int index, int pivotRow, ShortVector<T> result)
    {
        (int first, int last) = Extent(usedInColumn, index >> Group.Shift);
        this[pivotRow, index] = T.NegativeOne;
        Trim(result, first, TakeDown(index, first, last, Vector256<T>.One, result));
    }

    /// <summary>Reads a column of a symmetric tableau, times a sign, and erases it and its row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void TakeBoth(int index, T sign, ShortVector<T> result)
    {
        int home = index >> Group.Shift, first = Extent(usedInColumn, home).First, last = Extent(usedInRow, home).Last;
        var factor = Vector256.Create(sign);
        uint kept = TakeAcross(index, home, last, first, factor, result) | TakeDown(index, first, home - 1, factor, result);
        ClearColumn(Tile(home, home) + (index & (Group.Size - 1)));
        Trim(result, first, kept | (1u << (home - first)));
    }

    /// <summary>B −= scale·u·wᵀ. False if that could reach beyond the tiles.</summary>
    public bool Subtract(ShortVector<T> u, ShortVector<T> w, T scale)
    {
        if (Math.Max(u.Last - w.First, w.Last - u.First) > MostReach)
        {
            return false;
        }

        float least = floor / float.CreateTruncating(T.Abs(scale));
        for (int top = u.First; top <= u.Last; top += Group.Size)
        {
            for (int left = symmetric ? top : w.First; left <= w.Last; left += Group.Size)
            {
                ulong changed = Above(least, u.Peaks.Start + top, w.Peaks.Start + left);
                changed &= ulong.MaxValue >> (Group.Size * Math.Max(0, top + Group.Size - 1 - u.Last));
                changed &= FirstColumn * (0xFFu >> Math.Max(0, left + Group.Size - 1 - w.Last));
                changed &= symmetric && left == top ? UpperTriangle : ulong.MaxValue;
                SubtractTiles(changed, top, left, u.Values.Start + (top * Group.Size), w.Values.Start + (left * Group.Size), scale);
            }
        }

        return true;
    }

    /// <summary>A bit for each product of eight peaks with eight others that is above the least.</summary>
    [MethodImpl(AggressiveInlining)]
    private static ulong Above(float least, float* down, float* across)
    {
        var peaks = Vector256.Load(across);
        var bar = Vector256.Create(least);
        ulong bits = 0;
        for (int shift = 0; shift < Group.Area; shift += 32, down += 4)
        {
            uint first = Vector256.GreaterThan(peaks * down[0], bar).ExtractMostSignificantBits();
            uint second = Vector256.GreaterThan(peaks * down[1], bar).ExtractMostSignificantBits();
            uint third = Vector256.GreaterThan(peaks * down[2], bar).ExtractMostSignificantBits();
            uint fourth = Vector256.GreaterThan(peaks * down[3], bar).ExtractMostSignificantBits();
            bits |= (ulong)(first | (second << 8) | (third << 16) | (fourth << 24)) << shift;
        }

        return bits;
    }

    [MethodImpl(AggressiveInlining)]
    private static void ClearColumn(T* top)
    {
        top[0] = top[8] = top[16] = top[24] = default;
        top[32] = top[40] = top[48] = top[56] = default;
    }

    /// <summary>
    /// Narrows a vector to the groups from the first to the last whose bit is set, counting from <paramref name="origin"/>.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static void Trim(ShortVector<T> vector, int origin, uint kept)
    {
        vector.First = origin + BitOperations.TrailingZeroCount(kept);
        vector.Last = origin + BitOperations.Log2(kept);
    }

    /// <summary>1 if the peak is above the floor. There is no branch, since that cannot be predicted.</summary>
    [MethodImpl(AggressiveInlining)]
    private static uint IsKept(float peak, int floorBits) => (uint)(floorBits - BitConverter.SingleToInt32Bits(peak)) >> 31;

    [MethodImpl(NoInlining)]
    private void SubtractTiles(ulong changed, int top, int left, T* u, T* w, T scale)
    {
        T* corner = Tile(top, left);
        uint* inRow = usedInRow.Start + top, inColumn = usedInColumn.Start + left;
        int rightwards = MostReach + left - top;
        for (; changed != 0; changed &= changed - 1)
        {
            nint bit = BitOperations.TrailingZeroCount(changed), row = bit >> Group.Shift, column = bit & (Group.Size - 1);
            T* tile = corner + (((row * Stride) + column) * Group.Area), weights = u + (row * Group.Size);
            int diagonal = rightwards + (int)(column - row);
            inRow[row] |= 1u << diagonal;
            inColumn[column] |= (1u << (2 * MostReach)) >> diagonal;
            Group<T>.SubtractProduct(tile, weights, w + (column * Group.Size), scale);
        }
    }

    /// <summary>
    /// Moves a row from a group on into the result. Gives a bit for each group above the floor, counting from the origin.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private uint TakeAcross(int index, int first, int last, int origin, Vector256<T> factor, ShortVector<T> result)
    {
        int home = index >> Group.Shift, floorBits = BitConverter.SingleToInt32Bits(floor);
        T* source = Tile(home, first) + ((index & (Group.Size - 1)) * Group.Size), values = result.Values.Start;
        float* peaks = result.Peaks.Start;
        Group<T> part = default;
        uint kept = 0;
        for (nint group = first; group <= last; group++, source += Group.Area)
        {
            part.Load(source, factor);
            part.Store(values + (group * Group.Size));
            default(Group<T>).Store(source);
            kept |= IsKept(peaks[group] = part.Peak(), floorBits) << ((int)group - origin);
        }

        return kept;
    }

    /// <summary>The same for a column, counting from the first group.</summary>
    [MethodImpl(AggressiveInlining)]
    private uint TakeDown(int index, int first, int last, Vector256<T> factor, ShortVector<T> result)
    {
        int floorBits = BitConverter.SingleToInt32Bits(floor);
        T* source = Tile(first, index >> Group.Shift) + (index & (Group.Size - 1)), values = result.Values.Start;
        float* peaks = result.Peaks.Start;
        Group<T> part = default;
        uint kept = 0;
        for (nint group = first; group <= last; group++, source += Stride * Group.Area)
        {
            part.LoadColumn(source, factor);
            ClearColumn(source);
            part.Store(values + (group * Group.Size));
            kept |= IsKept(peaks[group] = part.Peak(), floorBits) << ((int)group - first);
        }

        return kept;
    }

    [MethodImpl(AggressiveInlining)]
    private T* Tile(nint row, nint column)
    {
        Debug.Assert(Math.Abs(row - column) <= MostReach && Math.Max(row, column) < groups, "The tile is outside the band.");
        return store.Start + (((row * Stride) + column) * Group.Area);
    }

    private Span<T> Tiles(int row, int first, int last) => new(Tile(row, first), (last - first + 1) * Group.Area);

    [MethodImpl(AggressiveInlining)]
    private static (int First, int Last) Extent(in AlignedRow<uint> used, int group)
    {
        uint bits = used[group] | (1u << MostReach);
        return (group - MostReach + BitOperations.TrailingZeroCount(bits), group - MostReach + BitOperations.Log2(bits));
    }
}
