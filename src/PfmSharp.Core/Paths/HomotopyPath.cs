using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Follows the solutions x(λ) of a sparse regression from λ = max |c| down to 0, one knot at a time, given only G = AᵀA, c = Aᵀy and yᵀy.
/// A path is one thread's scratch space, and is started again for each series.
/// </summary>
internal abstract unsafe partial class HomotopyPath
{
    /// <summary>
    /// Against yᵀy. The RSS is a difference of sums of that size, so less than this is rounding; the floor keeps its logarithm finite.
    /// </summary>
    private const double LeastRssShare = 1e-13;

    /// <summary>Against λ. A shorter step is a tie: it changes the active set and not the solution.</summary>
    private const double TieShare = 1e-14;

    private readonly int[] listed;
    private readonly AlignedArray correlations;
    private GramColumns? ownColumns;

    protected HomotopyPath(int capacity, VectorWidth width, bool symmetric)
    {
        Kernels = PathKernels.For(width);
        Tableau = new ProductForm(capacity, Kernels, symmetric);
        Rows = new BasicVariables(capacity, Kernels);
        (Active, Support, Column) = (new(capacity), new(capacity), new(capacity));
        Gram = new GramColumns(0);
        listed = new int[capacity];
        int rows = BlockVector.Padded(capacity);
        (correlations, product, expected, coefficients) = (new(rows), new(rows), new(rows), new(capacity));
        (activeColumns, newValues, newSlopes) = (new(capacity), new(capacity), new(capacity));
    }

    /// <summary>The number of the present knot; knot 0 is x = 0.</summary>
    public int Step { get; private set; }

    public double Lambda { get; private set; }

    /// <summary>‖y − A·x‖² of the path's own, shrunken, solution.</summary>
    public abstract double Rss { get; }

    /// <summary>No more than <see cref="Rss"/>, and never dear to know.</summary>
    public abstract double RssFloor { get; }

    /// <summary><see cref="Rss"/> but for rounding, for a caller that wants it at every knot.</summary>
    public virtual double TrackedRss => Rss;

    /// <summary>The columns whose coefficient is not 0 at this knot.</summary>
    public ColumnSet Support { get; }

    /// <summary>The size of the model that a criterion counts.</summary>
    public abstract int Df { get; }

    /// <summary>Whether the path ended early, because rounding left it no step that could be trusted.</summary>
    public bool Stalled { get; private set; }

    protected PathKernels Kernels { get; }

    protected ProductForm Tableau { get; }

    /// <summary>The tableau's column that was last computed.</summary>
    protected BlockVector Column { get; }

    protected BasicVariables Rows { get; }

    /// <summary>The columns whose coefficient was free during the last step.</summary>
    protected ColumnSet Active { get; }

    protected GramColumns Gram { get; private set; }

    protected ReadOnlySpan<double> Correlations => correlations.Span[..Gram.Size];

    protected double Energy { get; private set; }

    /// <summary>max |c|.</summary>
    protected double Scale { get; private set; }

    /// <summary>The row that is on its bound at this knot.</summary>
    protected int KnotRow { get; private set; }

    /// <summary>Goes to knot 0.</summary>
    /// <param name="gram">G, which must not change while the path is followed.</param>
    /// <param name="products">c.</param>
    /// <param name="energy">yᵀy.</param>
    public void Start(IGram gram, ReadOnlySpan<double> products, double energy)
    {
        ownColumns ??= new GramColumns(listed.Length);
        ownColumns.Reset(gram);
        Start(ownColumns, products, energy);
    }

    /// <summary>The same, for a G that serves many series.</summary>
    /// <param name="careful">Whether to check every knot, and recover it from the basis if it is not sound. A step then costs O(P).</param>
    public void Start(GramColumns gram, ReadOnlySpan<double> products, double energy, bool careful = false)
    {
        (Gram, Energy) = (gram, energy);
        IsCoarse = false;
        (isCareful, isCalm, wasSound, slopeError, valueError) = (careful, true, true, 0, 0);
        products[..gram.Size].CopyTo(correlations.Span);
        correlations.Span[gram.Size..].Clear();
        double scale = Kernels.Largest(correlations.Start, BlockVector.BlocksFor(gram.Size));
        Lambda = Scale = scale;
        Step = 0;
        Stalled = false;
        Active.Clear();
        Support.Clear();
        Tableau.Reset(gram, careful);
        Reset();
        (KnotRow, Lambda) = scale > 0 ? NextKnot() : (0, 0);
    }

    /// <summary>
    /// Goes to the next knot. At the end of the path it gives false, and λ, the RSS and the support stay those of the last knot.
    /// </summary>
    public bool Advance()
    {
        if (Lambda <= TrustedShare * Scale || Stalled)
        {
            return false;
        }

        if (!Pivot() || (IsDueToRefactor() && !Refactor()) || (isCareful && !SecureNextKnot()))
        {
            Stalled = true;
            return false;
        }

        (int row, double lambda) = NextKnot();
        if (lambda < Lambda * (1 - TieShare))
        {
            Support.CopyFrom(Active);
        }

        if (lambda > 0 && Rows.HoldsCoefficient(row))
        {
            Support.Set(ColumnIn(row), false);
        }

        Descend(lambda);
        valueError += slopeError * (Lambda - lambda);
        (KnotRow, Lambda) = (row, lambda);
        Step++;
        return true;
    }

    /// <summary>A coefficient at any λ from the knot before to this one.</summary>
    public double Coefficient(int column, double lambda) => Active.Contains(column) ? Rows.Value(RowOfCoefficient(column), lambda) : 0;

    /// <summary>The events from a column on, where neighbours of one sign are one event.</summary>
    public int CountEvents(int firstColumn)
    {
        int events = 0, previous = int.MinValue;
        foreach (int column in Support.List(listed))
        {
            if (column >= firstColumn)
            {
                events += column == previous + 1 && Rows.Sign(RowOfCoefficient(column)) == Rows.Sign(RowOfCoefficient(previous)) ? 0 : 1;
                previous = column;
            }
        }

        return events;
    }

    /// <summary>Valid until the next call.</summary>
    protected Span<int> Listed(ColumnSet set) => set.List(listed);

    protected double AboveRounding(double rss) => double.MaxNative(rss, LeastRssShare * Energy);

    /// <summary>Returns the rows to x = 0.</summary>
    protected abstract void Reset();

    /// <summary>Changes the basis at <see cref="KnotRow"/>; false if no sound pivot exists.</summary>
    protected abstract bool Pivot();

    /// <summary>Goes down the present segment.</summary>
    protected abstract void Descend(double lambda);

    protected abstract int ColumnIn(int row);

    protected abstract int RowOfCoefficient(int column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Row, double Lambda) NextKnot()
    {
        (int row, double lambda) = Rows.NextKnot();
        return (row, double.MinNative(lambda, Lambda));
    }
}
