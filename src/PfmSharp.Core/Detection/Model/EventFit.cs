using System.Diagnostics;
using System.Runtime.InteropServices;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The least-squares fit of a growing list of events to one whitened series. Each event adds a column for each basis function.
/// </summary>
/// <remarks>
/// It is Gram–Schmidt on the products alone. With q_i the orthonormal directions so far (nuisance, the voxel's confounds, then the events'
/// columns), row i is the edge row of (W·H)ᵀq_i. A column a has the coordinates t_i = aᵀq_i, read off those rows, and the norm
/// d = √(aᵀa − Σ t_i²) outside them. Adding it gives the row ((W·H)ᵀa − Σ t_i·row_i)/d and the data's coordinate z = aᵀr/d; the RSS falls
/// by z², and the edge row of the residual r by z times the new row. The events' coordinates form the Cholesky factor L of their Gram matrix.
/// </remarks>
internal sealed class EventFit
{
    /// <summary>A column with less than this share of its energy outside the others has an amplitude that noise alone would set.</summary>
    public const double DependentShare = 1e-6;

    /// <summary>The running sums are good to about this share of the series' energy, so a smaller RSS counts as an exact fit.</summary>
    private const double ExactShare = 1e-10;

    private readonly Design design;
    private readonly int functions;
    private readonly int stride;
    private readonly AlignedArray[] rows;
    private readonly AlignedArray[] ownRows;
    private readonly double[]?[] factor;
    private readonly double[] inverseNorms;
    private readonly double[] coordinates;
    private readonly double[] data;
    private readonly double[] rss;
    private readonly Boxcar[] events;
    private readonly double[][] confounds;
    private readonly OrthonormalBasis confoundBasis = new();
    private readonly double[] scratch;
    private readonly double[] weights, direction;
    private BandedFit? settled;

    public EventFit(Design design)
    {
        this.design = design;
        functions = design.Response.Count;
        stride = design.EdgeStride;
        int columns = design.Observations + functions;
        rows = new AlignedArray[design.Nuisance.Count + design.VoxelwiseConfounds + columns];
        ownRows = new AlignedArray[rows.Length];
        coordinates = new double[rows.Length];
        factor = new double[columns][];
        inverseNorms = new double[columns];
        data = new double[columns];
        weights = new double[columns];
        direction = new double[columns];
        rss = new double[columns + 1];
        events = new Boxcar[columns];
        confounds = Array.ConvertAll(new int[design.VoxelwiseConfounds], _ => new double[design.Scans]);
        scratch = new double[design.ScratchLength];
        White = new double[design.Scans];
        Residual = new AlignedArray(design.EdgeLength);
        Whitened = design[0];
    }

    public WhitenedDesign Whitened { get; private set; }

    /// <summary>The level of the noise bank.</summary>
    public int Level { get; private set; }

    /// <summary>The whitened series outside the nuisance.</summary>
    public double[] White { get; }

    /// <summary>The edge row of the residual's products with the design.</summary>
    public AlignedArray Residual { get; }

    public int Observations { get; private set; }

    public int Count { get; private set; }

    /// <summary>The most events that leave the noise a degree of freedom.</summary>
    public int Capacity => (Observations - 1) / functions;

    public int Columns => Count * functions;

    public ReadOnlySpan<Boxcar> Events => events.AsSpan(0, Count);

    /// <summary>The edge rows of the nuisance and of the voxel's confounds.</summary>
    public ReadOnlySpan<AlignedArray> FixedRows => rows.AsSpan(0, FixedCount);

    /// <summary>The edge rows of the events' columns.</summary>
    public ReadOnlySpan<AlignedArray> EventRows => rows.AsSpan(FixedCount, Columns);

    /// <summary>z: the data's coordinates along the events' directions.</summary>
    public ReadOnlySpan<double> Data => data.AsSpan(0, Columns);

    public double EmptyRss => rss[0];

    public double Rss => Floored(rss[Columns]);

    public bool IsExact => rss[Columns] <= ExactShare * EmptyRss;

    /// <summary>The variance of the whitened noise.</summary>
    public double Variance => Rss / Math.Max(1, Observations - Columns);

    /// <summary>The restricted log-likelihood with no events, which can be compared between noise models.</summary>
    public double EmptyLikelihood { get; private set; }

    private int FixedCount { get; set; }

    /// <summary>Starts with no events.</summary>
    public void Start(VoxelSeries series, int level)
    {
        Level = level;
        Whitened = design[level];
        Whitened.NuisanceRows.CopyTo(rows, 0);
        FixedCount = Whitened.NuisanceRows.Length;
        confoundBasis.Clear();
        for (int i = 0; i < series.Confounds.Count; i++)
        {
            Whitened.Clean(series.Confounds[i], confounds[i]);
            if (confoundBasis.TryAdd(confounds[i]))
            {
                Whitened.Correlate(confounds[i], OwnRow(FixedCount++).Span, scratch);
            }
        }

        Clean(series.Values, White);
        Whitened.Correlate(White, Residual.Span, scratch);
        Observations = series.Observations;
        (Count, settled) = (0, null);
        rss[0] = Rows.Dot(White, White);
        EmptyLikelihood = Whitened.LogJacobian - confoundBasis.LogVolume - (0.5 * Observations * Math.Log(rss[0]));
    }

    /// <summary>An RSS, or the least that can be told from an exact fit.</summary>
    public double Floored(double sum) => Math.Max(sum, ExactShare * EmptyRss);

    /// <summary>Whitens a series and takes all nuisance out of it.</summary>
    public void Clean(ReadOnlySpan<double> series, Span<double> white)
    {
        Whitened.Clean(series, white);
        confoundBasis.ProjectOut(white);
    }

    /// <summary>
    /// Looks at a column without adding it: its product with the residual, its energy outside the fit (0 if the fit spans it), and its
    /// coordinates along the events' directions, which last until the next call.
    /// </summary>
    public (double Product, double Energy) Probe(Boxcar boxcar, int function, out ReadOnlySpan<double> alongEvents)
    {
        (double product, double energy) = Probe(boxcar, function, FixedCount + Columns);
        alongEvents = coordinates.AsSpan(FixedCount, Columns);
        return (product, energy);
    }

    /// <summary>Writes the coordinates of a boxcar's first function along all directions, and gives its product with the residual.</summary>
    public double Locate(Boxcar boxcar, Span<double> along)
    {
        for (int i = 0; i < along.Length; i++)
        {
            along[i] = rows[i][boxcar.End] - rows[i][boxcar.Start];
        }

        return Residual[boxcar.End] - Residual[boxcar.Start];
    }

    /// <summary>Writes the edge row of a column's products with all others, outside the nuisance.</summary>
    public void GramColumn(Boxcar boxcar, int function, Span<double> edges)
    {
        Probe(boxcar, function, FixedCount);
        Whitened.BandedColumn(boxcar, function, edges);
        Rows.Eliminate(edges, coordinates.AsSpan(0, FixedCount), rows, 1);
    }

    /// <summary>
    /// Makes these the events of a long design, all at once and in order of onset. They have no rows, so nothing can be probed or added until
    /// they are gone.
    /// </summary>
    public void Settle(IEnumerable<Boxcar> boxcars)
    {
        Boxcar[] sorted = [.. boxcars.OrderBy(boxcar => boxcar.Start).Take(Capacity)];
        Truncate(0);
        settled = sorted.Length == 0 ? null : new BandedFit(design, this, sorted);
        sorted.CopyTo(events, 0);
        Count = sorted.Length;
        rss[Columns] = rss[0] - (settled?.Explained ?? 0);
    }

    public void Add(Boxcar boxcar)
    {
        for (int b = 0; b < functions; b++)
        {
            int column = Columns + b, known = FixedCount + column;
            (double product, double energy) = Probe(boxcar, b, known);
            double inverse = inverseNorms[column] = energy > 0 ? 1 / Math.Sqrt(energy) : 0;
            coordinates.AsSpan(FixedCount, column).CopyTo(factor[column] ??= new double[column]);
            Span<double> row = OwnRow(known).Span;
            Whitened.BandedColumn(boxcar, b, row);
            Rows.Eliminate(row, coordinates.AsSpan(0, known), rows, inverse);
            double z = data[column] = product * inverse;
            Rows.Add(Residual.Span, -z, row);
            rss[column + 1] = rss[column] - (z * z);
        }

        events[Count++] = boxcar;
    }

    /// <summary>Keeps the first <paramref name="count"/> events.</summary>
    public void Truncate(int count)
    {
        Debug.Assert(settled is null || count == 0, "Settled events go all at once.");
        for (int column = Columns - 1; settled is null && column >= count * functions; column--)
        {
            Rows.Add(Residual.Span, data[column], rows[FixedCount + column].Span);
        }

        (Count, settled) = (count, null);
    }

    /// <summary>Makes these the events, keeping the work done on those at the head of both lists.</summary>
    public void Replace(ReadOnlySpan<Boxcar> boxcars)
    {
        Truncate(Events.CommonPrefixLength(boxcars));
        foreach (Boxcar boxcar in boxcars[Count..])
        {
            Add(boxcar);
        }
    }

    /// <param name="indices">Rising.</param>
    public void Remove(params ReadOnlySpan<int> indices)
    {
        var rest = new List<Boxcar>(Count);
        for (int i = 0, next = 0; i < Count; i++)
        {
            if (next < indices.Length && indices[next] == i)
            {
                next++;
            }
            else
            {
                rest.Add(events[i]);
            }
        }

        if (settled is null)
        {
            Replace(CollectionsMarshal.AsSpan(rest));
        }
        else
        {
            Settle(rest);
        }
    }

    /// <summary>
    /// Removes the event that is worst by some measure, if that is above 0; among settled events, also the worst of each other neighbourhood.
    /// </summary>
    public bool RemoveWorst(Func<int, double> badness)
    {
        double[] values = [.. Enumerable.Range(0, Count).Select(badness)];
        bool IsWorst(int i)
        {
            for (int step = -1; step <= 1; step += 2)
            {
                for (int j = i + step; j >= 0 && j < Count && (settled is null || j == i + step || AreNear(i, j)); j += step)
                {
                    if (values[j] > values[i] || (values[j] == values[i] && j < i))
                    {
                        return false;
                    }
                }
            }

            return true;
        }

        int[] worst = [.. Enumerable.Range(0, Count).Where(i => values[i] > 0 && IsWorst(i))];
        if (worst.Length > 0)
        {
            Remove(worst);
        }

        return worst.Length > 0;
    }

    /// <summary>Removes the event of lowest amplitude until all are above 0. True if it removed any.</summary>
    public bool DropNegative()
    {
        int count = Count;
        while (CountRising() < Count)
        {
            RemoveWorst(i => double.Epsilon - weights[i * functions]);
        }

        return Count < count;
    }

    /// <summary>How many events have an amplitude above 0.</summary>
    public int CountRising()
    {
        SolveWeights();
        return Enumerable.Range(0, Count).Count(i => weights[i * functions] > 0);
    }

    /// <summary>Solves Lᵀx = z for the weights, event by event and function by function. A column that the others span gets 0.</summary>
    public ReadOnlySpan<double> SolveWeights()
    {
        (settled is null ? Data : settled.Weights).CopyTo(weights);
        for (int column = Columns - 1; settled is null && column >= 0; column--)
        {
            weights[column] *= inverseNorms[column];
            Rows.Add(weights.AsSpan(0, column), -weights[column], factor[column]);
        }

        return weights.AsSpan(0, Columns);
    }

    /// <summary>
    /// Writes w = L⁻¹·e for one column. It points along what that column alone adds to the fit; w·z is the column's weight, and w·w the
    /// weight's variance over the noise's.
    /// </summary>
    public void OwnDirection(int column, Span<double> direction)
    {
        direction[..column].Clear();
        direction[column] = inverseNorms[column];
        for (int i = column + 1; i < Columns; i++)
        {
            direction[i] = -inverseNorms[i] * Rows.Dot(direction[column..i], factor[i].AsSpan(column));
        }
    }

    /// <summary>That of one column's weight, over the noise's.</summary>
    public double WeightVariance(int column)
    {
        if (settled is not null)
        {
            return settled.Variances[column];
        }

        OwnDirection(column, direction);
        return Rows.Dot(direction.AsSpan(0, Columns), direction);
    }

    /// <summary>Adds to a series the response to the events, times <paramref name="scale"/>.</summary>
    public void AddResponse(Span<double> series, double scale)
    {
        SolveWeights();
        Span<double> scaled = scratch.AsSpan(0, functions);
        for (int i = 0; i < Count; i++)
        {
            weights.AsSpan(i * functions, functions).CopyTo(scaled);
            Rows.Scale(scaled, scale);
            design.Response.AddTo(series, design.Layout, events[i], scaled);
        }
    }

    private (double Product, double Energy) Probe(Boxcar boxcar, int function, int known)
    {
        int start = (function * stride) + boxcar.Start, end = (function * stride) + boxcar.End;
        double full = Whitened.Gram(function, function).Product(boxcar, boxcar), energy = full;
        for (int i = 0; i < known; i++)
        {
            double coordinate = coordinates[i] = rows[i][end] - rows[i][start];
            energy -= coordinate * coordinate;
        }

        return (Residual[end] - Residual[start], energy > DependentShare * Math.Max(full, design.Response.Energy) ? energy : 0);
    }

    private bool AreNear(int first, int second) => Math.Abs(events[first].Start - events[second].Start) < design.Response.Length;

    private AlignedArray OwnRow(int index)
    {
        if (ownRows[index].Length == 0)
        {
            ownRows[index] = new AlignedArray(design.EdgeLength);
        }

        return rows[index] = ownRows[index];
    }
}
