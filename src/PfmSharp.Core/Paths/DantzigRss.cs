using System.Numerics;
using System.Runtime.CompilerServices;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// RSS = yᵀy − xᵀ(c + r) along a Dantzig path. That takes a pass over the support, but most knots need only a floor under it. The RSS is
/// convex in x, so it lies above its tangent plane at any x₀ of the path: RSS(x) ≥ RSS(x₀) + 2·r₀ᵀx₀ − 2·λ₀‖x‖₁.
/// </summary>
/// <param name="capacity">The most columns.</param>
/// <param name="support">The columns whose coefficient is basic.</param>
/// <param name="labels">Where each variable is.</param>
/// <param name="rows">Their values and slopes.</param>
internal sealed class DantzigRss(int capacity, ColumnSet support, BasisLabels labels, BasicVariables rows)
{
    /// <summary>For each block of labels, its part of xᵀ(c + r) as a parabola in λ.</summary>
    private readonly Parabola[] parts = new Parabola[BlocksFor(capacity)];
    private double energy, tangentLambda, normSlope;
    private int firstChanged, lastChanged;

    /// <summary>No more than the RSS, but for rounding.</summary>
    public double Floor { get; private set; }

    public void Reset(double emptyRss, double lambda)
    {
        Forget();
        (energy, Floor, tangentLambda, normSlope) = (emptyRss, emptyRss, lambda, 0);
    }

    /// <summary>For when the variables have moved between rows, or been solved for afresh.</summary>
    public void Forget() => (firstChanged, lastChanged, Floor) = (0, parts.Length, double.NegativeInfinity);

    /// <summary>The slope of ‖x‖₁ rises at each pivot, by the duals' step times the rate at which the leaving row met its bound.</summary>
    public void Steepen(double rise) => normSlope += rise;

    /// <summary>Takes note that these blocks of rows, and the variables with this label, have changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteChange(BlockVector column, int label)
    {
        firstChanged = Math.Min(firstChanged, Math.Min(column.First, label >> BlockShift));
        lastChanged = Math.Max(lastChanged, Math.Max(column.Last, label >> BlockShift));
    }

    public void Descend(double fall) => Floor -= 2 * tangentLambda * fall * normSlope;

    /// <summary>Sums the RSS afresh, and moves the tangent plane here.</summary>
    public double Sum(ReadOnlySpan<int> columns, ReadOnlySpan<double> correlations, double lambda)
    {
        double fitted = 0, along = 0, norm = 0, slope = 0;
        foreach (int column in columns)
        {
            int row = labels.RowOfCoefficient[column];
            double x = rows.Value(row, lambda), sign = rows.Sign(row);
            fitted += x * correlations[column];
            along += x * Correlation(column, lambda);
            norm += x * sign;
            slope += rows.Slope(row) * sign;
        }

        (Floor, tangentLambda, normSlope) = (energy - fitted + along - (2 * lambda * norm), lambda, slope);
        return energy - fitted - along;
    }

    /// <summary>
    /// The same RSS but for rounding, for a caller that wants it at every knot. Only the blocks that have changed are summed again.
    /// </summary>
    public double Track(ReadOnlySpan<double> correlations, double lambda)
    {
        double rss = energy;
        for (int block = 0; block < parts.Length; block++)
        {
            ref Parabola part = ref parts[block];
            if (Math.Min(block, part.FirstBlock) <= lastChanged && Math.Max(block, part.LastBlock) >= firstChanged)
            {
                part = SumBlock(block, correlations, lambda);
            }

            double fall = part.Lambda - lambda;
            rss -= part.Value + (fall * (part.Slope + (fall * part.Curvature)));
        }

        (firstChanged, lastChanged) = (int.MaxValue, -1);
        return rss;
    }

    /// <summary>Without a branch: which constraints are tight cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Correlation(int column, double lambda)
    {
        double side = labels.Sides[column];
        return (side * lambda) + ((1 - Math.Abs(side)) * rows.Value(labels.RowOfCorrelation[column], lambda));
    }

    private Parabola SumBlock(int block, ReadOnlySpan<double> correlations, double lambda)
    {
        double value = 0, slope = 0, curvature = 0;
        (int first, int last) = (block << BlockShift, block << BlockShift);
        for (uint bits = support.InBlock(block); bits != 0; bits &= bits - 1)
        {
            int column = (block << BlockShift) + BitOperations.TrailingZeroCount(bits);
            (int xRow, int rRow, double side) = (labels.RowOfCoefficient[column], labels.RowOfCorrelation[column], labels.Sides[column]);
            double x = rows.Value(xRow, lambda), xSlope = rows.Slope(xRow);
            double sum = correlations[column] + Correlation(column, lambda), rSlope = ((1 - Math.Abs(side)) * rows.Slope(rRow)) - side;
            value += x * sum;
            slope += (xSlope * sum) + (x * rSlope);
            curvature += xSlope * rSlope;
            if (xRow >> BlockShift != block || rRow >> BlockShift != block)
            {
                (first, last) = (Math.Min(first, Math.Min(xRow, rRow)), Math.Max(last, Math.Max(xRow, rRow)));
            }
        }

        return new Parabola(lambda, value, slope, curvature, first >> BlockShift, last >> BlockShift);
    }

    /// <summary>A sum as λ falls from where it was taken, and the blocks of rows on which it depends.</summary>
    private readonly record struct Parabola(double Lambda, double Value, double Slope, double Curvature, int FirstBlock, int LastBlock);
}
