using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

// The two ratio tests: which row next meets its bound as λ falls, and which dual does as they move along a row.
internal sealed unsafe partial class PathKernels<T> : PathKernels
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Nearly every block has a dual within this gap of its bound, so looking for its least gap would seldom save the test.
    /// </summary>
    private const double CommonGap = 1.0 / 256;

    /// <summary>Subtracts multiples of the column from the intercepts and slopes of its blocks, and finds each block's next knot.</summary>
    /// <remarks>
    /// A row with intercept e and slope s reaches e at λ = 0, so only the bound b·λ on the side of e can stop it, at λ = e / (s + b).
    /// An infinite b gives 0. Rounding may put a knot above the present λ, where it is held.
    /// </remarks>
    public override void Move(
        in BasicArrays basic, IndexTags tags, BlockVector column, double lambda, double interceptStep, double slopeStep)
    {
        Debug.Assert(column.First >= 0 && column.Start + column.Length <= column.Entries.Length, "The column is outside the tableau.");
        double* intercepts = basic.Intercepts, slopes = basic.Slopes, uppers = basic.Uppers, lowers = basic.Lowers;
        double* entries = column.Entries.Start;
        T now = T.All(lambda), byIntercept = T.All(interceptStep), bySlope = T.All(slopeStep), valueMask = T.All(tags.ValueMask);
        T above = T.All(basic.Negligible), below = T.All(-basic.Negligible), never = T.All(double.PositiveInfinity);
        for (nint block = column.First, last = column.Last; block <= last; block++)
        {
            T top = T.Zero;
            double* tag = tags.InBlock.Start - (block * BlockSize);
            for (nint i = block * BlockSize, stop = i + BlockSize; i < stop; i += T.Count)
            {
                T entry = T.Load(entries + i);
                T intercept = T.Load(intercepts + i) - (byIntercept * entry), slope = T.Load(slopes + i) - (bySlope * entry);
                T.Store(intercepts + i, intercept);
                T.Store(slopes + i, slope);
                T bound = T.IfGreater(intercept, above, T.Load(uppers + i), T.IfGreater(below, intercept, T.Load(lowers + i), never));
                top = T.Max(top, (T.Min(intercept / (slope + bound), now) & valueMask) | T.Load(tag + i));
            }

            basic.BlockKnots[block] = T.Largest(top | T.All(tags.OfBlock(block)));
        }
    }

    /// <summary>
    /// The Dantzig selector's ratio test. Each dual π in the row's blocks moves along π′ = −side·row, and reaches a bound after a step θ.
    /// Gives the largest 1/θ, tagged with its column; 0 if no dual is ever stopped.
    /// </summary>
    /// <remarks>
    /// The dual of a zero coefficient lies within ±1. That of a constraint tight on side s has s·π ≤ 0, so only s·π′ > 0 can stop it, at 0.
    /// The slack added to each gap makes the largest pivot win a tie, at the price of passing a bound by no more than the slack.
    /// Far from the home block the row is so small that a block's least gap rules all of it out, with no division.
    /// </remarks>
    public override double RatioTest(in DualArrays duals, IndexTags tags, BlockVector row, int home, double side)
    {
        Debug.Assert(row.First >= 0 && row.Start + row.Length <= row.Entries.Length, "The row is outside the tableau.");
        Debug.Assert(home >= row.First && home <= row.Last, "The home block is outside the row.");
        double best = 0;
        for (int done = 0, block = home; done <= row.Last - row.First; done++, block = block == row.Last ? row.First : block + 1)
        {
            // Twice the peak, so that neither rounding nor the tags can matter.
            double peak = 2 * row.Peaks[block];
            if (peak < best * duals.LeastGaps[block])
            {
                continue;
            }

            if (peak >= best * CommonGap || peak >= best * (duals.LeastGaps[block] = LeastGap(duals, block)))
            {
                best = double.MaxNative(best, LargestRate(duals, tags, row, block, side));
            }
        }

        return best;
    }

    /// <summary>π −= step·row.</summary>
    public override void MoveDuals(in DualArrays duals, BlockVector row, double step)
    {
        Debug.Assert(row.First >= 0 && row.Start + row.Length <= row.Entries.Length, "The row is outside the tableau.");
        double* entries = row.Entries.Start, peaks = row.Peaks.Start, values = duals.Values, gaps = duals.LeastGaps;
        BlockSum<T> sum = default;
        for (nint block = row.First, last = row.Last; block <= last; block++)
        {
            sum.Load(values + (block * BlockSize));
            sum.Subtract(T.All(step), entries + (block * BlockSize));
            sum.Store(values + (block * BlockSize));
            gaps[block] -= Math.Abs(step) * peaks[block];
        }
    }

    /// <summary>The largest absolute value, or infinity if there is a NaN.</summary>
    public override double Largest(double* values, int blocks)
    {
        T largest = T.Zero, infinity = T.All(double.PositiveInfinity);
        for (nint i = 0; i < blocks * BlockSize; i += T.Count)
        {
            T size = T.Abs(T.Load(values + i));
            largest = T.Max(largest, T.IfGreater(infinity, size, size, infinity));
        }

        return T.Largest(largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LargestRate(in DualArrays duals, IndexTags tags, BlockVector row, nint block, double side)
    {
        double* entries = row.Entries.Start, tag = tags.InBlock.Start - (block * BlockSize);
        double* values = duals.Values, tightSides = duals.TightSides;
        T toward = T.All(-side), one = T.All(1), signBit = T.All(-0.0), slack = T.All(duals.Slack), valueMask = T.All(tags.ValueMask);
        T top = T.Zero;
        for (nint i = block * BlockSize, stop = i + BlockSize; i < stop; i += T.Count)
        {
            T rate = toward * T.Load(entries + i), sign = rate & signBit;

            // −1 where the dual moves away from its only bound, which turns the quotient negative.
            T tight = T.Load(tightSides + i) ^ sign;
            T gap = T.Max(one - T.Abs(tight) - (T.Load(values + i) ^ sign), T.Zero);
            T size = T.Abs(rate) ^ (T.Greater(T.Zero, tight) & signBit);
            top = T.Max(top, ((size / (gap + slack)) & valueMask) | T.Load(tag + i));
        }

        return T.Largest(top | T.All(tags.OfBlock(block)));
    }

    /// <summary>The least distance of a block's duals from a bound; not above 0 if one has passed its bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LeastGap(in DualArrays duals, nint block)
    {
        double* values = duals.Values, tightSides = duals.TightSides;
        T one = T.All(1), nearest = T.All(-1);
        for (nint i = block * BlockSize, stop = i + BlockSize; i < stop; i += T.Count)
        {
            T value = T.Load(values + i), tight = T.Load(tightSides + i);
            nearest = T.Max(nearest, T.IfGreater(T.Abs(tight), T.Zero, tight * value, T.Abs(value) - one));
        }

        return -T.Largest(nearest);
    }
}
