using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>The <see cref="BasicVariables"/> of a survey. Between knots each is intercept − λ·slope.</summary>
internal sealed unsafe class SurveyRows<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly AlignedRow<T> Intercepts, Slopes;

    /// <summary>The sign of the coefficient that a row holds, or 0 if it holds a correlation.</summary>
    public readonly AlignedRow<T> Signs;

    /// <summary>The rows whose highest knot is kept together.</summary>
    private const int BlockShift = 6, BlockSize = 1 << BlockShift;

    private readonly AlignedRow<T> knots;

    /// <summary>The highest knot of each block, with its row in the last bits.</summary>
    private readonly AlignedRow<double> tops;
    private readonly Tags<T> tags = new(BlockSize);
    private readonly ShortVector<T> nothing;
    private readonly int groups, blocks;
    private readonly long rowBits;

    public SurveyRows(int groups)
    {
        this.groups = groups;
        blocks = ((groups * Group.Size) + BlockSize - 1) >> BlockShift;
        int rows = blocks * BlockSize;
        (Intercepts, Slopes, Signs, knots) = (new(rows + 1), new(rows + 1), new(rows), new(rows));
        Empty = rows;
        tops = new AlignedRow<double>(blocks);
        nothing = new ShortVector<T>(groups);
        rowBits = BitOperations.RoundUpToPowerOf2((uint)rows) - 1;
    }

    /// <summary>A row past the last, whose intercept and slope are 0.</summary>
    public int Empty { get; }

    /// <summary>The first row to meet its bound, the lowest of equals.</summary>
    public int Next { get; private set; }

    /// <summary>The λ at which it does, but for the last bits. It is about 0 if no row ever does.</summary>
    public double NextLambda { get; private set; }

    /// <summary>Makes every row a correlation, with x = 0.</summary>
    public void Reset(T* correlations)
    {
        new ReadOnlySpan<T>(correlations, groups * Group.Size).CopyTo(new Span<T>(Intercepts.Start, groups * Group.Size));
        Slopes.Clear();
        Signs.Clear();
        Refresh(0, groups - 1);
    }

    public void Refresh(int firstGroup, int lastGroup)
    {
        (nothing.First, nothing.Last) = (firstGroup, lastGroup);
        Move(nothing, T.Zero, T.Zero);
    }

    /// <summary>
    /// Subtracts multiples of the column from the intercepts and slopes, and finds the <see cref="Next"/> knot.
    /// </summary>
    /// <remarks>
    /// A correlation meets the bound on its intercept's side b at λ = intercept / (slope + b). A coefficient reaches 0 at
    /// intercept / slope, unless its intercept has its own sign.
    /// </remarks>
    public void Move(ShortVector<T> column, T interceptStep, T slopeStep)
    {
        T* intercepts = Intercepts.Start, slopes = Slopes.Start, signs = Signs.Start, entries = column.Values.Start;
        T* target = knots.Start, places = tags.OfPlace.Start;
        Vector256<T> byIntercept = Vector256.Create(interceptStep), bySlope = Vector256.Create(slopeStep);
        Vector256<T> signBit = Vector256.Create(T.NegativeZero), one = Vector256<T>.One, valueMask = tags.ValueMask;
        nint start = column.First << Group.Shift, end = (column.Last + 1) << Group.Shift;
        for (nint i = start; i < end; i += Vector256<T>.Count)
        {
            Vector256<T> entry = Vector256.Load(entries + i), sign = Vector256.Load(signs + i);
            Vector256<T> intercept = Vector256.Load(intercepts + i) - (byIntercept * entry);
            Vector256<T> slope = Vector256.Load(slopes + i) - (bySlope * entry);
            intercept.Store(intercepts + i);
            slope.Store(slopes + i);
            Vector256<T> bound = Vector256.AndNot(one, sign) | (intercept & signBit);
            Vector256<T> kept = Vector256.AndNot(valueMask, Vector256.GreaterThan(sign * intercept, Vector256<T>.Zero));
            (((intercept / (slope + bound)) & kept) | Vector256.Load(places + (i & (BlockSize - 1)))).Store(target + i);
        }

        // The first block is done whether it is the last or not, which saves a branch that cannot be predicted.
        nint block = start >> BlockShift, last = (end - 1) >> BlockShift;
        FindTop(last);
        do
        {
            FindTop(block);
        }
        while (++block < last);

        double top = 0;
        for (double* next = tops.Start, stop = next + blocks; next < stop; next++)
        {
            top = double.MaxNative(top, *next);
        }

        Next = top > 0 ? (int)(~BitConverter.DoubleToInt64Bits(top) & rowBits) : 0;
        NextLambda = top;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<T> LargestOfFour(T* first)
    {
        int count = Vector256<T>.Count;
        return Vector256.MaxNative(
            Vector256.MaxNative(Vector256.Load(first), Vector256.Load(first + count)),
            Vector256.MaxNative(Vector256.Load(first + (2 * count)), Vector256.Load(first + (3 * count))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FindTop(nint block)
    {
        T* first = knots.Start + (block << BlockShift);
        Vector256<T> lanes = Vector256.MaxNative(LargestOfFour(first), LargestOfFour(first + 32));
        if (typeof(T) == typeof(double))
        {
            lanes = Vector256.MaxNative(lanes, Vector256.MaxNative(LargestOfFour(first + 16), LargestOfFour(first + 48)));
        }

        T top = Group<T>.Largest(lanes);
        long row = (block << BlockShift) + tags.PlaceIn(top);
        tops[block] = BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(double.CreateTruncating(top)) | rowBits) ^ row);
    }
}
