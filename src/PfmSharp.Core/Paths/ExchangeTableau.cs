using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The equations r = c − G·x, solved for x on a support S and for r off an equally large tight set T: basic = constant − B·nonbasic.
/// Row i and column i start as rᵢ and xᵢ, and a pivot swaps the variables of its row and its column. A label is the index of such a variable.
/// </summary>
internal sealed class ExchangeTableau(int capacity, PathKernels kernels)
{
    private const int None = -1;

    private readonly ProductForm terms = new(capacity, kernels, symmetric: false);
    private readonly int[] rowLabels = new int[capacity], columnLabels = new int[capacity];
    private readonly int[] rowOfCoefficient = new int[capacity], rowOfCorrelation = new int[capacity];
    private readonly int[] rowSources = new int[capacity], columnSources = new int[capacity], partners = new int[capacity];
    private readonly ColumnSet correlationColumns = new(capacity);
    private IGram gram = null!;

    /// <summary>The row last selected.</summary>
    public BlockVector Row { get; } = new(capacity);

    /// <summary>The column last selected. After <see cref="Exchange"/> it has −1 in the place of the pivot.</summary>
    public BlockVector Column { get; } = new(capacity);

    public ColumnSet CoefficientRows { get; } = new(capacity);

    /// <summary>After <see cref="Rebuild"/>: for each row, the row in which its variable was before.</summary>
    public ReadOnlySpan<int> RowSources => rowSources.AsSpan(0, gram.Size);

    public ReadOnlySpan<int> ColumnSources => columnSources.AsSpan(0, gram.Size);

    /// <inheritdoc cref="ProductForm.IsWorthRebuilding"/>
    public bool IsWorthRebuilding => terms.IsWorthRebuilding(CoefficientRows.Count);

    public void Reset(IGram matrix)
    {
        gram = matrix;
        terms.Reset(matrix);
        CoefficientRows.Clear();
        correlationColumns.Clear();
        for (int i = 0; i < rowLabels.Length; i++)
        {
            rowLabels[i] = columnLabels[i] = rowOfCorrelation[i] = i;
        }
    }

    public int RowLabel(int row) => rowLabels[row];

    public int ColumnLabel(int column) => columnLabels[column];

    public int RowOfCoefficient(int label) => rowOfCoefficient[label];

    /// <summary>For a tight constraint, the row in which it last was.</summary>
    public int RowOfCorrelation(int label) => rowOfCorrelation[label];

    public void SelectRow(int row) => terms.Row(row, Row);

    public void SelectColumn(int column) => terms.Column(column, 1, Column);

    /// <summary>Pivots on the selected row p and column q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exchange(int p, int q)
    {
        double pivot = Row[q];
        Column.Set(p, -1);
        Row.Set(q, 1);
        Column.Widen(Row.First, Row.Last);
        Row.Widen(Column.First, Column.Last);
        terms.Append(Column, p, Row, q, 1 / pivot);

        bool coefficientEnters = !correlationColumns.Contains(q);
        correlationColumns.Set(q, !CoefficientRows.Contains(p));
        CoefficientRows.Set(p, coefficientEnters);
        (rowLabels[p], columnLabels[q]) = (columnLabels[q], rowLabels[p]);
        (coefficientEnters ? rowOfCoefficient : rowOfCorrelation)[rowLabels[p]] = p;
    }

    /// <summary>
    /// Makes the same basis again by Gauss-Jordan elimination with row pivoting, which moves variables between rows and between columns.
    /// False if it is singular.
    /// </summary>
    /// <param name="support">S, in rising order.</param>
    public bool Rebuild(ReadOnlySpan<int> support)
    {
        int size = gram.Size;
        for (int i = 0; i < size; i++)
        {
            rowSources[i] = rowOfCorrelation[i];
        }

        // A tight constraint's row waits for a coefficient, and hands its old column on to that coefficient's.
        for (int q = 0; q < size; q++)
        {
            if (correlationColumns.Contains(q))
            {
                (rowSources[columnLabels[q]], partners[columnLabels[q]]) = (None, q);
            }
            else
            {
                columnSources[columnLabels[q]] = q;
            }
        }

        Reset(gram);
        foreach (int j in support)
        {
            SelectColumn(j);
            int p = LargestWaiting(size);
            if (p == None)
            {
                return false;
            }

            (rowSources[p], columnSources[j]) = (rowOfCoefficient[j], partners[p]);
            SelectRow(p);
            Exchange(p, j);
        }

        return true;
    }

    private int LargestWaiting(int size)
    {
        (int Row, double Size) best = (None, 0);
        for (int i = Column.Start, end = Math.Min(size, i + Column.Length); i < end; i++)
        {
            if (rowSources[i] == None && Math.Abs(Column.Entries[i]) > best.Size)
            {
                best = (i, Math.Abs(Column.Entries[i]));
            }
        }

        return best.Row;
    }
}
