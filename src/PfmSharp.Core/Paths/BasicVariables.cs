using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The rows of a tableau as λ falls. Each holds a coefficient x, which must keep its sign, or a correlation r, which must stay within ±λ.
/// Each is linear in λ between knots, and is kept as its value at the λ at which its block was last touched, with its slope (the rise as λ falls).
/// </summary>
internal sealed unsafe class BasicVariables
{
    /// <summary>Against the first λ. A row that would pass its bound by less than this when λ reaches 0 does so through rounding alone.</summary>
    private const double NegligibleShare = 1e-13;

    private readonly PathKernels kernels;
    private readonly AlignedArray values, slopes, bounds, barredSides, knots, blockLambdas, blockKnots;
    private readonly BlockVector nothing;
    private BasicArrays arrays;
    private double barredCorrelationSide;

    public BasicVariables(int capacity, PathKernels kernels)
    {
        this.kernels = kernels;
        int rows = Padded(capacity), blocks = (BlocksFor(capacity) + 3) & ~3;
        (values, slopes, bounds, barredSides, knots) = (new(rows), new(rows), new(rows), new(rows), new(rows));
        (blockLambdas, blockKnots) = (new(blocks), new(blocks));
        Tags = new IndexTags(capacity);
        nothing = new BlockVector(capacity);
        arrays = new BasicArrays
        {
            Values = values.Start,
            Slopes = slopes.Start,
            Bounds = bounds.Start,
            BarredSides = barredSides.Start,
            Knots = knots.Start,
            BlockLambdas = blockLambdas.Start,
            BlockKnots = blockKnots.Start,
        };
    }

    public IndexTags Tags { get; }

    /// <summary>Makes every row a correlation, with x = 0.</summary>
    /// <param name="correlations">c.</param>
    /// <param name="lambda">The present λ.</param>
    /// <param name="scale">max |c|.</param>
    /// <param name="positiveOnly">Whether a correlation may fall below −λ freely.</param>
    public void Reset(ReadOnlySpan<double> correlations, double lambda, double scale, bool positiveOnly)
    {
        barredCorrelationSide = positiveOnly ? -1 : 0;
        arrays.Negligible = NegligibleShare * scale;
        Tags.Fit(correlations.Length);
        correlations.CopyTo(values.Span);
        values.Span[correlations.Length..].Clear();
        slopes.Span.Clear();
        bounds.Fill(1);
        barredSides.Fill(barredCorrelationSide);
        blockLambdas.Fill(lambda);
        blockKnots.Span.Clear();
        Refresh(0, BlocksFor(correlations.Length) - 1, lambda);
    }

    public bool HoldsCoefficient(int row) => bounds[row] == 0;

    /// <summary>The sign of the coefficient in the row.</summary>
    public double Sign(int row) => barredSides[row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(int row, double lambda) => values[row] + ((blockLambdas[row >> BlockShift] - lambda) * slopes[row]);

    public double Slope(int row) => slopes[row];

    /// <summary>The side, +1 or −1, on which the row meets its bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Side(int row) => Math.CopySign(1, Value(row, 0));

    /// <summary>The first row to meet its bound, the lowest of equals, and the λ at which it does; 0 if none ever does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Row, double Lambda) NextKnot()
    {
        double top = 0;
        for (double* block = blockKnots.Start, end = block + blockKnots.Length; block < end; block += 4)
        {
            top = double.MaxNative(top, double.MaxNative(double.MaxNative(block[0], block[1]), double.MaxNative(block[2], block[3])));
        }

        int row = Tags.IndexIn(top);
        return top > 0 ? (row, knots[row]) : (0, 0);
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
        // At a knot the value is on its bound but for rounding. Removing that remainder too keeps the rows a solution of the equations.
        double valueStep = (Value(row, lambda) - (tightSide * lambda)) / pivot;
        double slopeStep = (slopes[row] + tightSide) / pivot;
        double wasTight = entering.IsCoefficient ? 0 : entering.Sign;
        values[row] = wasTight * blockLambdas[row >> BlockShift];
        slopes[row] = -wasTight;
        bounds[row] = Math.Abs(wasTight);
        barredSides[row] = entering.IsCoefficient ? entering.Sign : barredCorrelationSide;
        kernels.Move(arrays, Tags, column, lambda, valueStep, slopeStep);
        return slopeStep;
    }

    /// <summary>Lets the row's coefficient pass through 0.</summary>
    public void FlipSign(int row, double lambda)
    {
        barredSides[row] = -barredSides[row];
        Refresh(row >> BlockShift, row >> BlockShift, lambda);
    }

    /// <summary>Moves the variables between rows: row i gets the one that was in <c>sources[i]</c>.</summary>
    public void Reorder(ReadOnlySpan<int> sources, double lambda)
    {
        int lastBlock = BlocksFor(sources.Length) - 1;
        Refresh(0, lastBlock, lambda);
        values.Reorder(sources, knots);
        slopes.Reorder(sources, knots);
        bounds.Reorder(sources, knots);
        barredSides.Reorder(sources, knots);
        Refresh(0, lastBlock, lambda);
    }

    private void Refresh(int firstBlock, int lastBlock, double lambda)
    {
        (nothing.First, nothing.Last) = (firstBlock, lastBlock);
        kernels.Move(arrays, Tags, nothing, lambda, 0, 0);
    }
}

/// <summary>A coefficient that leaves 0 with this sign, or a correlation that was tight on this side.</summary>
internal readonly record struct Entering(bool IsCoefficient, double Sign);
