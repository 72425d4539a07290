using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>Gives a voxel's series without drift and confounds, which the caller may change; null if it has none. One thread uses it.</summary>
internal delegate double[]? SeriesReader(int voxel);

/// <summary>A run's series without their nuisance, of length 1 and with their gaps bridged, and the steps that a surrogate of them goes through.</summary>
internal sealed class CleanRun
{
    /// <summary>A scan that the confounds fit this closely, as a regressor for one spike does, is as good as censored.</summary>
    private const double FittedLeverage = 0.9;

    /// <summary>How far back the noise is predicted from.</summary>
    private const double MemorySeconds = 2;

    /// <summary>White noise of this share of the variance is assumed, so that whitening does not blow up what a filter has removed.</summary>
    private const double NoiseFloor = 0.02;

    private const int TileSize = 256, HighestOrder = 12;

    private readonly OrthonormalBasis nuisance;
    private readonly ScanLayout fitted;
    private readonly (int Scan, int Before, int After, double Share)[] gaps;
    private readonly double[] weights;

    public CleanRun(ScanLayout layout, OrthonormalBasis nuisance, double tr, int voxels, Func<SeriesReader> newReader, VoxelLoop loop)
    {
        (fitted, this.nuisance, Tr) = (layout, nuisance, tr);
        double Leverage(int scan) => Enumerable.Range(0, nuisance.Count).Sum(column => nuisance[column][scan] * nuisance[column][scan]);
        Layout = new ScanLayout(
            layout.Scans,
            Array.ConvertAll(layout.Runs, run => run.Start),
            [.. layout.Kept.Select((isKept, scan) => isKept && Leverage(scan) < FittedLeverage)]);
        Order = Math.Clamp((int)Math.Round(MemorySeconds / tr), 1, Math.Clamp(layout.Scans / 20, 1, HighestOrder));
        gaps = [.. Enumerable.Range(0, Scans).Where(scan => !Layout.Kept[scan]).Select(Bridge)];
        weights = [.. Enumerable.Range(0, Scans).Select(scan => Layout.Kept[scan] && scan >= Layout.RunAt(scan).Start + Order ? 1.0 : 0)];
        Observations = Math.Max(1, weights.Sum());

        (Series, Scales) = (new float[voxels][], new float[voxels]);
        loop.Run(voxels, TileSize, newReader, (read, tile) =>
        {
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                if (read(voxel) is { } values)
                {
                    BridgeGaps(values);
                    Scales[voxel] = (float)Rows.Normalise(values);
                    Series[voxel] = Array.ConvertAll(values, value => (float)value);
                }
            }
        });
        Voxels = [.. Enumerable.Range(0, voxels).Where(voxel => Series[voxel] is not null)];
    }

    public ScanLayout Layout { get; }

    public int Scans => Layout.Scans;

    public double Tr { get; }

    /// <summary>Of the autoregressive noise.</summary>
    public int Order { get; }

    /// <summary>The scans that <see cref="Whiten"/> leaves a value at.</summary>
    public double Observations { get; }

    /// <summary>Null for a voxel that has none.</summary>
    public float[]?[] Series { get; }

    /// <summary>The length that each series had.</summary>
    public float[] Scales { get; }

    /// <summary>Those that have a series.</summary>
    public int[] Voxels { get; }

    public void Copy(int voxel, Span<double> target)
    {
        float[] series = Series[voxel]!;
        for (int t = 0; t < series.Length; t++)
        {
            target[t] = series[t];
        }
    }

    /// <summary>Gives a surrogate the nuisance and the gaps that the run's own series have had.</summary>
    public void Clean(double[] series)
    {
        fitted.ClearCensored(series);
        nuisance.ProjectOut(series);
        BridgeGaps(series);
    }

    /// <summary>The filter that whitens some series, oldest scan first. It depends on their spectra alone, and so suits their surrogates as well.</summary>
    public double[] Whitener(params IEnumerable<double[]> series)
    {
        var lags = new double[Order + 1];
        foreach (double[] one in series)
        {
            for (int lag = 0; lag <= Order; lag++)
            {
                lags[lag] += Rows.Dot(one.AsSpan(lag), one.AsSpan(0, Scans - lag)) + Rows.Dot(one.AsSpan(0, lag), one.AsSpan(Scans - lag));
            }
        }

        // Levinson's recursion.
        (double[] taps, double variance) = ([1], (1 + NoiseFloor) * lags[0]);
        for (int order = 1; order <= Order; order++)
        {
            double reflection = variance > 0 ? Rows.Dot(taps, lags.AsSpan(1, order)) / variance : 0;
            double[] longer = [0, .. taps];
            Rows.Add(longer.AsSpan(0, order), -reflection, [.. Enumerable.Reverse(taps)]);
            (taps, variance) = (longer, variance * (1 - (reflection * reflection)));
        }

        return taps;
    }

    /// <summary>The result is 0 in the gaps, and where a run is too young for its noise to be predicted.</summary>
    public void Whiten(double[] taps, ReadOnlySpan<double> series, Span<double> white)
    {
        white[..Order].Clear();
        Fir.Correlate(taps, series, white[Order..Scans]);
        for (int t = Order; t < Scans; t++)
        {
            white[t] *= weights[t];
        }
    }

    /// <summary>Replaces every series by its surrogate.</summary>
    public void Randomise(PhaseRandomiser phases, VoxelLoop loop) => loop.Run(Voxels.Length, TileSize, phases.NewScratch, (scratch, tile) =>
    {
        foreach (int[] voxels in Voxels[tile.Start..(tile.Start + tile.Count)].Chunk(PhaseRandomiser.Batch))
        {
            double[][] batch = Array.ConvertAll(voxels, voxel => Array.ConvertAll(Series[voxel]!, value => (double)value));
            phases.Apply(batch, scratch);
            foreach ((int voxel, double[] values) in voxels.Zip(batch))
            {
                Clean(values);
                Series[voxel] = Array.ConvertAll(values, value => (float)value);
            }
        }
    });

    private (int, int, int, double) Bridge(int scan)
    {
        (int start, int end) = Layout.RunAt(scan);
        int before = Array.LastIndexOf(Layout.Kept, true, scan, scan - start + 1), after = Array.IndexOf(Layout.Kept, true, scan, end - scan);
        int only = Math.Max(before, after) < 0 ? scan : Math.Max(before, after);
        return Math.Min(before, after) < 0 ? (scan, only, only, 0) : (scan, before, after, (double)(scan - before) / (after - before));
    }

    private void BridgeGaps(double[] series)
    {
        foreach ((int scan, int before, int after, double share) in gaps)
        {
            series[scan] = series[before] + (share * (series[after] - series[before]));
        }
    }
}
