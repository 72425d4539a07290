using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ‖x‖₁ subject to ‖c − G·x‖∞ ≤ λ, by a parametric dual simplex. A step is one exchange.</summary>
/// <remarks>
/// The duals π, one for each column of the tableau, are the gradient of ‖x‖₁ in the nonbasic variables. At a knot, the row that has met its bound
/// leaves. The duals move along that row until one meets its own bound, and that column enters: a coefficient joins, or a constraint comes loose.
/// </remarks>
internal sealed unsafe class DantzigPath : HomotopyPath
{
    /// <summary>Duals are of size 1. Gaps that differ by less than this are ties, and it is far above their rounding, so noise is never a pivot.</summary>
    private const double DualSlack = 1e-11;

    /// <summary>The dual of a leaving coefficient starts on one of the bounds ±1, and reaches the other after this step.</summary>
    private const double SignFlipStep = 2;

    /// <summary>Against yᵀy. Taking back a change in λ²·curvature larger than this would leave more than 1e-13 of rounding in the RSS.</summary>
    private const double LargestRunningChange = 1e3;

    private readonly ExchangeTableau tableau;
    private readonly DantzigRss rss;
    private readonly AlignedArray duals, scratch;

    /// <summary>The side on which each constraint is tight, or 0: by column of the tableau, and by label.</summary>
    private readonly AlignedArray tightSides;
    private readonly double[] sides;

    public DantzigPath(int capacity, VectorWidth width)
        : base(capacity, width)
    {
        tableau = new ExchangeTableau(capacity, Kernels);
        (duals, tightSides, scratch) = (new(Padded(capacity)), new(Padded(capacity)), new(Padded(capacity)));
        sides = new double[capacity];
        rss = new DantzigRss(tableau, Rows, sides);
    }

    public override int Df => Support.Count;

    /// <summary>Writes the u that proves the knot optimal: |G·u| ≤ 1, and ‖x‖₁ = cᵀu − λ‖u‖₁.</summary>
    public void WriteDual(Span<double> u)
    {
        u.Clear();
        for (int q = 0; q < Gram.Size; q++)
        {
            u[tableau.ColumnLabel(q)] -= Math.Abs(tightSides[q]) * duals[q];
        }
    }

    protected override void Reset()
    {
        tableau.Reset(Gram);
        Rows.Reset(Correlations, Lambda, Scale, positiveOnly: false);
        duals.Span.Clear();
        tightSides.Span.Clear();
        Array.Clear(sides);
        rss.Recount(Lambda, []);
    }

    protected override bool Tidy()
    {
        if (!tableau.IsWorthRebuilding)
        {
            return true;
        }

        if (!tableau.Rebuild(ActiveColumns()))
        {
            return false;
        }

        Rows.Reorder(tableau.RowSources, Lambda);
        duals.Reorder(tableau.ColumnSources, scratch);
        tightSides.Reorder(tableau.ColumnSources, scratch);
        KnotRow = tableau.RowSources.IndexOf(KnotRow);
        return true;
    }

    protected override bool Pivot()
    {
        int p = KnotRow;
        bool leaves = Rows.HoldsCoefficient(p);
        double side = leaves ? -Rows.Sign(p) : Rows.Side(p);
        tableau.SelectRow(p);
        double best = Kernels.RatioTest(duals.Start, tightSides.Start, Rows.Tags, tableau.Row, side, DualSlack);
        if (leaves && best * SignFlipStep <= 1)
        {
            MoveDuals(side * SignFlipStep);
            Rows.FlipSign(p, Lambda);
            return true;
        }

        if (!(best > 0))
        {
            return false;
        }

        int q = Rows.Tags.IndexIn(best);
        double pivot = tableau.Row.Entries[q], toward = Math.CopySign(1, -side * pivot);
        double step = (1 - Math.Abs(tightSides[q]) - (toward * duals[q])) / Math.Abs(pivot);
        tableau.SelectColumn(q);
        MoveDuals(side * step);
        duals[q] = side * ((leaves ? 1 : 0) - step);
        Exchange(p, leaves ? 0 : side, q, tightSides[q] == 0 ? new Entering(true, -toward) : new Entering(false, tightSides[q]));
        return true;
    }

    protected override double RssAt(double lambda) => Rss - rss.Descend(Lambda - lambda);

    protected override int ColumnIn(int row) => tableau.RowLabel(row);

    protected override int RowOfCoefficient(int column) => tableau.RowOfCoefficient(column);

    protected override double Correlation(int column, double lambda) =>
        sides[column] != 0 ? sides[column] * lambda : Rows.Value(tableau.RowOfCorrelation(column), lambda);

    private void MoveDuals(double step) => Kernels.AddScaled(duals.Start + tableau.Row.Start, tableau.Row.Entries.Start + tableau.Row.Start, tableau.Row.Length, -step);

    /// <summary>The variable in row p becomes tight on the given side, or is a coefficient that leaves if that is 0.</summary>
    private void Exchange(int p, double tightSide, int q, Entering entering)
    {
        double pivot = tableau.Row.Entries[q];
        int outgoing = tableau.RowLabel(p), incoming = tableau.ColumnLabel(q);
        tableau.Column.Set(p, pivot);
        double change = rss.Turn(Lambda, (Rows.Slope(p) + tightSide) / pivot, incoming, entering.IsCoefficient, Active.Contains(incoming));
        tableau.Exchange(p, q);
        Rows.Exchange(p, tightSide, entering, tableau.Column, pivot, Lambda);

        tightSides[q] = tightSide;
        if (tightSide == 0)
        {
            Active.Set(outgoing, false);
        }
        else
        {
            sides[outgoing] = tightSide;
        }

        if (entering.IsCoefficient)
        {
            Active.Set(incoming, true);
        }
        else
        {
            sides[incoming] = 0;
        }

        if (change * Lambda * Lambda > LargestRunningChange * Energy)
        {
            rss.Recount(Lambda, ActiveColumns());
        }
    }
}
