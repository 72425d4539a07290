using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

internal sealed unsafe class PathKernels<T> : PathKernels
    where T : unmanaged, ILanes<T>
{
    /// <summary>Against the entries beside the pivot, which are sums of tens of rounded terms and carry about this much error themselves.</summary>
    private const double BelowRounding = 1.0 / (1L << 47);

    /// <summary>
    /// result = start·unpivoted − Σ weight·term over the home block's terms, each weighted by its other side's entry at the index. The home block comes first
    /// and sets the scale of rounding; the sum then goes outwards on each side until no term is above that.
    /// </summary>
    public override void Sum(in TermSum sum, BlockTerms terms, ReadOnlySpan<double> start, int firstRow, BlockVector result)
    {
        Debug.Assert(firstRow >= 0 && firstRow + start.Length <= result.Entries.Length, "The column of G is outside the tableau.");
        start.CopyTo(new Span<double>(sum.Staged + firstRow, start.Length));
        double* weights = sum.Weights, scales = terms.Scales, entries = sum.Weighing + sum.Index, peaks = result.Peaks.Start;
        long* origins = terms.Origins;
        double sign = sum.Sign;
        for (nint k = 0, count = terms.Count; k < count; k++)
        {
            weights[k] = entries[origins[k]] * scales[k] * sign;
        }

        int home = sum.Index >> BlockShift, first = home, last = home;
        int stagedFirst = firstRow >> BlockShift, stagedLast = (firstRow + start.Length - 1) >> BlockShift;
        double floor = BelowRounding * (peaks[home] = SumBlock(sum, terms, home, 0, true, result));
        for (int block = home - 1; block >= stagedFirst || block >= terms.First; block--)
        {
            if ((peaks[block] = SumBlock(sum, terms, block, floor, block >= stagedFirst, result)) < 0)
            {
                break;
            }

            first = peaks[block] > floor ? block : first;
        }

        for (int block = home + 1; block <= stagedLast || block <= terms.Last; block++)
        {
            if ((peaks[block] = SumBlock(sum, terms, block, floor, block <= stagedLast, result)) < 0)
            {
                break;
            }

            last = peaks[block] > floor ? block : last;
        }

        (result.First, result.Last) = (first, last);
    }

    /// <summary>
    /// Brings the column's blocks to λ, subtracts multiples of the column from their values and slopes, and finds where each row next meets a bound.
    /// </summary>
    /// <remarks>
    /// A row with value v and slope v′ would reach e = v + λ·v′ at λ = 0, so only the bound on the side σ = sign(e) can stop it. That bound is σ·b·λ,
    /// with b = 1 for a correlation and 0 for a coefficient. The gap g = b·λ − σ·v shrinks linearly to −|e| at λ = 0, and so closes at
    /// λ·|e| / (|e| + g). With g clamped at 0, rounding can never send λ back up.
    /// </remarks>
    public override void Move(in BasicArrays basic, IndexTags tags, BlockVector column, double lambda, double valueStep, double slopeStep)
    {
        Debug.Assert(column.First >= 0 && column.Start + column.Length <= tags.Tags.Length, "The column is outside the tableau.");
        double* values = basic.Values, slopes = basic.Slopes, bounds = basic.Bounds, barred = basic.BarredSides, knots = basic.Knots;
        double* entries = column.Entries.Start, tag = tags.Tags.Start;
        T now = T.All(lambda), byValue = T.All(valueStep), bySlope = T.All(slopeStep);
        T negligible = T.All(basic.Negligible), signBit = T.All(-0.0), valueMask = T.All(tags.ValueMask);
        for (nint block = column.First, last = column.Last; block <= last; block++)
        {
            T elapsed = T.All(basic.BlockLambdas[block] - lambda), top = T.Zero;
            for (nint i = block * BlockSize, stop = i + BlockSize; i < stop; i += T.Count)
            {
                T entry = T.Load(entries + i), slope = T.Load(slopes + i);
                T value = T.Load(values + i) + (elapsed * slope) - (byValue * entry);
                slope -= bySlope * entry;
                T end = value + (now * slope), size = T.Abs(end);
                T gap = T.Max((now * T.Load(bounds + i)) - (value ^ (end & signBit)), T.Zero);
                T meets = T.Greater(size - (end * T.Load(barred + i)), negligible);
                T knot = now * size / (size + gap);
                T.Store(values + i, value);
                T.Store(slopes + i, slope);
                T.Store(knots + i, knot);
                top = T.Max(top, meets & ((knot & valueMask) | T.Load(tag + i)));
            }

            basic.BlockLambdas[block] = lambda;
            basic.BlockKnots[block] = T.Largest(top);
        }
    }

    /// <summary>
    /// The Dantzig selector's ratio test. Each dual π in the row's blocks moves along π′ = −side·row, and reaches a bound after a step θ.
    /// Gives the largest 1/θ, tagged with its column; 0 if no dual is ever stopped.
    /// </summary>
    /// <remarks>
    /// The dual of a zero coefficient lies within ±1. That of a constraint tight on side s has s·π ≤ 0, so only s·π′ > 0 can stop it, at 0.
    /// The slack added to each gap makes the largest pivot win a tie, at the price of passing a bound by no more than the slack.
    /// </remarks>
    public override double RatioTest(double* duals, double* tightSides, IndexTags tags, BlockVector row, double side, double slack)
    {
        Debug.Assert(row.First >= 0 && row.Start + row.Length <= tags.Tags.Length, "The row is outside the tableau.");
        double* entries = row.Entries.Start, tag = tags.Tags.Start;
        T toward = T.All(-side), one = T.All(1), signBit = T.All(-0.0), added = T.All(slack), valueMask = T.All(tags.ValueMask), top = T.Zero;
        for (nint i = row.Start, stop = i + row.Length; i < stop; i += T.Count)
        {
            T rate = toward * T.Load(entries + i), tight = T.Load(tightSides + i), size = T.Abs(rate);
            T gap = T.Max(one - T.Abs(tight) - (T.Load(duals + i) ^ (rate & signBit)), T.Zero);
            T stops = T.Greater(size + (rate * tight), T.Zero);
            top = T.Max(top, stops & (((size / (gap + added)) & valueMask) | T.Load(tag + i)));
        }

        return T.Largest(top);
    }

    /// <summary>target += factor·source.</summary>
    public override void AddScaled(double* target, double* source, int count, double factor)
    {
        T by = T.All(factor);
        nint i = 0;
        for (; i + T.Count <= count; i += T.Count)
        {
            T.Store(target + i, T.Load(target + i) + (by * T.Load(source + i)));
        }

        for (; i < count; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>Copies whole blocks.</summary>
    public override void Copy(double* source, double* target, int count)
    {
        Debug.Assert(count % BlockSize == 0, "Only whole blocks are copied.");
        for (double* end = source + count; source < end; source += 4 * T.Count, target += 4 * T.Count)
        {
            StoreFour(target, T.Load(source), T.Load(source + T.Count), T.Load(source + (2 * T.Count)), T.Load(source + (3 * T.Count)));
        }
    }

    /// <summary>
    /// One block of the sum, oldest term first, over the terms whose weight times tail exceeds the floor. Gives the largest absolute result;
    /// or −1 if no term is left and the block is not <paramref name="needed"/> anyway.
    /// </summary>
    /// <remarks>This is the innermost loop of a path: a load, a product and a difference for each vector, with four sums held in registers.</remarks>
    private static double SumBlock(in TermSum sum, BlockTerms terms, int block, double floor, bool needed, BlockVector result)
    {
        Debug.Assert((uint)block < result.Peaks.Length, "The block is outside the tableau.");
        nint count = (uint)(block - terms.First) <= (uint)(terms.Last - terms.First) ? terms.Count : 0;
        double* tails = terms.Tails(block);
        T peak = T.Zero, least = T.All(floor);
        for (nint at = (nint)block * BlockSize, end = at + BlockSize; at < end; at += 4 * T.Count)
        {
            double* staged = sum.Staged + at, mask = sum.Unpivoted + at, store = sum.Summed + at;
            T sum0 = T.Load(staged) * T.Load(mask);
            T sum1 = T.Load(staged + T.Count) * T.Load(mask + T.Count);
            T sum2 = T.Load(staged + (2 * T.Count)) * T.Load(mask + (2 * T.Count));
            T sum3 = T.Load(staged + (3 * T.Count)) * T.Load(mask + (3 * T.Count));
            for (nint first = 0; first < count; first += BlockTerms.WordBits)
            {
                double* weights = sum.Weights + first;
                long* origins = terms.Origins + first;
                ulong picked = Pick(weights, tails + first, Math.Min(count - first, BlockTerms.WordBits), least);
                for (needed |= picked != 0; picked != 0; picked &= picked - 1)
                {
                    nuint k = (uint)BitOperations.TrailingZeroCount(picked);
                    T weight = T.All(weights[k]);
                    double* entries = store + origins[k];
                    sum0 = T.LessProduct(sum0, weight, entries);
                    sum1 = T.LessProduct(sum1, weight, entries + T.Count);
                    sum2 = T.LessProduct(sum2, weight, entries + (2 * T.Count));
                    sum3 = T.LessProduct(sum3, weight, entries + (3 * T.Count));
                }
            }

            if (!needed)
            {
                return -1;
            }

            StoreFour(result.Entries.Start + at, sum0, sum1, sum2, sum3);
            StoreFour(staged, T.Zero, T.Zero, T.Zero, T.Zero);
            peak = T.Max(peak, T.Max(T.Max(T.Abs(sum0), T.Abs(sum1)), T.Max(T.Abs(sum2), T.Abs(sum3))));
        }

        return T.Largest(peak);
    }

    /// <summary>One bit for each of a word's terms that matters. Bits and not a list, since which terms matter cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Pick(double* weights, double* tails, nint count, T least)
    {
        ulong picked = 0;
        for (int k = 0; k < count; k += 4 * T.Count, weights += 4 * T.Count, tails += 4 * T.Count)
        {
            uint four = Matters(weights, tails, least)
                | (Matters(weights + T.Count, tails + T.Count, least) << T.Count)
                | (Matters(weights + (2 * T.Count), tails + (2 * T.Count), least) << (2 * T.Count))
                | (Matters(weights + (3 * T.Count), tails + (3 * T.Count), least) << (3 * T.Count));
            picked |= (ulong)four << k;
        }

        return picked;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Matters(double* weights, double* tails, T least) => T.Bits(T.LessProduct(least, T.Abs(T.Load(weights)), tails));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFour(double* target, T first, T second, T third, T fourth)
    {
        T.Store(target, first);
        T.Store(target + T.Count, second);
        T.Store(target + (2 * T.Count), third);
        T.Store(target + (3 * T.Count), fourth);
    }
}
