using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>What all voxels have in common: the scans, the response and the nuisance, whitened on demand for each AR coefficient of a grid.</summary>
internal sealed class Design
{
    /// <summary>The grid's spacing is 1 over this: rounding to it changes a t statistic by under 3 %.</summary>
    public const int LevelsPerUnit = 20;

    public const double HighestPhi = 0.95;

    /// <summary>With fewer degrees of freedom than this the noise level is a guess.</summary>
    public const int FewestObservations = 10;

    public static readonly int Levels = LevelOf(HighestPhi) + 1;

    private readonly WhitenedDesign?[] whitened = new WhitenedDesign?[Levels];
    private readonly List<int> dependentColumns = [];

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="response">The response to an event.</param>
    /// <param name="nuisance">Columns that are fitted with no penalty, drifts first. Those that earlier ones span are left out.</param>
    /// <param name="voxelwiseConfounds">How many more such columns each voxel brings.</param>
    public Design(ScanLayout layout, Response response, IEnumerable<double[]> nuisance, int voxelwiseConfounds = 0)
    {
        Layout = layout;
        Response = response;
        VoxelwiseConfounds = voxelwiseConfounds;
        foreach ((int index, double[] given) in nuisance.Index())
        {
            double[] column = [.. given];
            layout.ClearCensored(column);
            if (!Nuisance.TryAdd(column))
            {
                dependentColumns.Add(index);
            }
        }
    }

    public ScanLayout Layout { get; }

    public Response Response { get; }

    public OrthonormalBasis Nuisance { get; } = new();

    /// <summary>The places, among the nuisance columns as given, of those that were left out.</summary>
    public IReadOnlyList<int> DependentColumns => dependentColumns;

    public int VoxelwiseConfounds { get; }

    public int Scans => Layout.Scans;

    /// <summary>n: the kept scans less the rank of the shared nuisance.</summary>
    public int Observations => Layout.KeptCount - Nuisance.Count;

    /// <summary>The room for one function in an edge row: N + 1 edges, and a vector more, which loops over boxcars read past the end.</summary>
    public int EdgeStride => Rows.Padded(Scans + 1) + Rows.Lanes;

    public int EdgeLength => EdgeStride * Response.Count;

    public int ScratchLength => (2 * Scans) + Response.Length;

    public WhitenedDesign this[int level] => Volatile.Read(ref whitened[level]) ?? Whiten(level);

    /// <summary>The level of the grid nearest to <paramref name="phi"/>.</summary>
    public static int LevelOf(double phi) => (int)Math.Round(Math.Clamp(phi, 0, HighestPhi) * LevelsPerUnit);

    public static double PhiOf(int level) => (double)level / LevelsPerUnit;

    private WhitenedDesign Whiten(int level) => LazyInitializer.EnsureInitialized(ref whitened[level], () => new WhitenedDesign(this, PhiOf(level)));
}
