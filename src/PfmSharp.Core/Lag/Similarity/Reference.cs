using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>A filtered and windowed probe of unit norm, in the forms that the similarity measures need. Threads may share it.</summary>
internal sealed class Reference
{
    public Reference(FineGrid grid, double[] series)
    {
        Grid = grid;
        Span<Lanes128> spectrum = new Lanes128[grid.Weighted.BufferLength];
        grid.Decimator.Thin(LaneSeries.Broadcast(series, series.Length), spectrum);
        grid.Weighted.Forward(spectrum);
        Spectrum = LaneSeries.FirstLane(spectrum);
        Histogram = grid.Settings.Metric == SimilarityMetric.Correlation ? null : new BinnedProbe(series, grid);
    }

    public FineGrid Grid { get; }

    /// <summary>(real, imaginary) pairs in the slots of <see cref="FineGrid.Weighted"/>.</summary>
    public double[] Spectrum { get; }

    public BinnedProbe? Histogram { get; }
}
