using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// H on a subset of its rows. It is not whitened: that makes noise choose the same scans in more subsets, and so raises the threshold.
/// Threads share it. For spikes it has no nuisance, which keeps its Gram matrix banded. Steps are so like drift
/// that the shared nuisance must be fitted with them again, and their Gram matrix is dense in any case.
/// </summary>
internal sealed class SubsetDesign
{
    private readonly Design bare;
    private readonly PathColumns columns;

    // Columns of one width, end to end, so that finding one reads no memory that is out of the cache.
    private readonly double[]? band;
    private readonly int[] firstRows = [];
    private readonly int width;

    /// <param name="problem">The model.</param>
    /// <param name="bare">Its design without nuisance.</param>
    /// <param name="subset">The rows.</param>
    public SubsetDesign(DetectionProblem problem, Design bare, bool[] subset)
    {
        this.bare = bare;
        columns = new PathColumns(problem);
        Design = new WhitenedDesign(problem.Settings.Model == ActivityModel.Spike ? bare : problem.Design, phi: 0, subset);
        if (problem.Settings.Model == ActivityModel.Spike)
        {
            // From a design of its own, whose running sums are then freed.
            var source = new WhitenedDesign(bare, phi: 0, subset);
            width = Math.Min(bare.Scans, (2 * bare.Response.Length) + 1) * columns.Functions;
            firstRows = [.. Enumerable.Range(0, columns.Count).Select(column => FirstRow(column / columns.Functions))];
            band = new double[checked(columns.Count * width)];
            for (int column = 0; column < columns.Count; column++)
            {
                FillBand(source, column);
            }
        }
    }

    public WhitenedDesign Design { get; }

    /// <summary>The subsets' bands together outgrow the cache, and a path would wait for each column as it came to it.</summary>
    public void Prefetch()
    {
        for (int i = 0; i < band?.Length; i += Cache.LineBytes / sizeof(double))
        {
            Cache.Prefetch(ref band[i]);
        }
    }

    private int FirstRow(int scan) => Math.Clamp((scan - bare.Response.Length) * columns.Functions, 0, columns.Count - width);

    private void FillBand(WhitenedDesign source, int column)
    {
        int functions = columns.Functions, scan = column / functions;
        for (int i = 0, row = firstRows[column]; i < width; i++, row++)
        {
            band![(column * width) + i] = source.Gram(column % functions, row % functions).Product(Boxcar.Spike(scan), Boxcar.Spike(row / functions));
        }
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
                firstRow = Subset.firstRows[column];
                return band.AsSpan(column * Subset.width, Subset.width);
            }

            firstRow = 0;
            Subset.Design.ProjectedColumn(columns.BoxcarAt(column / columns.Functions), column % columns.Functions, edges);
            columns.Gather(edges, products);
            return products;
        }
    }
}
