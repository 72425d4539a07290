using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Paths;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>W·H on a subset of its rows, with no nuisance, so that the Gram matrix of spikes stays banded. Threads share it.</summary>
internal sealed class SubsetDesign
{
    private readonly Design bare;
    private readonly PathColumns columns;
    private readonly double[][]? band;

    /// <param name="problem">The model.</param>
    /// <param name="bare">Its design without nuisance.</param>
    /// <param name="level">The level of the AR grid.</param>
    /// <param name="subset">The rows.</param>
    public SubsetDesign(DetectionProblem problem, Design bare, int level, bool[] subset)
    {
        this.bare = bare;
        columns = new PathColumns(problem);
        Whitened = new WhitenedDesign(bare, Design.PhiOf(level), subset);
        if (problem.Settings.Model == ActivityModel.Spike)
        {
            // From a design of its own, whose running sums are then freed.
            var source = new WhitenedDesign(bare, Design.PhiOf(level), subset);
            band = new double[columns.Count][];
            for (int column = 0; column < band.Length; column++)
            {
                band[column] = BandOf(source, column);
            }
        }
    }

    public WhitenedDesign Whitened { get; }

    private int FirstRow(int column) => Math.Max(0, (column / columns.Functions) - bare.Response.Length) * columns.Functions;

    private double[] BandOf(WhitenedDesign source, int column)
    {
        int functions = columns.Functions, scan = column / functions, first = FirstRow(column);
        var entries = new double[(Math.Min(bare.Scans, scan + bare.Response.Length + 1) * functions) - first];
        for (int row = first; row < first + entries.Length; row++)
        {
            entries[row - first] = source.Gram(column % functions, row % functions).Product(Boxcar.Spike(scan), Boxcar.Spike(row / functions));
        }

        return entries;
    }

    /// <summary>One thread's view of the Gram matrix of one subset at a time.</summary>
    public sealed class Gram(DetectionProblem problem) : IGram
    {
        private readonly PathColumns columns = new(problem);
        private readonly double[] edges = new double[problem.Design.EdgeLength];
        private readonly double[] products = new double[new PathColumns(problem).Count];

        public SubsetDesign Subset { get; set; } = null!;

        public int Size => products.Length;

        public ReadOnlySpan<double> Column(int column, out int firstRow)
        {
            if (Subset.band is { } band)
            {
                firstRow = Subset.FirstRow(column);
                return band[column];
            }

            firstRow = 0;
            Subset.Whitened.BandedColumn(columns.BoxcarAt(column / columns.Functions), column % columns.Functions, edges);
            columns.Gather(edges, products);
            return products;
        }
    }
}
