using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ½‖y − A·x‖² + λ‖x‖₁. A step is one column joining or leaving, which is one sweep of the tableau.</summary>
/// <remarks>
/// Row j holds xⱼ if j is active and rⱼ if not. The tableau is then symmetric but for the sign εᵢ·εⱼ, where ε is −1 on the active set S.
/// On S, r = λ·s, so between knots RSS(λ) = RSS₀ + λ²·q, where RSS₀ is the least-squares RSS of S and q = sᵀ·G_SS⁻¹·s.
/// A sweep that changes the slope of its variable by m changes q by m²·pivot: up for a join, down for a leave.
/// </remarks>
/// <param name="capacity">The most columns that a problem will have.</param>
/// <param name="width">The vectors to use.</param>
/// <param name="positiveOnly">Whether x ≥ 0 is imposed.</param>
internal sealed class LassoPath(int capacity, VectorWidth width, bool positiveOnly = false) : HomotopyPath(capacity, width, symmetric: true)
{
    /// <summary>Against the column's squared norm. A pivot is what projection leaves of that, and less than this is rounding.</summary>
    private const double LeastPivotShare = 1e-13;

    /// <summary>No diagonal is so large that a pivot above this could fail that test, which saves looking the diagonal up.</summary>
    private const double SmallPivot = 1e-6;

    private double rss, curvature;

    public override double Rss => rss;

    public override double RssFloor => rss;

    /// <summary>
    /// The size of the active set during the step that led here: one more than the support if a coefficient has just left.
    /// </summary>
    public override int Df => Active.Count;

    /// <summary>The RSS of the least-squares fit on <see cref="HomotopyPath.Support"/>.</summary>
    public double RefitRss()
    {
        double refit = rss - (Lambda * Lambda * curvature);
        if (Lambda > 0 && Rows.HoldsCoefficient(KnotRow))
        {
            double leaving = Rows.Value(KnotRow, 0);
            Tableau.Column(KnotRow, -1, Active.Count, Column);
            refit += leaving * leaving / Column.Entries[KnotRow];
            Tableau.Restore();
        }

        return AboveRounding(refit);
    }

    /// <summary>The λ, from the knot before to this one, at which the path's RSS has the given value.</summary>
    public double LambdaAtRss(double target) =>
        curvature > 0 ? Math.Sqrt((Lambda * Lambda) + (Math.Max(0, target - rss) / curvature)) : Lambda;

    protected override void Reset()
    {
        Rows.Reset(Correlations, Scale, positiveOnly);
        (rss, curvature) = (Energy, 0);
    }

    protected override bool FactorBasis() => Tableau.Refactor(Active, Active);

    protected override void Recount(AlignedArray scratch)
    {
        double explained = 0;
        curvature = 0;
        foreach (int column in Tableau.Support.Selected)
        {
            explained += Rows.Value(column, Lambda) * (Correlations[column] + (Rows.Sign(column) * Lambda));
            curvature += Rows.Sign(column) * Rows.Slope(column);
        }

        rss = AboveRounding(Energy - explained);
    }

    protected override bool Pivot()
    {
        int column = KnotRow;
        bool joins = !Rows.HoldsCoefficient(column);
        double sign = joins ? Rows.Side(column) : Rows.Sign(column), change = joins ? 1 : -1;
        Tableau.Column(column, change, Active.Count, Column);
        double pivot = Column.Entries[column];
        if (!(pivot > 0) || (pivot < SmallPivot && joins && pivot < LeastPivotShare * Gram.Diagonal(column)))
        {
            return false;
        }

        Column.Set(column, -1);
        double slopeStep = Rows.Exchange(column, joins ? sign : 0, new Entering(joins, sign), Column, pivot, Lambda);
        Tableau.Append(Column, column, Column, column, change / pivot);
        NotePivot(slopeStep);
        curvature += change * pivot * slopeStep * slopeStep;
        Active.Set(column, joins);
        return true;
    }

    protected override void Descend(double lambda) => rss = AboveRounding(RssAt(lambda));

    protected override bool AgreesWith(double trueRss, double lambda, double tolerance) => Math.Abs(trueRss - RssAt(lambda)) <= tolerance;

    protected override int ColumnIn(int row) => row;

    protected override int RowOfCoefficient(int column) => column;

    protected override double TightSide(int column) => Rows.Sign(column);

    protected override void WriteDisplacedCorrelations(AlignedArray values, ReadOnlySpan<int> active, double lambda)
    {
        foreach (int column in active)
        {
            values[column] = Rows.Sign(column) * lambda;
        }
    }

    private double RssAt(double lambda) => rss - ((Lambda - lambda) * (Lambda + lambda) * curvature);
}
