using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>What all voxels have in common: the scans, the response and the nuisance, whitened on demand for each level of a bank of noise.</summary>
internal sealed class Design
{
    /// <summary>The highest AR(1) coefficient that can be stated.</summary>
    public const double HighestPhi = 0.95;

    /// <summary>With fewer degrees of freedom than this the noise level is a guess.</summary>
    public const int FewestObservations = 10;

    /// <summary>Directions of the nuisance that together have less energy than this in a window are settled by the scans outside it.</summary>
    private const double LeastShareInWindow = 0.1;

    /// <summary>A frequency of which the nuisance leaves less tells nothing of the noise.</summary>
    private const double LeastUsableShare = 0.4;

    private readonly double[][] columns;
    private readonly List<int> dependentColumns = [];
    private Response unfiltered;
    private NoiseBank? noise;
    private RunWindow[]? windows;
    private WhitenedDesign?[]? whitened;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="response">The response to an event, before any filter.</param>
    /// <param name="nuisance">Columns that are fitted with no penalty, drifts first. Those that earlier ones span are left out.</param>
    /// <param name="voxelwiseConfounds">How many more such columns each voxel brings.</param>
    /// <param name="filter">That which the data have been through, and which response and nuisance must follow.</param>
    public Design(ScanLayout layout, Response response, IEnumerable<double[]> nuisance, int voxelwiseConfounds = 0, TemporalFilter? filter = null)
    {
        (Layout, unfiltered, columns, VoxelwiseConfounds) = (layout, response, [.. nuisance], voxelwiseConfounds);
        Filter = filter ?? TemporalFilter.None;
        (Response, Share) = (response.Through(Filter), Filter.Share);
        IsLong = RunWindow.CoreLength(this) is not null;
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
    public Response Unfiltered => unfiltered;

    public TemporalFilter Filter { get; }

    /// <summary>The filter's <see cref="TemporalFilter.Share"/>.</summary>
    public double Share { get; }

    /// <summary>AR(1) unless another has been given.</summary>
    public NoiseBank Noise => noise ?? LazyInitializer.EnsureInitialized(ref noise, () => NoiseBank.FirstOrder(Filter, Layout.LongestRun));

    public OrthonormalBasis Nuisance { get; private set; } = new();

    /// <summary>The places, among the nuisance columns as given, of those that were left out.</summary>
    public IReadOnlyList<int> DependentColumns => dependentColumns;

    public int VoxelwiseConfounds { get; private set; }

    public int Scans => Layout.Scans;

    /// <summary>n: the kept scans, or the share of them that a low-pass leaves, less the rank of the shared nuisance.</summary>
    public int Observations => (int)Math.Round(Share * Layout.KeptCount) - Nuisance.Count;

    /// <summary>The fewest that a search needs.</summary>
    public int NeededObservations => FewestObservations + (3 * (Response.Count - 1));

    /// <summary>The room for one function in an edge row: N + 1 edges, and a vector more, which loops over boxcars read past the end.</summary>
    public int EdgeStride => Rows.Padded(Scans + 1) + Rows.Lanes;

    public int EdgeLength => EdgeStride * Response.Count;

    public int ScratchLength => (2 * Scans) + NoiseModel.HighestOrder + Response.Length;

    /// <summary>Whether it is searched in <see cref="Windows"/>.</summary>
    public bool IsLong { get; private set; }

    public RunWindow[] Windows => windows ?? LazyInitializer.EnsureInitialized(ref windows, () => IsLong ? RunWindow.Cut(this) : []);

    public WhitenedDesign this[int level] => (whitened is { } made ? Volatile.Read(ref made[level]) : null) ?? Whiten(level);

    /// <summary>The same with another response, which is given before any filter.</summary>
    public Design With(Response response) => Copy(response, noise);

    public Design With(NoiseBank bank) => Copy(unfiltered, bank);

    /// <summary>The same after a filter, and with AR(1) noise again.</summary>
    public Design With(TemporalFilter filter) =>
        filter.IsLowPass || filter.IsHighPass ? new(Layout, unfiltered, columns, VoxelwiseConfounds, filter) : this;

    /// <summary>The same with more scans censored. A low-pass has spread whatever spoilt them, so each also gets a regressor.</summary>
    public Design Without(IReadOnlyCollection<int> scans)
    {
        double[] Impulse(int scan) => [.. Enumerable.Range(0, Scans).Select(t => t == scan ? 1.0 : 0)];
        return scans.Count == 0 ? this
            : new(Layout.Without(scans), unfiltered, [.. columns, .. Filter.IsLowPass ? scans.Select(Impulse) : []], VoxelwiseConfounds, Filter);
    }

    /// <summary>The same with further nuisance columns, and with AR(1) noise again.</summary>
    public Design With(IReadOnlyCollection<double[]> more) =>
        more.Count == 0 ? this : new(Layout, unfiltered, [.. columns, .. more], VoxelwiseConfounds, Filter);

    /// <summary>Gives back the memory of a long design's whitened forms, so that the next design takes that and not more. No thread may be using it.</summary>
    public void Release()
    {
        if (IsLong)
        {
            whitened = null;
            Array.ForEach(windows ?? [], window => window.Design.whitened = null);
            GC.Collect();
        }
    }

    public Design WithoutNuisance()
    {
        Design bare = Copy(unfiltered, noise);
        bare.Nuisance = new OrthonormalBasis();
        return bare;
    }

    /// <summary>The design of some scans, for series that have had the whole nuisance taken out, the voxels' own confounds too.</summary>
    public Design Slice(int start, int end)
    {
        Design slice = Copy(unfiltered, Noise);
        int[] starts = [.. Layout.Runs.Where(run => run.End > start && run.Start < end).Select(run => Math.Max(0, run.Start - start))];
        slice.Layout = new ScanLayout(end - start, starts, Layout.Kept[start..end]);
        (slice.Nuisance, slice.VoxelwiseConfounds, slice.IsLong) = (new OrthonormalBasis(), 0, false);

        // Gram–Schmidt, taking the largest remainder each time.
        List<double[]> rest = [.. Enumerable.Range(0, Nuisance.Count).Select(i => Nuisance[i][start..end])];
        while (rest.Sum(column => Rows.Dot(column, column)) > LeastShareInWindow && rest.MaxBy(column => Rows.Dot(column, column)) is { } largest)
        {
            rest.Remove(largest);
            slice.Nuisance.TryAdd(largest);
            rest.ForEach(column => Rows.Add(column, -Rows.Dot(column, largest), largest));
        }

        return slice;
    }

    /// <summary>The bins that lie above what drift and high-pass take out, and of which the low-pass leaves something.</summary>
    public Range UsableBins(FrequencyGrid grid)
    {
        double tr = 0.5 / grid.Nyquist, lowest = Math.Max(Filter.Low, (Layout.DefaultDriftDegree(tr) + 1) / (2 * Layout.LongestRun * tr));
        int first = grid.BinAt(1.2 * lowest) + 1, end = grid.Count - 1;
        while (first < end / 2 && ShareLeft(first * grid.Step * tr) < LeastUsableShare)
        {
            first++;
        }

        while (end > first && Filter.LeftPower((end - 1) * grid.Step) < 0.3)
        {
            end--;
        }

        return first..Math.Max(first, end);
    }

    private Design Copy(Response response, NoiseBank? bank)
    {
        var copy = (Design)MemberwiseClone();
        (copy.unfiltered, copy.noise, copy.whitened, copy.windows) = (response, bank, null, null);
        copy.Response = response == unfiltered ? Response : response.Through(Filter);
        copy.IsLong = RunWindow.CoreLength(copy) is not null;
        return copy;
    }

    private bool TryAdd(double[] column)
    {
        Layout.ClearCensored(column);
        return Nuisance.TryAdd(column);
    }

    // Of a wave with so many cycles a scan. A high -polort, or cosines among the confounds, take out more than the default drift does.
    private double ShareLeft(double cycles)
    {
        double[] Wave(double phase) => [.. Enumerable.Range(0, Scans).Select(t => double.CosPi((2 * cycles * t) + phase))];
        return (EnergyOutside(Wave(0)) + EnergyOutside(Wave(0.5))) / Layout.KeptCount;
    }

    private double EnergyOutside(double[] given)
    {
        double[] column = [.. given];
        Layout.ClearCensored(column);
        Nuisance.ProjectOut(column);
        return Rows.Dot(column, column);
    }

    private WhitenedDesign Whiten(int level)
    {
        WhitenedDesign?[] made = LazyInitializer.EnsureInitialized(ref whitened, () => new WhitenedDesign?[Noise.Count]);
        return LazyInitializer.EnsureInitialized(ref made[level], () => new WhitenedDesign(this, Noise[level]) { LogGain = Noise.LogGain(level) });
    }
}
