using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// A tableau kept as B = B₀ − Σₖ uₖ·wₖᵀ / pivotₖ, with one term for each pivot since B₀. A column of B is then that of B₀ less a sum of
/// the u, each weighted by one entry of its w, and a row is the reverse. At first B₀ is G. Later it is the tableau of a factored basis.
/// </summary>
/// <remarks>
/// A pivot at (p, q) takes u = column q with −1 at p, and w = row p with +1 at q. Its term gives the new row p and column q whole, so
/// they are erased from B₀ and from all earlier terms, and nothing is recovered by cancellation.
/// B₀ is never formed. The coefficient of each rank in S has the row of that rank in T, whose correlation has its column. With v a
/// column of G, or a unit vector for a tight correlation, a column of B₀ holds x = G_TS⁻¹·v_T in those rows and v − G·x in the others.
/// The inverse of a banded matrix decays geometrically, so all these vectors are negligible a few blocks from their pivot. Only the
/// blocks above a floor are stored and summed, and a step costs the same however long the series is.
/// </remarks>
internal sealed unsafe class ProductForm
{
    /// <summary>Entries are of size 1 beside the pivot. They are sums of tens of rounded terms, and carry about this much error.</summary>
    private const double RoundingFloor = 1.0 / (1L << 47);

    /// <summary>
    /// With a factored basis, values can be solved for afresh, so errors do not pile up. An entry is then dropped if its product with
    /// G's diagonal is under this, which keeps the equations within what a path checks.
    /// </summary>
    private const double FactoredFloor = 8e-11;

    /// <summary>The same for a coarse path whose slopes are of size 1.</summary>
    private const double CoarseFloor = 3e-5;

    private readonly PathKernels kernels;
    private readonly BandedLu factor;
    private readonly TableauSide columns, rows;
    private readonly TermLists terms;
    private readonly AlignedArray solution;
    private readonly ColumnSet none;
    private GramColumns gram = new(0);
    private RefactorPolicy policy;
    private TermSum sum;
    private bool keepsRoundingFloor;
    private int used;

    /// <param name="capacity">The most columns that G will have.</param>
    /// <param name="kernels">The vector loops.</param>
    /// <param name="symmetric">Whether T is S and every w is its u but for signs, so that only the u are stored.</param>
    public ProductForm(int capacity, PathKernels kernels, bool symmetric)
    {
        this.kernels = kernels;
        factor = new BandedLu(capacity, symmetric);
        columns = new TableauSide(capacity, 1);
        rows = symmetric ? columns : new TableauSide(capacity, -1);
        terms = new TermLists(BlocksFor(capacity));
        solution = new AlignedArray(BandedLu.LengthOfSide(capacity));
        none = new ColumnSet(capacity);
        sum.Solution = solution.Start;
    }

    /// <summary>The size of the entries that are dropped.</summary>
    public double Floor { get; private set; }

    /// <summary>T, as it was at the last <see cref="Refactor"/>.</summary>
    public Submatrix Tight => columns.Basis;

    /// <summary>S, likewise.</summary>
    public Submatrix Support => rows.Basis;

    /// <inheritdoc cref="RefactorPolicy"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsWorthRefactoring(int basisSize) => policy.IsDue(basisSize);

    /// <summary>Sets B = G.</summary>
    /// <param name="careful">Whether never to drop more than rounding.</param>
    public void Reset(GramColumns matrix, bool careful)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(matrix.Size, columns.Ranks.Length);
        (gram, keepsRoundingFloor, Floor) = (matrix, careful, RoundingFloor);
        DropTerms(none, none);
        StoredColumn middle = gram[gram.Size / 2];
        policy.Start(gram.Size, middle.End - middle.Start);
    }

    /// <summary>Drops all terms, and makes B₀ the tableau of this basis. False if that is singular to rounding.</summary>
    public bool Refactor(ColumnSet tight, ColumnSet support)
    {
        DropTerms(tight, support);
        policy.NoteFactor();
        if (!keepsRoundingFloor)
        {
            SetFloor(FactoredFloor);
        }

        return factor.Factorise(gram, columns.Basis, rows.Basis);
    }

    /// <summary>Drops far more until the next <see cref="Refactor"/>; but less where steep slopes would magnify the loss.</summary>
    public void Coarsen(double largestSlope) => SetFloor(Math.Max(FactoredFloor, CoarseFloor / Math.Max(1, largestSlope)));

    /// <summary>The row that a coefficient in S has after <see cref="Refactor"/>.</summary>
    public int RowOfCoefficient(int label) => Tight.Labels[rows.Ranks[label]];

    /// <summary>The column that a correlation in T then has.</summary>
    public int ColumnOfCorrelation(int label) => Support.Labels[columns.Ranks[label]];

    /// <summary>Computes a column, with the given factor on every term's weight.</summary>
    public void Column(int index, double sign, int basisSize, BlockVector result) =>
        Evaluate(columns, rows, index, sign, basisSize, result);

    public void Row(int index, int basisSize, BlockVector result) => Evaluate(rows, columns, index, 1, basisSize, result);

    /// <summary>A row or column is erased from the terms as it is computed, ahead of its pivot. This puts the last one back.</summary>
    public void Restore()
    {
        for (WeightedTerm* term = sum.Picks; term < sum.PicksEnd; term++)
        {
            sum.Weighing[term->Origin + sum.Index] = term->Entry;
        }
    }

    /// <summary>What a column of B₀ would be for any v, or a row. Only while there are no terms.</summary>
    public void Transform(AlignedArray v, bool asRow, BlockVector result)
    {
        Debug.Assert(used == 0, "There are terms.");
        (TableauSide summed, TableauSide weighing) = asRow ? (rows, columns) : (columns, rows);
        for (int rank = 0; rank < summed.Basis.Count; rank++)
        {
            solution[rank] = v[summed.Basis.Labels[rank]];
        }

        sum.Source = v.Start;
        (sum.First, sum.Last) = (0, BlocksFor(gram.Size) - 1);
        (sum.Index, sum.Floor) = (0, 0);
        Solve(summed, weighing, 0, summed.Basis.Count, result);
        Finish(summed, weighing, result);
    }

    /// <summary>Records a pivot at (p, q). In a symmetric tableau the two vectors are one.</summary>
    public void Append(BlockVector column, int p, BlockVector row, int q, double scale)
    {
        int first = Math.Min(column.First, row.First), last = Math.Max(column.Last, row.Last);
        int origin = used - (first << BlockShift);
        used = origin + ((last + 1) << BlockShift);
        if (used > columns.Store.Length)
        {
            columns.Grow(checked(2 * used));
            rows.Grow(2 * used);
        }

        columns.Erase(p);
        kernels.StoreTerm(column, first, last, columns, origin);
        if (rows != columns)
        {
            rows.Erase(q);
            kernels.StoreTerm(row, first, last, rows, origin);
        }

        terms.Add(new Term(scale, origin), first, last);
    }

    private void SetFloor(double product) => Floor = Math.Max(RoundingFloor, product / Math.Max(1, gram.Diagonal(gram.Size / 2)));

    private void DropTerms(ColumnSet tight, ColumnSet support)
    {
        used = 0;
        terms.Clear();
        columns.Reset(gram, tight);
        if (rows != columns)
        {
            rows.Reset(gram, support);
        }
    }

    private void Evaluate(TableauSide summed, TableauSide weighing, int index, double sign, int basisSize, BlockVector result)
    {
        int home = index >> BlockShift, rank = weighing.Ranks[index];
        (sum.First, sum.Last, sum.Start, sum.End) = (home + 1, home - 1, 0, 0);
        (sum.Index, sum.Sign, sum.Floor) = (index, sign, Floor);
        if (rank == TableauSide.Outside)
        {
            StoredColumn column = gram[index];
            sum.Source = gram.Store + column.Origin;
            (sum.First, sum.Last) = (column.FirstBlock, column.LastBlock);

            // The columns at the ends of H can be tiny, and their coefficients large.
            sum.Floor *= double.MinNative(1, sum.Source[index]);
        }

        if (summed.Basis.Count > 0 && rank != TableauSide.Erased)
        {
            SolveFor(summed, weighing, index, rank, result);
        }

        int work = Finish(summed, weighing, result);
        policy.NoteSum(work, result.Last - result.First + 1, basisSize);
    }

    /// <summary>Solves for the column of G or the unit vector that belongs to an index.</summary>
    private void SolveFor(TableauSide summed, TableauSide weighing, int index, int rank, BlockVector result)
    {
        if (rank != TableauSide.Outside)
        {
            solution[rank] = summed.BasisSign;
            Solve(summed, weighing, rank, rank + 1, result);
            return;
        }

        int start = summed.Basis.Starts[index >> BlockShift], end = summed.Basis.Ends[index >> BlockShift];
        double* row = gram.Store + index, target = solution.Start;
        StoredColumn* basis = summed.Basis.Columns.Start;
        for (nint i = start; i < end; i++)
        {
            target[i] = row[basis[i].Origin];
        }

        Solve(summed, weighing, start, end, result);
    }

    /// <summary>Solves for the right-hand side that stands between these ranks, and puts the solution's entries at their indices.</summary>
    private void Solve(TableauSide summed, TableauSide weighing, int start, int end, BlockVector result)
    {
        (sum.SourceFirst, sum.SourceLast, sum.Start, sum.End) = (sum.First, sum.Last, 0, 0);
        if (start == end)
        {
            return;
        }

        (start, end) = factor.Solve(solution, start, end, transposed: summed != columns, sum.Floor);
        (sum.Start, sum.End) = (start, end = Math.Max(start, Math.Min(end, summed.Basis.Count)));
        if (start == end)
        {
            return;
        }

        int* labels = summed.Basis.Labels.Start;
        double* values = solution.Start, signs = summed.BasisSigns.Start, target = result.Entries.Start;
        sum.First = Math.Min(Math.Min(sum.First, sum.Index >> BlockShift), weighing.Basis.Columns[start].FirstBlock);
        sum.Last = Math.Max(Math.Max(sum.Last, sum.Index >> BlockShift), weighing.Basis.Columns[end - 1].LastBlock);
        result.Entries.Span[(sum.First << BlockShift)..((sum.Last + 1) << BlockShift)].Clear();
        for (nint rank = start; rank < end; rank++)
        {
            target[labels[rank]] = values[rank] * signs[rank];
        }

        sum.Gram = gram.Store;
        sum.Columns = weighing.Basis.Columns.Start;
        sum.Starts = weighing.Basis.Starts.Start;
        sum.Ends = weighing.Basis.Ends.Start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Finish(TableauSide summed, TableauSide weighing, BlockVector result)
    {
        terms.Supply(sum.Index >> BlockShift, ref sum);
        sum.Unpivoted = summed.Unpivoted.Start;
        sum.Summed = summed.Store.Start;
        sum.Tails = summed.Tails.Start;
        sum.Weighing = weighing.Store.Start;
        int work = kernels.Sum(ref sum, result);
        if (sum.Start < sum.End)
        {
            solution.Span[sum.Start..sum.End].Clear();
        }

        return work;
    }
}
