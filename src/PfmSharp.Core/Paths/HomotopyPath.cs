using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Follows the solutions x(λ) of a sparse regression from λ = max |c| down to 0, one knot at a time, given only G = AᵀA, c = Aᵀy and yᵀy.
/// A path is one thread's scratch space, and is started again for each series.
/// </summary>
internal abstract unsafe class HomotopyPath
{
    /// <summary>Against yᵀy. The RSS is a difference of sums of that size, so less than this is rounding; the floor keeps its logarithm finite.</summary>
    private const double LeastRssShare = 1e-13;

    /// <summary>Against λ. A shorter step is a tie: it changes the active set and not the solution.</summary>
    private const double TieShare = 1e-12;

    private readonly double[] correlations;
    private readonly int[] members;
    private readonly AlignedArray mismatch;

    protected HomotopyPath(int capacity, VectorWidth width)
    {
        Kernels = PathKernels.For(width);
        Rows = new BasicVariables(capacity, Kernels);
        Active = new ColumnSet(capacity);
        Support = new ColumnSet(capacity);
        correlations = new double[capacity];
        members = new int[capacity];
        mismatch = new AlignedArray(capacity);
    }

    /// <summary>The number of the present knot; knot 0 is x = 0.</summary>
    public int Step { get; private set; }

    public double Lambda { get; private set; }

    /// <summary>‖y − A·x‖² of the path's own, shrunken, solution.</summary>
    public double Rss { get; private set; }

    /// <summary>The columns whose coefficient is not 0 at this knot.</summary>
    public ColumnSet Support { get; }

    /// <summary>The size of the model that a criterion counts.</summary>
    public abstract int Df { get; }

    /// <summary>Whether the path ended early because rounding made its next step untrustworthy.</summary>
    public bool Stalled { get; private set; }

    public int Repairs;

    protected PathKernels Kernels { get; }

    protected BasicVariables Rows { get; }

    /// <summary>The columns whose coefficient was free during the last step.</summary>
    protected ColumnSet Active { get; }

    protected IGram Gram { get; private set; } = null!;

    protected ReadOnlySpan<double> Correlations => correlations.AsSpan(0, Gram.Size);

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
        products[..gram.Size].CopyTo(correlations);
        Gram = gram;
        Rss = Energy = energy;
        double scale = 0;
        foreach (double product in Correlations)
        {
            scale = double.MaxNative(scale, Math.Abs(product));
        }

        Lambda = Scale = scale;
        Step = 0;
        Stalled = false;
        Active.Clear();
        Support.Clear();
        Reset();
        (KnotRow, Lambda) = scale > 0 ? Rows.NextKnot() : (0, 0);
    }

    /// <summary>Goes to the next knot. At the end of the path it gives false, and λ, the RSS and the support stay those of the last knot.</summary>
    public bool Advance()
    {
        if (Lambda == 0 || Stalled)
        {
            return false;
        }

        if (!Pivot())
        {
            Stalled = true;
            return false;
        }

        (int row, double lambda) = Rows.NextKnot();
        lambda = double.MinNative(lambda, Lambda);
        if (lambda < Lambda * (1 - TieShare))
        {
            Support.CopyFrom(Active);
        }

        if (lambda > 0 && Rows.HoldsCoefficient(row))
        {
            Support.Remove(ColumnIn(row));
        }

        Rss = AboveRounding(RssAt(lambda));
        (KnotRow, Lambda) = (row, lambda);
        Step++;
        return true;
    }

    /// <summary>A coefficient at any λ from the knot before to this one.</summary>
    public double Coefficient(int column, double lambda) => Active.Contains(column) ? Rows.Value(RowOfCoefficient(column), lambda) : 0;

    /// <summary>The largest error in r = c − G·x as the rows have it.</summary>
    public double Drift(double lambda)
    {
        Correlations.CopyTo(mismatch.Span);
        foreach (int column in ActiveColumns())
        {
            ReadOnlySpan<double> entries = Gram.Column(column, out int firstRow);
            fixed (double* source = entries)
            {
                Kernels.AddScaled(mismatch.Start + firstRow, source, entries.Length, -Rows.Value(RowOfCoefficient(column), lambda));
            }
        }

        double worst = 0;
        for (int column = 0, size = Gram.Size; column < size; column++)
        {
            worst = Math.Max(worst, Math.Abs(mismatch[column] - Correlation(column, lambda)));
        }

        return worst;
    }

    protected Span<int> ActiveColumns() => Active.List(members);

    protected double AboveRounding(double rss) => double.MaxNative(rss, LeastRssShare * Energy);

    /// <summary>Returns the tableau and the rows to x = 0, at the present λ.</summary>
    protected abstract void Reset();

    /// <summary>Changes the basis at <see cref="KnotRow"/>; false, with nothing changed, if no sound pivot exists.</summary>
    protected abstract bool Pivot();

    /// <summary>The RSS further down the present segment.</summary>
    protected abstract double RssAt(double lambda);

    protected abstract int ColumnIn(int row);

    protected abstract int RowOfCoefficient(int column);

    protected abstract double Correlation(int column, double lambda);
}
