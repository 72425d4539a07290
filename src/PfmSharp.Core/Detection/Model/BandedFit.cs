using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>The least-squares weights of many events at once, in a time that grows only with their number.</summary>
/// <remarks>
/// In order of onset the events' Gram matrix G is banded, and taking out the nuisance subtracts Z·Zᵀ, where Z holds their coordinates along
/// it. By Woodbury's identity, with V = G⁻¹Z and S = I − ZᵀV, (G − Z·Zᵀ)⁻¹ = G⁻¹ + V·S⁻¹·Vᵀ.
/// </remarks>
internal sealed class BandedFit
{
    private readonly BandedCholesky gram, border;

    // V, column by column.
    private readonly double[][] solved;
    private double[]? variances;

    /// <param name="design">The response.</param>
    /// <param name="fit">Without events: it gives the noise model, the nuisance and the data.</param>
    /// <param name="events">In order of onset.</param>
    public BandedFit(Design design, EventFit fit, Boxcar[] events)
    {
        int functions = design.Response.Count, reach = design.Response.Length + fit.Whitened.Whitener.Order, size = events.Length * functions;
        double[] Products(AlignedArray edges)
        {
            var products = new double[size];
            for (int column = 0; column < size; column++)
            {
                (Boxcar boxcar, int offset) = (events[column / functions], column % functions * design.EdgeStride);
                products[column] = edges[offset + boxcar.End] - edges[offset + boxcar.Start];
            }

            return products;
        }

        int first = 0;
        int FirstColumn(int column)
        {
            while (events[first].End + reach <= events[column / functions].Start)
            {
                first++;
            }

            return first * functions;
        }

        WhitenedDesign whitened = fit.Whitened;
        gram = new BandedCholesky(
            size,
            FirstColumn,
            (i, j) => whitened.Gram(i % functions, j % functions).Product(events[i / functions], events[j / functions]),
            diagonal => EventFit.DependentShare * Math.Max(diagonal, design.Response.Energy));
        double[][] coordinates = Array.ConvertAll(fit.FixedRows.ToArray(), Products);
        solved = Array.ConvertAll(coordinates, Solved);
        border = new BandedCholesky(solved.Length, _ => 0, (i, j) => (i == j ? 1 : 0) - Rows.Dot(coordinates[i], solved[j]), _ => EventFit.DependentShare);

        double[] data = Products(fit.Residual), along = Array.ConvertAll(solved, column => Rows.Dot(column, data));
        Weights = Solved(data);
        border.Solve(along);
        for (int i = 0; i < along.Length; i++)
        {
            Rows.Add(Weights, along[i], solved[i]);
        }

        Explained = Rows.Dot(Weights, data);
    }

    /// <summary>Event by event and function by function. A column that the earlier ones span gets 0.</summary>
    public double[] Weights { get; }

    /// <summary>How far the events lower the RSS.</summary>
    public double Explained { get; }

    /// <summary>Each weight's variance over the noise's.</summary>
    public double[] Variances => variances ??= MeasureVariances();

    private double[] Solved(double[] values)
    {
        double[] solution = [.. values];
        gram.Solve(solution);
        return solution;
    }

    private double[] MeasureVariances()
    {
        double[] diagonal = gram.InverseDiagonal();
        double[][] halves = Array.ConvertAll(solved, column => column.ToArray());
        border.SolveLower(halves);
        foreach (double[] half in halves)
        {
            Rows.Multiply(half, half);
            Rows.Add(diagonal, 1, half);
        }

        return diagonal;
    }
}
