using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The rows of a tableau as λ falls. Each holds a coefficient x, which must keep its sign, or a correlation r, which must stay within ±λ.
/// Between knots each is intercept − λ·slope, and lies between lower·λ and upper·λ.
/// </summary>
internal sealed unsafe class BasicVariables
{
    /// <summary>
    /// Against the first λ. A row that would pass its bound by less than this when λ reaches 0 does so through rounding alone.
    /// </summary>
    private const double NegligibleShare = 1e-13;

    private readonly PathKernels kernels;
    private readonly AlignedArray intercepts, slopes, uppers, lowers, blockKnots;
    private readonly BlockVector nothing;
    private BasicArrays arrays;
    private double correlationLower;
    private int blocks;

    public BasicVariables(int capacity, PathKernels kernels)
    {
        this.kernels = kernels;
        int rows = Padded(capacity);
        (intercepts, slopes, uppers, lowers) = (new(rows), new(rows), new(rows), new(rows));
        blockKnots = new((BlocksFor(capacity) + 3) & ~3);
        Tags = new IndexTags();
        nothing = new BlockVector(capacity);
        arrays = new BasicArrays
        {
            Intercepts = intercepts.Start,
            Slopes = slopes.Start,
            Uppers = uppers.Start,
            Lowers = lowers.Start,
            BlockKnots = blockKnots.Start,
        };
    }

    public IndexTags Tags { get; }

    /// <summary>The upper bounds of a negative and a positive coefficient. A table, since the sign cannot be predicted.</summary>
    private static ReadOnlySpan<double> CoefficientUppers => [0, double.PositiveInfinity];

    /// <summary>Makes every row a correlation, with x = 0.</summary>
    /// <param name="correlations">c.</param>
    /// <param name="scale">max |c|.</param>
    /// <param name="positiveOnly">Whether a correlation may fall below −λ freely.</param>
    public void Reset(ReadOnlySpan<double> correlations, double scale, bool positiveOnly)
    {
        correlationLower = positiveOnly ? double.NegativeInfinity : -1;
        arrays.Negligible = NegligibleShare * scale;
        blocks = BlocksFor(correlations.Length);
        Tags.Fit(correlations.Length);
        correlations.CopyTo(intercepts.Span);
        intercepts.Span[correlations.Length..].Clear();
        slopes.Span.Clear();
        uppers.Fill(1);
        lowers.Fill(correlationLower);
        blockKnots.Span.Clear();
        FindKnots(0, blocks - 1, scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HoldsCoefficient(int row) => uppers[row] != 1;

    /// <summary>The sign of the coefficient in the row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sign(int row) => double.MinNative(uppers[row], 2) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(int row, double lambda) => intercepts[row] - (lambda * slopes[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Slope(int row) => slopes[row];

    /// <summary>The side, +1 or −1, on which the row meets its bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Side(int row) => Math.CopySign(1, intercepts[row]);

    /// <summary>The first row to meet its bound, the lowest of equals, and the λ at which it does; 0 if none ever does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Row, double Lambda) NextKnot()
    {
        double top = 0;
        for (double* block = blockKnots.Start, end = block + blockKnots.Length; block < end; block += 4)
        {
            top = double.MaxNative(top, double.MaxNative(double.MaxNative(block[0], block[1]), double.MaxNative(block[2], block[3])));
        }

        if (!Tags.HasValue(top))
        {
            return (0, 0);
        }

        int row = Tags.IndexIn(top);
        double bound = HoldsCoefficient(row) ? 0 : Side(row);
        return (row, intercepts[row] / (slopes[row] + bound));
    }

    /// <summary>Pins a row's variable to its bound, and gives the row to the variable whose column is pivoted.</summary>
    /// <param name="row">The pivot's row.</param>
    /// <param name="tightSide">The side on which its correlation becomes tight, or 0 if it holds a coefficient.</param>
    /// <param name="entering">What takes the row.</param>
    /// <param name="column">The pivoted column, with −1 in the row.</param>
    /// <param name="pivot">What stood in the place of that −1.</param>
    /// <param name="lambda">The present λ.</param>
    /// <returns>By how much the entering variable's slope has changed.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Exchange(int row, double tightSide, Entering entering, BlockVector column, double pivot, double lambda)
    {
        double interceptStep = intercepts[row] / pivot, slopeStep = (slopes[row] + tightSide) / pivot;
        intercepts[row] = 0;
        if (entering.IsCoefficient)
        {
            slopes[row] = 0;
            BoundCoefficient(row, entering.Sign);
        }
        else
        {
            (slopes[row], uppers[row], lowers[row]) = (-entering.Sign, 1, correlationLower);
        }

        kernels.Move(arrays, Tags, column, lambda, interceptStep, slopeStep);
        return slopeStep;
    }

    /// <summary>Lets the row's coefficient pass through 0.</summary>
    public void FlipSign(int row, double lambda)
    {
        BoundCoefficient(row, -Sign(row));
        FindKnots(row >> BlockShift, row >> BlockShift, lambda);
    }

    /// <summary>Writes every row's value, up to a whole block.</summary>
    public void WriteValues(double lambda, AlignedArray target)
    {
        intercepts.Span.CopyTo(target.Span);
        kernels.SubtractScaled(target.Start, slopes.Start, blocks, lambda);
    }

    public double LargestSlope() => kernels.Largest(slopes.Start, blocks);

    /// <summary>Moves variables between rows.</summary>
    public void Permute(Permutation moves, double lambda)
    {
        moves.Apply(intercepts);
        moves.Apply(slopes);
        moves.Apply(uppers);
        moves.Apply(lowers);
        FindKnots(0, blocks - 1, lambda);
    }

    /// <summary>Takes all values at λ, and all slopes, anew.</summary>
    public void Replace(BlockVector newValues, BlockVector newSlopes, double lambda)
    {
        newValues.CopyTo(intercepts);
        newSlopes.CopyTo(slopes);
        kernels.SubtractScaled(intercepts.Start, slopes.Start, blocks, -lambda);
        FindKnots(0, blocks - 1, lambda);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BoundCoefficient(int row, double sign)
    {
        int positive = sign > 0 ? 1 : 0;
        (uppers[row], lowers[row]) = (CoefficientUppers[positive], -CoefficientUppers[1 - positive]);
    }

    private void FindKnots(int firstBlock, int lastBlock, double lambda)
    {
        (nothing.First, nothing.Last) = (firstBlock, lastBlock);
        kernels.Move(arrays, Tags, nothing, lambda, 0, 0);
    }
}

/// <summary>A coefficient that leaves 0 with this sign, or a correlation that was tight on this side.</summary>
internal readonly record struct Entering(bool IsCoefficient, double Sign);
