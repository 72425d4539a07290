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
    private const double TieShare = 1e-14;

    /// <summary>
    /// Against max |c|. A knot whose equations hold to this is exact for data that differ from the given ones by less than float32 can show.
    /// A smaller λ cannot be told from 0, and ends the path.
    /// </summary>
    private const double TrustedShare = 1e-9;

    private readonly double[] correlations;
    private readonly int[] listed;
    private readonly AlignedArray mismatch;
    private bool checksEveryKnot;

    protected HomotopyPath(int capacity, VectorWidth width)
    {
        Kernels = PathKernels.For(width);
        Rows = new BasicVariables(capacity, Kernels);
        Active = new ColumnSet(capacity);
        Support = new ColumnSet(capacity);
        correlations = new double[capacity];
        listed = new int[capacity];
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
    protected int KnotRow { get; set; }

    /// <summary>Goes to knot 0.</summary>
    /// <param name="gram">G, which must not change while the path is followed.</param>
    /// <param name="products">c.</param>
    /// <param name="energy">yᵀy.</param>
    /// <param name="checkEveryKnot">Whether to stall before the first knot that is not sound. It makes a step cost O(P).</param>
    public void Start(IGram gram, ReadOnlySpan<double> products, double energy, bool checkEveryKnot = false)
    {
        checksEveryKnot = checkEveryKnot;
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
        if (Lambda <= TrustedShare * Scale || Stalled)
        {
            return false;
        }

        if (!Tidy() || !Pivot())
        {
            Stalled = true;
            return false;
        }

        (int row, double lambda) = Rows.NextKnot();
        lambda = double.MinNative(lambda, Lambda);
        double rss = AboveRounding(RssAt(lambda));
        if (checksEveryKnot && !IsSoundAt(lambda, rss))
        {
            Stalled = true;
            return false;
        }

        if (lambda < Lambda * (1 - TieShare))
        {
            Support.CopyFrom(Active);
        }

        if (lambda > 0 && Rows.HoldsCoefficient(row))
        {
            Support.Set(ColumnIn(row), false);
        }

        (KnotRow, Lambda, Rss) = (row, lambda, rss);
        Step++;
        return true;
    }

    /// <summary>A coefficient at any λ from the knot before to this one.</summary>
    public double Coefficient(int column, double lambda) => Active.Contains(column) ? Rows.Value(RowOfCoefficient(column), lambda) : 0;

    /// <summary>
    /// Whether r = c − G·x and RSS = yᵀy − xᵀ(c + r) still hold at this knot. Rounding that enters them stays there, so one call at the end vouches for the whole
    /// path; if it fails, start again and check every knot.
    /// </summary>
    public bool IsSound() => IsSoundAt(Lambda, Rss);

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

    protected Span<int> ActiveColumns() => Active.List(listed);

    protected double AboveRounding(double rss) => double.MaxNative(rss, LeastRssShare * Energy);

    /// <summary>Returns the tableau and the rows to x = 0, at the present λ.</summary>
    protected abstract void Reset();

    /// <summary>Makes the tableau again if that will save time; false if the basis has become singular to rounding.</summary>
    protected abstract bool Tidy();

    /// <summary>Changes the basis at <see cref="KnotRow"/>; false, with nothing changed, if no sound pivot exists.</summary>
    protected abstract bool Pivot();

    /// <summary>The RSS further down the present segment.</summary>
    protected abstract double RssAt(double lambda);

    protected abstract int ColumnIn(int row);

    protected abstract int RowOfCoefficient(int column);

    protected abstract double Correlation(int column, double lambda);

    private bool IsSoundAt(double lambda, double rss)
    {
        Correlations.CopyTo(mismatch.Span);
        Span<int> active = ActiveColumns();
        foreach (int column in active)
        {
            ReadOnlySpan<double> entries = Gram.Column(column, out int firstRow);
            fixed (double* source = entries)
            {
                Kernels.AddScaled(mismatch.Start + firstRow, source, entries.Length, -Rows.Value(RowOfCoefficient(column), lambda));
            }
        }

        double explained = 0;
        foreach (int column in active)
        {
            explained += Rows.Value(RowOfCoefficient(column), lambda) * (correlations[column] + mismatch[column]);
        }

        bool sound = Math.Abs(Energy - explained - rss) <= TrustedShare * Energy;
        double tolerance = TrustedShare * Scale;
        for (int column = 0, size = Gram.Size; column < size; column++)
        {
            sound &= Math.Abs(mismatch[column] - Correlation(column, lambda)) <= tolerance;
        }

        return sound;
    }
}
