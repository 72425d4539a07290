using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ‖x‖₁ subject to ‖c − G·x‖∞ ≤ λ, by a parametric dual simplex. A step is one exchange.</summary>
/// <remarks>
/// The tableau gives the basic variables (x on the support, r off the tight constraints) as constant − B·nonbasic. Row and column i start as rᵢ and xᵢ,
/// and a pivot swaps the variables of its row and column. The duals π are the gradient of ‖x‖₁ in the nonbasic variables. At a knot the row that has met
/// its bound leaves; the duals move along that row until one meets its own bound, and that column enters.
/// </remarks>
internal sealed unsafe class DantzigPath : HomotopyPath
{
    /// <summary>Duals are of size 1. Gaps that differ by less than this are ties, and it is far above their rounding, so noise is never a pivot.</summary>
    private const double DualSlack = 1e-11;

    /// <summary>The dual of a leaving coefficient starts on one of the bounds ±1, and reaches the other after this step.</summary>
    private const double SignFlipStep = 2;

    /// <summary>Against yᵀy. Taking back a change in λ²·curvature larger than this would leave more than 1e-13 of rounding in the RSS.</summary>
    private const double LargestRunningChange = 1e3;

    private readonly ProductForm terms;
    private readonly BlockVector row, column;
    private readonly AlignedArray duals, tightSides;
    private readonly ColumnSet coefficientRows;
    private readonly int[] rowLabels, columnLabels, rowOfCoefficient, rowOfCorrelation;

    /// <summary>By column of G: the side on which its constraint is tight, or 0.</summary>
    private readonly double[] sides;

    /// <summary>rᵀx′ and x′ᵀG·x′, where x′ is the slope. Over a further fall of γ in λ, the RSS falls by 2γ·descent − γ²·curvature.</summary>
    private double descent, curvature;

    public DantzigPath(int capacity, VectorWidth width)
        : base(capacity, width)
    {
        terms = new ProductForm(capacity, Kernels, symmetric: false);
        (row, column) = (new(capacity), new(capacity));
        (duals, tightSides) = (new(Padded(capacity)), new(Padded(capacity)));
        (rowLabels, columnLabels, rowOfCoefficient, rowOfCorrelation) = (new int[capacity], new int[capacity], new int[capacity], new int[capacity]);
        coefficientRows = new ColumnSet(capacity);
        sides = new double[capacity];
    }

    public override int Df => Support.Count;

    /// <summary>Writes the u that proves the knot optimal: |G·u| ≤ 1, and ‖x‖₁ = cᵀu − λ‖u‖₁.</summary>
    public void WriteDual(Span<double> u)
    {
        u.Clear();
        for (int q = 0; q < Gram.Size; q++)
        {
            u[columnLabels[q]] -= Math.Abs(tightSides[q]) * duals[q];
        }
    }

    protected override void Reset()
    {
        terms.Reset(Gram);
        Rows.Reset(Correlations, Lambda, Scale, positiveOnly: false);
        duals.Span.Clear();
        tightSides.Span.Clear();
        coefficientRows.Clear();
        Array.Clear(sides);
        descent = curvature = 0;
        for (int i = 0; i < rowLabels.Length; i++)
        {
            rowLabels[i] = columnLabels[i] = rowOfCorrelation[i] = i;
        }
    }

    protected override bool Pivot()
    {
        int p = KnotRow;
        bool leaves = Rows.HoldsCoefficient(p);
        double side = leaves ? -Rows.Sign(p) : Rows.Side(p);
        terms.Row(p, row);
        double best = Kernels.RatioTest(duals.Start, tightSides.Start, Rows.Tags, row, side, DualSlack);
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
        double pivot = row.Entries[q], toward = Math.CopySign(1, -side * pivot);
        bool joins = tightSides[q] == 0;
        double step = (1 - Math.Abs(tightSides[q]) - (toward * duals[q])) / Math.Abs(pivot);
        terms.Column(q, 1, column);
        MoveDuals(side * step);
        duals[q] = side * ((leaves ? 1 : 0) - step);
        Exchange(p, leaves ? 0 : side, q, new Entering(joins, joins ? -toward : tightSides[q]));
        return true;
    }

    protected override double RssAt(double lambda)
    {
        double fall = Lambda - lambda, before = descent;
        descent -= fall * curvature;
        return Rss - (fall * (before + descent));
    }

    protected override int ColumnIn(int row) => rowLabels[row];

    protected override int RowOfCoefficient(int column) => rowOfCoefficient[column];

    protected override double Correlation(int column, double lambda) => sides[column] != 0 ? sides[column] * lambda : Rows.Value(rowOfCorrelation[column], lambda);

    private void MoveDuals(double step) => Kernels.AddScaled(duals.Start + row.Start, row.Entries.Start + row.Start, row.Length, -step);

    /// <summary>Pivots on the row and column last computed. The row's variable becomes tight on the given side, or is a coefficient if that is 0.</summary>
    private void Exchange(int p, double tightSide, int q, Entering entering)
    {
        double pivot = row.Entries[q];
        int outgoing = rowLabels[p], incoming = columnLabels[q];
        column.Set(p, pivot);
        double change = TurnRss((Rows.Slope(p) + tightSide) / pivot, incoming, entering.IsCoefficient);
        column.Set(p, -1);
        row.Set(q, 1);
        column.Widen(row.First, row.Last);
        Rows.Exchange(p, tightSide, entering, column, pivot, Lambda);
        row.Widen(column.First, column.Last);
        terms.Append(column, p, row, q, 1 / pivot);

        (rowLabels[p], columnLabels[q], tightSides[q]) = (incoming, outgoing, tightSide);
        if (tightSide == 0)
        {
            Active.Remove(outgoing);
        }
        else
        {
            sides[outgoing] = tightSide;
        }

        if (entering.IsCoefficient)
        {
            Active.Add(incoming);
            coefficientRows.Add(p);
            rowOfCoefficient[incoming] = p;
        }
        else
        {
            sides[incoming] = 0;
            coefficientRows.Remove(p);
            rowOfCorrelation[incoming] = p;
        }

        if (Math.Abs(change) * Lambda * Lambda > LargestRunningChange * Energy)
        {
            RecountRss();
        }
    }

    /// <summary>
    /// The coming pivot changes x′ by Δ = −m·column, and by m in what enters. That adds rᵀΔ to the descent and, as r′ = −G·x′, −Δᵀ(2r′ + Δr′) to the
    /// curvature. Gives the change in the curvature.
    /// </summary>
    private double TurnRss(double m, int incoming, bool joins)
    {
        double along = 0, across = 0;
        for (int block = column.First; block <= column.Last; block++)
        {
            for (uint bits = coefficientRows.InBlock(block); bits != 0; bits &= bits - 1)
            {
                int held = (block << BlockShift) + BitOperations.TrailingZeroCount(bits), j = rowLabels[held];
                (double r, double turn) = CorrelationAcrossPivot(j, m);
                along -= column.Entries[held] * r;
                across -= column.Entries[held] * turn;
            }
        }

        if (joins)
        {
            (double r, double turn) = CorrelationAcrossPivot(incoming, m);
            (along, across) = (along + r, across + turn);
        }
        else if (Active.Contains(incoming))
        {
            across -= column[rowOfCoefficient[incoming]] * m;
        }

        descent += m * along;
        curvature -= m * across;
        return m * across;
    }

    /// <summary>rⱼ, and the sum of its slopes before and after the pivot. Without branches: which constraints are tight cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Slopes) CorrelationAcrossPivot(int j, double m)
    {
        int held = rowOfCorrelation[j];
        double side = sides[j], loose = 1 - Math.Abs(side);
        return ((side * Lambda) + (loose * Rows.Value(held, Lambda)), (loose * ((2 * Rows.Slope(held)) - (m * column[held]))) - (2 * side));
    }

    private void RecountRss()
    {
        descent = curvature = 0;
        foreach (int j in ActiveColumns())
        {
            (double r, double twiceSlope) = CorrelationAcrossPivot(j, 0);
            descent += Rows.Slope(rowOfCoefficient[j]) * r;
            curvature -= Rows.Slope(rowOfCoefficient[j]) * twiceSlope / 2;
        }
    }
}
