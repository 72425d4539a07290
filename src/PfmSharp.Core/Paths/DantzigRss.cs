using System.Numerics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Carries the RSS along a Dantzig path, at a cost that does not grow with the series. With x′ the slope of x, a further fall of γ in λ lowers
/// the RSS by 2γ·descent − γ²·curvature, where descent = rᵀx′ and curvature = x′ᵀG·x′ = −r′ᵀx′.
/// </summary>
/// <param name="tableau">The path's basis.</param>
/// <param name="rows">Its values and slopes.</param>
/// <param name="sides">By label: the side on which each constraint is tight, or 0.</param>
internal sealed class DantzigRss(ExchangeTableau tableau, BasicVariables rows, double[] sides)
{
    private double descent, curvature;

    /// <summary>Goes down the present segment, and gives the fall in the RSS.</summary>
    public double Descend(double fall)
    {
        double before = descent;
        descent -= fall * curvature;
        return fall * (before + descent);
    }

    /// <summary>
    /// Allows for the coming pivot, which changes each basic slope by −m times the selected column, and the entering variable's by m. A change Δ in x′ adds
    /// rᵀΔ to the descent and −Δᵀ(2r′ + Δr′) to the curvature. Gives the size of the change in the curvature.
    /// </summary>
    /// <param name="lambda">The present λ.</param>
    /// <param name="m">As above.</param>
    /// <param name="entering">The label of the entering variable.</param>
    /// <param name="isCoefficient">Whether that is an x; if not, it is an r that comes loose.</param>
    /// <param name="isInSupport">Whether the x with its label is basic.</param>
    public double Turn(double lambda, double m, int entering, bool isCoefficient, bool isInSupport)
    {
        BlockVector column = tableau.Column;
        double along = 0, across = 0;
        for (int block = column.First; block <= column.Last; block++)
        {
            for (uint bits = tableau.CoefficientRows.InBlock(block); bits != 0; bits &= bits - 1)
            {
                int row = (block << BlockVector.BlockShift) + BitOperations.TrailingZeroCount(bits);
                (double r, double slopes) = Correlation(tableau.RowLabel(row), lambda, m);
                along -= column.Entries[row] * r;
                across -= column.Entries[row] * slopes;
            }
        }

        if (isCoefficient)
        {
            (double r, double slopes) = Correlation(entering, lambda, m);
            (along, across) = (along + r, across + slopes);
        }
        else if (isInSupport)
        {
            across -= column[tableau.RowOfCoefficient(entering)] * m;
        }

        descent += m * along;
        curvature -= m * across;
        return Math.Abs(m * across);
    }

    /// <summary>Sums both afresh.</summary>
    public void Recount(double lambda, ReadOnlySpan<int> support)
    {
        descent = curvature = 0;
        foreach (int j in support)
        {
            (double r, double twiceSlope) = Correlation(j, lambda, 0);
            double slope = rows.Slope(tableau.RowOfCoefficient(j));
            descent += slope * r;
            curvature -= slope * twiceSlope / 2;
        }
    }

    /// <summary>rⱼ, and the sum of its slopes before and after the pivot. Without branches: which constraints are tight cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Slopes) Correlation(int j, double lambda, double m)
    {
        int row = tableau.RowOfCorrelation(j);
        double side = sides[j], loose = 1 - Math.Abs(side);
        return ((side * lambda) + (loose * rows.Value(row, lambda)), (loose * ((2 * rows.Slope(row)) - (m * tableau.Column[row]))) - (2 * side));
    }
}
