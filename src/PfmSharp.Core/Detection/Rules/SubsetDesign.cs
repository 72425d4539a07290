using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// H on a subset of its rows. It is not whitened: that makes noise choose the same scans in more subsets, and so raises
/// the threshold. Threads share it. For spikes it has no nuisance, which keeps its Gram matrix banded. Steps are so
/// like drift that the shared nuisance must be fitted with them again, and their Gram matrix is dense in any case.
/// </summary>
internal sealed class SubsetDesign
{
    private readonly Design design;
    private readonly PathColumns columns;

    // Columns of one width, end to end, so that finding one reads no memory that is out of the cache.
    private readonly double[]? band;
    private readonly int[] firstRows = [];
    private readonly int width;

    /// <param name="design">That of the model, which for spikes has no nuisance.</param>
    /// <param name="settings">The model.</param>
    /// <param name="subset">The rows.</param>
    public SubsetDesign(Design design, DetectionSettings settings, bool[] subset)
    {
        this.design = design;
        columns = new PathColumns(design, settings);
        Design = new WhitenedDesign(design, NoiseModel.White, subset);
        if (settings.Model == ActivityModel.Spike)
        {
            // From a design of its own, whose running sums are then freed.
            var source = new WhitenedDesign(design, NoiseModel.White, subset);
            width = Math.Min(design.Scans, (2 * design.Response.Length) + 1) * columns.Functions;
            firstRows = [.. Enumerable.Range(0, columns.Count).Select(column => FirstRow(column / columns.Functions))];
            band = new double[checked(columns.Count * width)];
            for (int column = 0; column < columns.Count; column++)
            {
                FillBand(source, column);
            }
        }
    }

    public WhitenedDesign Design { get; }

    /// <summary>
    /// The subsets' bands together outgrow the cache, and a path would wait for each column as it came to it.
    /// </summary>
    public void Prefetch()
    {
        for (int i = 0; i < band?.Length; i += Cache.LineBytes / sizeof(double))
        {
            Cache.Prefetch(ref band[i]);
        }
    }

    private int FirstRow(int scan) =>
        Math.Clamp((scan - design.Response.Length) * columns.Functions, 0, columns.Count - width);

    private void FillBand(WhitenedDesign source, int column)
    {
        int functions = columns.Functions, scan = column / functions;
        for (int i = 0, row = firstRows[column]; i < width; i++, row++)
        {
            band![(column * width) + i] = source.Gram(column % functions, row % functions)
                .Product(Boxcar.Spike(scan), Boxcar.Spike(row / functions));
        }
    }

    /// <summary>One thread's view of the Gram matrix of one subset at a time.</summary>
    public sealed class Gram(Design design, DetectionSettings settings) : IGram
    {
        private readonly PathColumns columns = new(design, settings);
        private readonly double[] edges = new double[design.EdgeLength];
        private readonly double[] products = new double[design.Scans * design.Response.Count];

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
            Subset.Design.ProjectedColumn(columns.BoxcarAt(column / columns.Functions), column % columns.Functions,
                edges, Subset.Design.NuisanceRows);
            columns.Gather(edges, products);
            return products;
        }
    }
}
