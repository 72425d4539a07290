using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// What all voxels have in common: the scans, the response and the nuisance, whitened on demand for each level of a
/// bank of noise models.
/// </summary>
internal sealed class Design
{
    /// <summary>With fewer degrees of freedom than this the noise level is a guess.</summary>
    public const int FewestObservations = 10;

    private readonly double[][] columns;
    private readonly List<int> dependentColumns = [];
    private NoiseBank? noise;
    private WhitenedDesign?[]? whitened;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="response">The response to an event, before any filter.</param>
    /// <param name="nuisance">Columns that are fitted with no penalty, drifts first.</param>
    /// <param name="voxelwiseConfounds">How many more such columns each voxel brings.</param>
    /// <param name="filter">That which the data have been through, and which response and nuisance follow.</param>
    public Design(
        ScanLayout layout,
        Response response,
        IEnumerable<double[]> nuisance,
        int voxelwiseConfounds = 0,
        TemporalFilter? filter = null)
    {
        Layout = layout;
        Unfiltered = response;
        VoxelwiseConfounds = voxelwiseConfounds;
        Filter = filter ?? TemporalFilter.None;
        Response = response.Through(Filter);
        Share = Filter.Share;
        columns = [.. nuisance];
        Action<double[], double>? lowPass = Filter.IsLowPass ? Filter.RegressorFilter(layout) : null;
        foreach ((int index, double[] given) in columns.Index())
        {
            double[] column = [.. given];
            lowPass?.Invoke(column, EnergyOutside(given));
            if (!TryAdd(column))
            {
                dependentColumns.Add(index);
            }
        }

        foreach (double[] cosine in Filter.StopBand(layout))
        {
            TryAdd(cosine);
        }
    }

    public ScanLayout Layout { get; private set; }

    /// <summary>As it shows in the data: after the filter.</summary>
    public Response Response { get; private set; }

    /// <summary>The response as it was given.</summary>
    public Response Unfiltered { get; private set; }

    public TemporalFilter Filter { get; }

    /// <summary>The filter's <see cref="TemporalFilter.Share"/>.</summary>
    public double Share { get; }

    /// <summary>AR(1) unless another has been given.</summary>
    public NoiseBank Noise => noise ?? LazyInitializer.EnsureInitialized(ref noise, () => NoiseBank.FirstOrder(Filter));

    public OrthonormalBasis Nuisance { get; private set; } = new();

    /// <summary>The places, among the nuisance columns as given, of those that earlier ones span.</summary>
    public IReadOnlyList<int> DependentColumns => dependentColumns;

    public int VoxelwiseConfounds { get; private set; }

    public int Scans => Layout.Scans;

    /// <summary>n: the kept scans, or the share that a low-pass leaves, less the shared nuisance's rank.</summary>
    public int Observations => (int)Math.Round(Share * Layout.KeptCount) - Nuisance.Count;

    /// <summary>The fewest that a search needs.</summary>
    public int NeededObservations => FewestObservations + (3 * (Response.Count - 1));

    /// <summary>The room for one function in an edge row: N + 1 edges, and a vector that loops read past them.</summary>
    public int EdgeStride => Rows.Padded(Scans + 1) + Rows.Lanes;

    public int EdgeLength => EdgeStride * Response.Count;

    public int ScratchLength => (2 * Scans) + NoiseModel.HighestOrder + Response.Length;

    public WhitenedDesign this[int level] =>
        (whitened is { } made ? Volatile.Read(ref made[level]) : null) ?? Whiten(level);

    /// <summary>The same with another response, which is given before any filter.</summary>
    public Design With(Response response) => Copy(response, noise);

    public Design With(NoiseBank bank) => Copy(Unfiltered, bank);

    /// <summary>The same after a filter, and with AR(1) noise again.</summary>
    public Design With(TemporalFilter filter) =>
        filter.IsLowPass || filter.IsHighPass ? new(Layout, Unfiltered, columns, VoxelwiseConfounds, filter) : this;

    /// <summary>The same with further nuisance columns, and with AR(1) noise again.</summary>
    public Design With(IReadOnlyCollection<double[]> more) =>
        more.Count == 0 ? this : new(Layout, Unfiltered, [.. columns, .. more], VoxelwiseConfounds, Filter);

    /// <summary>The same with more scans censored. A low-pass has spread them, so each also gets a regressor.</summary>
    public Design Without(IReadOnlyCollection<int> scans)
    {
        double[] Impulse(int scan) => [.. Enumerable.Range(0, Scans).Select(t => t == scan ? 1.0 : 0)];

        double[][] all = [.. columns, .. Filter.IsLowPass ? scans.Select(Impulse) : []];
        return scans.Count == 0 ? this : new(Layout.Without(scans), Unfiltered, all, VoxelwiseConfounds, Filter);
    }

    /// <summary>The same response and noise on other scans, with a nuisance that has been filtered already.</summary>
    public Design On(ScanLayout layout, OrthonormalBasis nuisance)
    {
        Design other = Copy(Unfiltered, Noise);
        other.Layout = layout;
        other.Nuisance = nuisance;
        other.VoxelwiseConfounds = 0;
        return other;
    }

    /// <summary>Clears a series' censored scans, and takes the shared nuisance out of it.</summary>
    public void RemoveNuisance(Span<double> series)
    {
        Layout.ClearCensored(series);
        Nuisance.ProjectOut(series);
    }

    /// <summary>The bins of which the nuisance and the low-pass each leave at least half.</summary>
    public Range UsableBins(FrequencyGrid grid)
    {
        // Confounds take a like share of all frequencies, which spoils none of them.
        double half = 0.5 * (1 - ((double)Nuisance.Count / Layout.KeptCount));
        int end = grid.Count - 1;
        int first = Math.Clamp((int)(Nuisance.Count / 4.0 * grid.Length / Scans), 1, Math.Max(1, end / 2));
        while (first > 1 && ShareLeft((first - 1.0) / grid.Length) >= half)
        {
            first--;
        }

        while (first < end / 2 && ShareLeft((double)first / grid.Length) < half)
        {
            first++;
        }

        while (end > first && Filter.LeftPower((end - 1) * grid.Step) < 0.5)
        {
            end--;
        }

        return first..Math.Max(first, end);
    }

    private Design Copy(Response response, NoiseBank? bank)
    {
        var copy = (Design)MemberwiseClone();
        copy.Response = response == Unfiltered ? Response : response.Through(Filter);
        copy.Unfiltered = response;
        copy.noise = bank;
        copy.whitened = null;
        return copy;
    }

    private bool TryAdd(double[] column)
    {
        Layout.ClearCensored(column);
        return Nuisance.TryAdd(column);
    }

    // Of a wave with so many cycles a scan.
    private double ShareLeft(double cycles)
    {
        double[] Wave(double phase) =>
            [.. Enumerable.Range(0, Scans).Select(t => double.CosPi((2 * cycles * t) + phase))];

        return (EnergyOutside(Wave(0)) + EnergyOutside(Wave(0.5))) / Layout.KeptCount;
    }

    private double EnergyOutside(double[] given)
    {
        double[] column = [.. given];
        RemoveNuisance(column);
        return Rows.Dot(column, column);
    }

    private WhitenedDesign Whiten(int level)
    {
        WhitenedDesign?[] made = LazyInitializer.EnsureInitialized(ref whitened, () => new WhitenedDesign?[Noise.Count]);
        return LazyInitializer.EnsureInitialized(
            ref made[level], () => new WhitenedDesign(this, Noise[level]) { LogGain = Noise.LogGain(level) });
    }
}
