using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ‖x‖₁ subject to ‖c − G·x‖∞ ≤ λ, by a parametric dual simplex. A step is one exchange.</summary>
/// <remarks>
/// The equations r = c − G·x are kept solved for x on a support S, and for r off an equally large tight set T.
/// The duals π, one for each column of the tableau, are the gradient of ‖x‖₁ in the nonbasic variables. At a knot, the row that has met
/// its bound leaves. The duals move along that row until one meets its own bound, and that column enters: a coefficient joins, or a
/// constraint comes loose.
/// </remarks>
internal sealed unsafe class DantzigPath : HomotopyPath
{
    /// <summary>
    /// Duals are of size 1. Gaps that differ by less are ties, and it is far above their rounding, so noise is never a pivot.
    /// </summary>
    private const double DualSlack = 1e-11;

    /// <summary>The dual of a leaving coefficient starts on one of the bounds ±1, and reaches the other after this step.</summary>
    private const double SignFlipStep = 2;

    /// <summary>Against yᵀy. The RSS's floor is lowered by this, which is far more than rounding can raise it.</summary>
    private const double FloorMargin = 1e-7;

    private readonly BasisLabels labels;
    private readonly BlockVector row;
    private readonly ColumnSet tight;
    private readonly Permutation moves;
    private readonly DantzigRss sums;

    /// <summary>By column of the tableau: its dual, and the side on which its constraint is tight, or 0.</summary>
    private readonly AlignedArray duals, tightSides;
    private readonly AlignedArray leastGaps;
    private readonly DualArrays dualArrays;

    /// <summary>NaN until it is asked for.</summary>
    private double rss;

    public DantzigPath(int capacity, VectorWidth width)
        : base(capacity, width, symmetric: false)
    {
        (labels, row, tight, moves) = (new(capacity), new(capacity), new(capacity), new(capacity));
        sums = new DantzigRss(capacity, Active, labels, Rows);
        (duals, tightSides, leastGaps) = (new(Padded(capacity)), new(Padded(capacity)), new(BlocksFor(capacity)));
        dualArrays = new DualArrays { Values = duals.Start, TightSides = tightSides.Start, LeastGaps = leastGaps.Start, Slack = DualSlack };
    }

    public override int Df => Support.Count;

    public override double Rss => double.IsNaN(rss) ? rss = AboveRounding(sums.Sum(Listed(Active), Correlations, Lambda)) : rss;

    public override double RssFloor => AboveRounding(sums.Floor - (FloorMargin * Energy));

    public override double TrackedRss => AboveRounding(sums.Track(Correlations, Lambda));

    /// <summary>Writes the u that proves the knot optimal: |G·u| ≤ 1, and ‖x‖₁ = cᵀu − λ‖u‖₁.</summary>
    public void WriteDual(Span<double> u)
    {
        u.Clear();
        for (int q = 0; q < Gram.Size; q++)
        {
            u[labels.OfColumn[q]] -= Math.Abs(tightSides[q]) * duals[q];
        }
    }

    protected override void Reset()
    {
        labels.Reset();
        tight.Clear();
        Rows.Reset(Correlations, Scale, positiveOnly: false);
        duals.Span.Clear();
        leastGaps.Span.Clear();
        tightSides.Span.Clear();
        labels.Sides.Span.Clear();
        sums.Reset(rss = Energy, Lambda);
    }

    protected override bool FactorBasis()
    {
        if (!Tableau.Refactor(tight, Active))
        {
            return false;
        }

        moves.Clear();
        foreach (int p in Listed(labels.DisplacedRows))
        {
            moves.Add(p, Rows.HoldsCoefficient(p) ? Tableau.RowOfCoefficient(labels.OfRow[p]) : labels.OfRow[p]);
        }

        Rows.Permute(moves, Lambda);
        moves.Clear();
        foreach (int q in Listed(labels.DisplacedColumns))
        {
            moves.Add(q, tightSides[q] != 0 ? Tableau.ColumnOfCorrelation(labels.OfColumn[q]) : labels.OfColumn[q]);
        }

        moves.Apply(duals);
        moves.Apply(tightSides);
        leastGaps.Span.Clear();
        sums.Forget();
        labels.Reset();
        for (int rank = 0; rank < Active.Count; rank++)
        {
            labels.Exchange(Tableau.Tight.Labels[rank], Tableau.Support.Labels[rank], coefficientEnters: true);
        }

        return true;
    }

    protected override void Recount(AlignedArray scratch)
    {
        scratch.Span.Clear();
        foreach (int column in Tableau.Support.Selected)
        {
            scratch[column] = Rows.Sign(labels.RowOfCoefficient[column]);
        }

        Tableau.Transform(scratch, asRow: true, row);
        row.CopyTo(duals);
    }

    protected override bool Pivot()
    {
        int p = KnotRow;
        bool leaves = Rows.HoldsCoefficient(p);
        double side = leaves ? -Rows.Sign(p) : Rows.Side(p), tightSide = leaves ? 0 : side;
        double rate = Math.Abs(Rows.Slope(p) + tightSide);
        Tableau.Row(p, Active.Count, row);
        double best = Kernels.RatioTest(dualArrays, Rows.Tags, row, p >> BlockShift, side);
        if (leaves && best * SignFlipStep <= 1)
        {
            MoveDuals(side, SignFlipStep, rate);
            Rows.FlipSign(p, Lambda);
            Tableau.Restore();
            return true;
        }

        if (!Rows.Tags.HasValue(best))
        {
            return false;
        }

        int q = Rows.Tags.IndexIn(best);
        double pivot = row.Entries[q], toward = Math.CopySign(1, -side * pivot);
        double step = (1 - Math.Abs(tightSides[q]) - (toward * duals[q])) / Math.Abs(pivot);
        Tableau.Column(q, 1, Active.Count, Column);
        MoveDuals(side, step, rate);
        duals[q] = side * ((leaves ? 1 : 0) - step);
        leastGaps[q >> BlockShift] = 0;
        Exchange(p, tightSide, q, tightSides[q] == 0 ? new Entering(true, -toward) : new Entering(false, tightSides[q]));
        return true;
    }

    protected override void Descend(double lambda)
    {
        sums.Descend(Lambda - lambda);
        rss = lambda < Lambda ? double.NaN : rss;
    }

    protected override bool AgreesWith(double trueRss, double lambda, double tolerance) =>
        lambda < Lambda || sums.Floor <= trueRss + tolerance;

    protected override int ColumnIn(int index) => labels.OfRow[index];

    protected override int RowOfCoefficient(int column) => labels.RowOfCoefficient[column];

    protected override double TightSide(int column) => labels.Sides[column];

    protected override void WriteDisplacedCorrelations(AlignedArray values, ReadOnlySpan<int> active, double lambda)
    {
        foreach (int column in Listed(labels.DisplacedRows))
        {
            values[column] = sums.Correlation(column, lambda);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveDuals(double side, double step, double leavingRate)
    {
        Kernels.MoveDuals(dualArrays, row, side * step);
        sums.Steepen(step * leavingRate);
    }

    /// <summary>The variable in row p becomes tight on the given side, or is a coefficient that leaves if that is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Exchange(int p, double tightSide, int q, Entering entering)
    {
        double pivot = row.Entries[q];
        int outgoing = labels.OfRow[p], incoming = labels.OfColumn[q];
        Column.Set(p, -1);
        row.Set(q, 1);
        NotePivot(Rows.Exchange(p, tightSide, entering, Column, pivot, Lambda));
        sums.NoteChange(Column, incoming);
        Tableau.Append(Column, p, row, q, 1 / pivot);
        labels.Exchange(p, q, entering.IsCoefficient);
        tightSides[q] = tightSide;
        if (tightSide == 0)
        {
            Active.Set(outgoing, false);
        }
        else
        {
            tight.Set(outgoing, true);
            labels.Sides[outgoing] = tightSide;
        }

        if (entering.IsCoefficient)
        {
            Active.Set(incoming, true);
        }
        else
        {
            tight.Set(incoming, false);
            labels.Sides[incoming] = 0;
        }
    }
}
