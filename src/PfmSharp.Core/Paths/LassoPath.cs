using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ½‖y − A·x‖² + λ‖x‖₁. A step is one column joining or leaving, which is one sweep of the tableau.</summary>
/// <remarks>
/// On the active set r = λ·s, so between knots RSS(λ) = RSS₀ + λ²·q, where RSS₀ is the active set's least-squares RSS and q = sᵀ·G_SS⁻¹·s.
/// A sweep that changes the slope of its variable by m changes q by m²·pivot: up for a join, down for a leave.
/// </remarks>
/// <param name="capacity">The most columns that a problem will have.</param>
/// <param name="width">The vectors to use.</param>
/// <param name="positiveOnly">Whether x ≥ 0 is imposed.</param>
internal sealed class LassoPath(int capacity, VectorWidth width, bool positiveOnly = false) : HomotopyPath(capacity, width)
{
    /// <summary>Against the column's own squared norm. A pivot is what is left of that norm after projection, and less than this is rounding.</summary>
    private const double LeastPivotShare = 1e-13;

    /// <summary>No diagonal is so large that a pivot above this could fail that test, which saves looking the diagonal up.</summary>
    private const double SmallPivot = 1e-6;

    private readonly SweepTableau tableau = new(capacity, width);
    private double curvature;

    /// <summary>The size of the active set during the step that led here: one more than the support where a coefficient has just reached 0.</summary>
    public override int Df => Active.Count;

    /// <summary>The RSS of the least-squares fit on <see cref="HomotopyPath.Support"/>.</summary>
    public double RefitRss()
    {
        double rss = Rss - (Lambda * Lambda * curvature);
        if (Lambda > 0 && Rows.HoldsCoefficient(KnotRow))
        {
            double leaving = Rows.Value(KnotRow, 0);
            rss += leaving * leaving / tableau.Select(KnotRow);
        }

        return AboveRounding(rss);
    }

    /// <summary>The λ, from the knot before to this one, at which the path's RSS has the given value.</summary>
    public double LambdaAtRss(double rss) => curvature > 0 ? Math.Sqrt((Lambda * Lambda) + (Math.Max(0, rss - Rss) / curvature)) : Lambda;

    protected override void Reset()
    {
        tableau.Reset(Gram);
        Rows.Reset(Correlations, Lambda, Scale, positiveOnly);
        curvature = 0;
    }

    protected override bool Tidy() => !tableau.IsWorthRebuilding || Rebuild();

    protected override bool Pivot() => Toggle(KnotRow, tableau.IsActive(KnotRow) ? Rows.Sign(KnotRow) : Rows.Side(KnotRow));

    protected override double RssAt(double lambda) => Rss - ((Lambda - lambda) * (Lambda + lambda) * curvature);

    protected override int ColumnIn(int row) => row;

    protected override int RowOfCoefficient(int column) => column;

    protected override double Correlation(int column, double lambda) => Rows.HoldsCoefficient(column) ? Rows.Sign(column) * lambda : Rows.Value(column, lambda);

    private bool Rebuild()
    {
        tableau.Reset(Gram);
        foreach (int column in ActiveColumns())
        {
            if (!(tableau.Select(column) > 0))
            {
                return false;
            }

            tableau.Sweep();
        }

        return true;
    }

    private bool Toggle(int column, double sign)
    {
        bool joins = !tableau.IsActive(column);
        double pivot = tableau.Select(column);
        if (!(pivot > 0) || (joins && pivot < SmallPivot && pivot < LeastPivotShare * Gram.Column(column, out int firstRow)[column - firstRow]))
        {
            return false;
        }

        tableau.Sweep();
        double change = Rows.Exchange(column, joins ? sign : 0, new Entering(joins, sign), tableau.Column, pivot, Lambda);
        curvature += (joins ? pivot : -pivot) * change * change;
        Active.Set(column, joins);
        return true;
    }
}
