using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

internal sealed unsafe class PathKernels<T> : PathKernels
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// One block of target = G − Σ weight·term, summed oldest first over the terms whose weight times tail exceeds the floor. Clears the staged block of G.
    /// Gives the largest absolute result; or −1, with nothing written, if no term is left and the block is not <paramref name="always"/> needed.
    /// </summary>
    /// <remarks>This is the innermost loop of a path: a load, a product and a difference for each vector, with four sums held in registers.</remarks>
    public override double SumBlock(in TermSum sum, int block, double* tails, double floor, bool always)
    {
        int count = tails is null ? 0 : sum.Count;
        if (!Pick(sum.Weights, tails, count, floor, sum.Picks) && !always)
        {
            return -1;
        }

        T peak = T.Zero;
        for (nint at = (nint)block * BlockSize, end = at + BlockSize; at < end; at += 4 * T.Count)
        {
            double* staged = sum.Staged + at, mask = sum.Unpivoted + at, store = sum.Store + at;
            T sum0 = T.Load(staged) * T.Load(mask);
            T sum1 = T.Load(staged + T.Count) * T.Load(mask + T.Count);
            T sum2 = T.Load(staged + (2 * T.Count)) * T.Load(mask + (2 * T.Count));
            T sum3 = T.Load(staged + (3 * T.Count)) * T.Load(mask + (3 * T.Count));
            for (nint first = 0; first < count; first += PickBits)
            {
                double* weights = sum.Weights + first;
                nint* origins = sum.Origins + first;
                for (ulong picked = sum.Picks[(nuint)first / PickBits]; picked != 0; picked &= picked - 1)
                {
                    nuint k = (uint)BitOperations.TrailingZeroCount(picked);
                    T weight = T.All(weights[k]);
                    double* entries = store + origins[k];
                    sum0 -= weight * T.Load(entries);
                    sum1 -= weight * T.Load(entries + T.Count);
                    sum2 -= weight * T.Load(entries + (2 * T.Count));
                    sum3 -= weight * T.Load(entries + (3 * T.Count));
                }
            }

            StoreFour(sum.Target + at, sum0, sum1, sum2, sum3);
            StoreFour(staged, T.Zero, T.Zero, T.Zero, T.Zero);
            peak = T.Max(peak, T.Max(T.Max(T.Abs(sum0), T.Abs(sum1)), T.Max(T.Abs(sum2), T.Abs(sum3))));
        }

        return T.Largest(peak);
    }

    /// <summary>
    /// Brings the column's blocks to λ, subtracts multiples of the column from their values and slopes, and finds where each row next meets a bound.
    /// </summary>
    /// <remarks>
    /// A row with value v and slope v′ would reach e = v + λ·v′ at λ = 0, so only the bound on the side σ = sign(e) can stop it. That bound is σ·b·λ,
    /// with b = 1 for a correlation and 0 for a coefficient. The gap g = b·λ − σ·v shrinks linearly to −|e| at λ = 0, and so closes at
    /// λ·|e| / (|e| + g). With g clamped at 0, rounding can never send λ back up.
    /// </remarks>
    public override void Move(in BasicArrays basic, BlockVector column, double lambda, double valueStep, double slopeStep)
    {
        double* values = basic.Values, slopes = basic.Slopes, bounds = basic.Bounds, barred = basic.BarredSides, knots = basic.Knots;
        double* entries = column.Entries.Start;
        T now = T.All(lambda), byValue = T.All(valueStep), bySlope = T.All(slopeStep), negligible = T.All(basic.Negligible), signBit = T.All(-0.0);
        for (nint block = column.First, last = column.Last; block <= last; block++)
        {
            T elapsed = T.All(basic.BlockLambdas[block] - lambda), top = T.Zero;
            for (nint i = block * BlockSize, stop = i + BlockSize; i < stop; i += T.Count)
            {
                T entry = T.Load(entries + i), slope = T.Load(slopes + i);
                T value = T.Load(values + i) + (elapsed * slope) - (byValue * entry);
                slope -= bySlope * entry;
                T end = value + (now * slope), size = T.Abs(end);
                T gap = T.Max((T.Load(bounds + i) * now) - (value ^ (end & signBit)), T.Zero);
                T reach = size - (end * T.Load(barred + i));
                T knot = T.Greater(T.Min(size, reach), negligible) & (now * (size / (size + gap)));
                T.Store(values + i, value);
                T.Store(slopes + i, slope);
                T.Store(knots + i, knot);
                top = T.Max(top, knot);
            }

            basic.BlockLambdas[block] = lambda;
            basic.BlockKnots[block] = T.Largest(top);
        }
    }

    /// <summary>The Dantzig selector's ratio test: for each dual π in the row's blocks, 1/θ for the step θ along π′ = −side·row that takes it to a bound.</summary>
    /// <remarks>
    /// The dual of a zero coefficient lies within ±1. That of a constraint tight on side s has s·π ≤ 0, so only s·π′ > 0 can stop it, at 0.
    /// The slack added to each gap makes the largest pivot win a tie, at the price of passing a bound by no more than the slack.
    /// </remarks>
    public override void ScoreDuals(double* duals, double* tightSides, BlockVector row, double side, double slack, double* scores)
    {
        double* entries = row.Entries.Start;
        T toward = T.All(-side), one = T.All(1), signBit = T.All(-0.0), added = T.All(slack);
        for (nint i = row.Start, stop = (row.Last + 1) * BlockSize; i < stop; i += T.Count)
        {
            T rate = toward * T.Load(entries + i), tight = T.Load(tightSides + i), size = T.Abs(rate);
            T gap = T.Max(one - T.Abs(tight) - (T.Load(duals + i) ^ (rate & signBit)), T.Zero);
            T.Store(scores + i, T.Greater(size + (rate * tight), T.Zero) & (size / (gap + added)));
        }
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

    /// <summary>The first index of the largest value. None is negative, and the count is a whole number of blocks.</summary>
    public override int FirstLargest(double* values, int count)
    {
        T top = T.Zero;
        for (nint i = 0; i < count; i += 4 * T.Count)
        {
            top = T.Max(top, T.Max(T.Max(T.Load(values + i), T.Load(values + i + T.Count)), T.Max(T.Load(values + i + (2 * T.Count)), T.Load(values + i + (3 * T.Count)))));
        }

        top = T.All(T.Largest(top));
        for (int start = 0; start < count; start += BlockSize)
        {
            uint found = 0;
            for (int i = 0; i < BlockSize; i += T.Count)
            {
                found |= T.Bits(T.Equal(T.Load(values + start + i), top)) << i;
            }

            if (found != 0)
            {
                return start + BitOperations.TrailingZeroCount(found);
            }
        }

        return 0;
    }

    /// <summary>Sets one bit for each term that matters, and tells whether there is any. Bits and not a list, since which terms matter cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Pick(double* weights, double* tails, int count, double floor, ulong* picks)
    {
        T least = T.All(floor);
        ulong any = 0;
        for (int first = 0; first < count; first += PickBits, weights += PickBits, tails += PickBits)
        {
            ulong picked = 0;
            for (int k = 0; k < PickBits; k += 4 * T.Count)
            {
                uint four = Matters(weights + k, tails + k, least)
                    | (Matters(weights + k + T.Count, tails + k + T.Count, least) << T.Count)
                    | (Matters(weights + k + (2 * T.Count), tails + k + (2 * T.Count), least) << (2 * T.Count))
                    | (Matters(weights + k + (3 * T.Count), tails + k + (3 * T.Count), least) << (3 * T.Count));
                picked |= (ulong)four << k;
            }

            int unused = first + PickBits - count;
            any |= *picks++ = picked & (ulong.MaxValue >> (unused & ~(unused >> 31)));
        }

        return any != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Matters(double* weights, double* tails, T least) => T.Bits(T.Greater(T.Abs(T.Load(weights)) * T.Load(tails), least));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFour(double* target, T first, T second, T third, T fourth)
    {
        T.Store(target, first);
        T.Store(target + T.Count, second);
        T.Store(target + (2 * T.Count), third);
        T.Store(target + (3 * T.Count), fourth);
    }
}
