using System.Numerics;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>The minimisers of ‖x‖₁ subject to ‖c − G·x‖∞ ≤ λ, by a parametric dual simplex. A step is one exchange.</summary>
internal sealed unsafe class DantzigPath : HomotopyPath
{
    private const double DualSlack = 1e-11;
    private const double SignFlipStep = 2;

    private readonly ProductForm terms;
    private readonly BlockVector row, column;
    private readonly AlignedArray duals, tightSides, scores;
    private readonly int[] rowLabels, columnLabels, coefficientRows, correlationRows;
    private readonly double[] sides;
    private readonly int[] members;

    public DantzigPath(int capacity, VectorWidth width)
        : base(capacity, width)
    {
        terms = new(capacity, Kernels, symmetric: false);
        (row, column) = (new(capacity), new(capacity));
        (duals, tightSides, scores) = (new(Padded(capacity)), new(Padded(capacity)), new(Padded(capacity)));
        (rowLabels, columnLabels, coefficientRows, correlationRows) = (new int[capacity], new int[capacity], new int[capacity], new int[capacity]);
        sides = new double[capacity];
        members = new int[capacity];
    }

    public override int Df => Support.Count;

    protected override void Reset()
    {
        terms.Reset(Gram);
        Rows.Reset(Correlations, Lambda, Scale, positiveOnly: false);
        duals.Span.Clear();
        tightSides.Span.Clear();
        Array.Clear(sides);
        for (int i = 0; i < rowLabels.Length; i++)
        {
            rowLabels[i] = columnLabels[i] = correlationRows[i] = i;
        }
    }

    protected override bool Pivot()
    {
        int p = KnotRow;
        bool leaves = Rows.HoldsCoefficient(p);
        double side = leaves ? -Rows.Sign(p) : Rows.Side(p);
        terms.Row(p, row);
        Kernels.ScoreDuals(duals.Start, tightSides.Start, row, side, DualSlack, scores.Start);
        int q = row.Start + Kernels.FirstLargest(scores.Start + row.Start, row.Window.Length);
        if (leaves && scores[q] * SignFlipStep <= 1)
        {
            Kernels.AddScaled(duals.Start + row.Start, row.Entries.Start + row.Start, row.Window.Length, -side * SignFlipStep);
            Rows.FlipSign(p, Lambda);
            return true;
        }

        if (!(scores[q] > 0))
        {
            return false;
        }

        double pivot = row.Entries[q], toward = Math.CopySign(1, -side * pivot);
        bool joins = tightSides[q] == 0;
        double step = ((joins ? 1 : 0) - (toward * duals[q])) / Math.Abs(pivot);
        terms.Column(q, 1, column);
        Kernels.AddScaled(duals.Start + row.Start, row.Entries.Start + row.Start, row.Window.Length, -side * step);
        duals[q] = leaves ? side * (1 - step) : -side * step;

        column.Set(p, -1);
        row.Set(q, 1);
        column.Widen(row.First, row.Last);
        row.Widen(column.First, column.Last);
        terms.Append(column, p, row, q, 1 / pivot);
        Rows.Exchange(p, leaves ? 0 : side, new Entering(joins, joins ? -toward : tightSides[q]), column, pivot, Lambda);
        tightSides[q] = leaves ? 0 : side;
        int outgoing = rowLabels[p], incoming = columnLabels[q];
        (rowLabels[p], columnLabels[q]) = (incoming, outgoing);
        if (leaves) { Active.Remove(outgoing); } else { sides[outgoing] = side; }
        if (joins) { Active.Add(incoming); coefficientRows[incoming] = p; } else { sides[incoming] = 0; correlationRows[incoming] = p; }
        return true;
    }

    protected override double RssAt(double lambda)
    {
        double sum = 0;
        ReadOnlySpan<double> c = Correlations;
        foreach (int j in Active.List(members))
        {
            sum += Rows.Value(coefficientRows[j], lambda) * (c[j] + Correlation(j, lambda));
        }

        return Energy - sum;
    }

    protected override int ColumnIn(int row) => rowLabels[row];

    protected override int RowOfCoefficient(int column) => coefficientRows[column];

    protected override double Correlation(int column, double lambda) => sides[column] != 0 ? sides[column] * lambda : Rows.Value(correlationRows[column], lambda);
}
