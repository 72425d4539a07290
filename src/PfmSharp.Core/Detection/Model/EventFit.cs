using System.Runtime.InteropServices;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The generalised least-squares fit of some events to one series. Each event has a column for each basis function.
/// One thread uses it.
/// </summary>
/// <remarks>
/// With A the whitened responses in order of onset, Q the orthonormal whitened nuisance and z the whitened series
/// outside it, the normal equations are
///     [AᵀA  AᵀQ] [a]   [Aᵀz]
///     [QᵀA   I ] [u] = [ 0 ],      RSS = zᵀz − aᵀAᵀz.
/// AᵀA is banded and the rest is its border, so a fit takes a time in proportion to the number of events. Every
/// product is a difference of running sums: see <see cref="WhitenedDesign"/>.
/// </remarks>
internal sealed class EventFit(Design design)
{
    /// <summary>A column with less than this share of its energy outside the others has no amplitude.</summary>
    public const double DependentShare = 1e-6;

    /// <summary>The running sums are good to this share of the energy, so a smaller RSS is an exact fit.</summary>
    private const double ExactShare = 1e-10;

    private readonly int functions = design.Response.Count, stride = design.EdgeStride;
    private readonly List<Boxcar> events = [];
    private readonly List<double[]> nuisanceRows = [];
    private readonly double[][] confounds = Rows.Matrix(design.VoxelwiseConfounds, design.Scans);
    private readonly double[][] confoundRows = Rows.Matrix(design.VoxelwiseConfounds, design.EdgeLength);
    private readonly OrthonormalBasis confoundBasis = new();
    private readonly BandedCholesky factor = new();
    private readonly double[] scratch = new double[design.ScratchLength], residual = new double[design.EdgeLength];
    private readonly double[] solution = new double[MostUnknowns(design)], variances = new double[MostUnknowns(design)];
    private double[] border = [];
    private bool hasResidual, hasVariances;

    public Design Design => design;

    public WhitenedDesign Whitened { get; private set; } = null!;

    /// <summary>The level of the noise bank.</summary>
    public int Level { get; private set; }

    /// <summary>z.</summary>
    public double[] White { get; } = new double[design.Scans];

    /// <summary>The edge row of z's products with the design.</summary>
    public double[] Data { get; } = new double[design.EdgeLength];

    public int Observations { get; private set; }

    /// <summary>In order of onset.</summary>
    public ReadOnlySpan<Boxcar> Events => CollectionsMarshal.AsSpan(events);

    public int Count => events.Count;

    /// <summary>The most events that leave the noise a degree of freedom.</summary>
    public int Capacity => (Observations - 1) / functions;

    public int Df => Observations - (Count * functions);

    public double EmptyRss { get; private set; }

    public double Rss { get; private set; }

    public bool IsExact => Rss <= ExactShare * EmptyRss;

    /// <summary>The variance of the whitened noise.</summary>
    public double Variance => Rss / Math.Max(1, Df);

    /// <summary>The restricted log-likelihood with no events, which can be compared between levels.</summary>
    public double EmptyLikelihood { get; private set; }

    /// <summary>The same with the events.</summary>
    public double Likelihood => EmptyLikelihood + (0.5 * Observations * Math.Log(EmptyRss / Rss));

    /// <summary>The edge row of the residual's products with the design.</summary>
    public double[] Residual => hasResidual ? residual : CorrelateResidual();

    /// <summary>Starts on a series, with no events.</summary>
    public void Start(VoxelSeries series, int level) => Start(series, level, series.Values);

    /// <summary>The same for other values, with the nuisance of that series.</summary>
    public void Start(VoxelSeries series, int level, ReadOnlySpan<double> values)
    {
        Level = level;
        WhitenedDesign whitened = Whitened = design[level];
        nuisanceRows.Clear();
        nuisanceRows.AddRange(whitened.NuisanceRows);
        confoundBasis.Clear();
        for (int i = 0; i < series.Confounds.Count; i++)
        {
            whitened.Clean(series.Confounds[i], confounds[i]);
            if (confoundBasis.TryAdd(confounds[i]))
            {
                whitened.Correlate(confounds[i], confoundRows[i], scratch);
                nuisanceRows.Add(confoundRows[i]);
            }
        }

        Clean(values, White);
        whitened.Correlate(White, Data, scratch);
        Observations = series.Observations;
        EmptyRss = Rows.Dot(White, White);
        EmptyLikelihood = whitened.LogJacobian - confoundBasis.LogVolume - (0.5 * Observations * Math.Log(EmptyRss));
        Set([]);
    }

    /// <summary>Fits these events, which are in order of onset and do not overlap.</summary>
    public void Set(ReadOnlySpan<Boxcar> boxcars)
    {
        events.Clear();
        events.AddRange(boxcars[..Math.Min(boxcars.Length, Capacity)]);
        hasResidual = hasVariances = false;
        Rss = EmptyRss;
        if (Count == 0)
        {
            return;
        }

        Factor();
        int columns = Count * functions;
        Span<double> products = variances.AsSpan(0, columns);
        Gather(Data, products);
        products.CopyTo(solution);
        solution.AsSpan(columns, nuisanceRows.Count).Clear();
        factor.Solve(solution);
        Rss = Floored(EmptyRss - Rows.Dot(products, solution));
    }

    /// <summary>An RSS, or the least that can be told from an exact fit.</summary>
    public double Floored(double sum) => Math.Max(sum, ExactShare * EmptyRss);

    /// <summary>An event's weight for each basis function.</summary>
    public ReadOnlySpan<double> Weights(int index) => solution.AsSpan(index * functions, functions);

    /// <summary>The weight of the first function; 0 if the other columns span it.</summary>
    public double Amplitude(int index) => solution[index * functions];

    /// <summary>That of a weight, over the noise's.</summary>
    public double WeightVariance(int index, int function = 0)
    {
        if (!hasVariances)
        {
            factor.InverseDiagonal(variances);
            hasVariances = true;
        }

        return variances[(index * functions) + function];
    }

    /// <summary>How far the RSS would rise without an event.</summary>
    public double Explained(int index)
    {
        double sum = 0;
        for (int b = 0; b < functions; b++)
        {
            double weight = solution[(index * functions) + b];
            sum += weight == 0 ? 0 : weight * weight / WeightVariance(index, b);
        }

        return sum;
    }

    /// <summary>Whitens a series and takes all nuisance out of it.</summary>
    public void Clean(ReadOnlySpan<double> series, Span<double> white)
    {
        Whitened.Clean(series, white);
        confoundBasis.ProjectOut(white);
    }

    /// <summary>That of a column outside the nuisance; 0 if the nuisance spans it.</summary>
    public double Energy(Boxcar boxcar, int function = 0)
    {
        double full = Whitened.Gram(function, function).Product(boxcar, boxcar), energy = full;
        foreach (double[] row in nuisanceRows)
        {
            double coordinate = boxcar.Of(row, function * stride);
            energy -= coordinate * coordinate;
        }

        return energy > LeastEnergy(full) ? energy : 0;
    }

    /// <summary>Writes the edge row of a column's products with all others, outside the nuisance.</summary>
    public void GramColumn(Boxcar boxcar, int function, Span<double> edges) =>
        Whitened.ProjectedColumn(boxcar, function, edges, CollectionsMarshal.AsSpan(nuisanceRows));

    /// <summary>Removes the event that is worst by some measure, if that is above 0.</summary>
    public bool RemoveWorst(Func<int, double> badness)
    {
        int worst = Enumerable.Range(0, Count).DefaultIfEmpty(-1).MaxBy(i => i < 0 ? 0 : badness(i));
        if (worst < 0 || !(badness(worst) > 0))
        {
            return false;
        }

        Set([.. Events[..worst], .. Events[(worst + 1)..]]);
        return true;
    }

    /// <summary>Removes the event of lowest amplitude until all are above 0.</summary>
    public void DropNegative()
    {
        while (RemoveWorst(i => double.Epsilon - Amplitude(i)))
        {
        }
    }

    /// <summary>Adds to a series the response to the events, times <paramref name="scale"/>.</summary>
    public void AddResponse(Span<double> series, double scale)
    {
        Span<double> scaled = scratch.AsSpan(0, functions);
        for (int i = 0; i < Count; i++)
        {
            Weights(i).CopyTo(scaled);
            Rows.Scale(scaled, scale);
            design.Response.AddTo(series, design.Layout, events[i], scaled);
        }
    }

    private static int MostUnknowns(Design design) =>
        Math.Max(0, design.Observations) + design.Nuisance.Count + design.VoxelwiseConfounds;

    private double LeastEnergy(double full) => DependentShare * Math.Max(full, design.Response.Energy);

    private void Gather(double[] edges, Span<double> products, int step = 1)
    {
        int at = 0;
        foreach (Boxcar boxcar in Events)
        {
            for (int offset = 0; offset < functions * stride; offset += stride, at += step)
            {
                products[at] = boxcar.Of(edges, offset);
            }
        }
    }

    private void Factor()
    {
        WhitenedDesign whitened = Whitened;
        factor.Clear();
        for (int i = 0, first = 0; i < Count; i++)
        {
            while (events[first].End + whitened.Reach <= events[i].Start)
            {
                first++;
            }

            for (int b = 0; b < functions; b++)
            {
                Span<double> row = factor.NextRow(first * functions);
                for (int other = 0; other < functions; other++)
                {
                    SummedGram gram = whitened.Gram(b, other);
                    for (int j = first, at = other; at < row.Length; j++, at += functions)
                    {
                        row[at] = gram.Product(events[i], events[j]);
                    }
                }

                factor.Eliminate(LeastEnergy(row[^1]));
            }
        }

        int width = BandedCholesky.BorderStride(nuisanceRows.Count);
        border = border.Length < factor.Size * width ? new double[2 * factor.Size * width] : border;
        Array.Clear(border, 0, factor.Size * width);
        for (int row = 0; row < nuisanceRows.Count; row++)
        {
            Gather(nuisanceRows[row], border.AsSpan(row), width);
        }

        factor.AddBorder(border, nuisanceRows.Count, DependentShare);
    }

    private double[] CorrelateResidual()
    {
        // The products are summed scan by scan, and only then into edges, so that an event touches only its band.
        Span<double> products = scratch.AsSpan(0, design.Scans);
        for (int b = 0; b < functions; b++)
        {
            products.Clear();
            for (int other = 0; other < functions; other++)
            {
                SummedGram gram = Whitened.Gram(other, b);
                for (int i = 0; i < Count; i++)
                {
                    gram.AddProducts(events[i], -solution[(i * functions) + other], products);
                }
            }

            Rows.RunningSums(products, residual.AsSpan(b * stride, stride));
        }

        Rows.Add(residual, 1, Data);
        Span<double> nuisance = solution.AsSpan(Count * functions, Count > 0 ? nuisanceRows.Count : 0);
        Rows.Subtract(residual, nuisance, CollectionsMarshal.AsSpan(nuisanceRows));

        hasResidual = true;
        return residual;
    }
}
