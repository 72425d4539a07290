using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>
/// A run's series without their nuisance, of length 1 and with their gaps bridged, and the steps that a surrogate of
/// them goes through.
/// </summary>
internal sealed class CleanRun
{
    /// <summary>
    /// A scan that the confounds fit this closely, as a regressor for one spike does, is as good as censored.
    /// </summary>
    private const double FittedLeverage = 0.9;

    /// <summary>How far back the noise is predicted from.</summary>
    private const double MemorySeconds = 2;

    /// <summary>
    /// White noise of this share of the variance is assumed, so that whitening does not blow up what a filter has
    /// removed.
    /// </summary>
    private const double NoiseFloor = 0.02;

    private const int TileSize = 256, HighestOrder = 12;

    private readonly GapFiller gaps;
    private readonly double[] weights;

    public CleanRun(Design design, double tr, int voxels, Func<SeriesReader> newReader, VoxelLoop loop)
    {
        Design = design;
        Tr = tr;
        OrthonormalBasis nuisance = design.Nuisance;
        double Leverage(int scan) => Enumerable.Range(0, nuisance.Count).Sum(i => nuisance[i][scan] * nuisance[i][scan]);
        Layout = design.Layout.Without([.. Enumerable.Range(0, design.Scans).Where(t => Leverage(t) >= FittedLeverage)]);
        Order = Math.Clamp((int)Math.Round(MemorySeconds / tr), 1, Math.Clamp(Scans / 20, 1, HighestOrder));
        gaps = GapFiller.Smooth(Layout, tr);
        weights = [.. Enumerable.Range(0, Scans)
            .Select(scan => Layout.Kept[scan] && scan >= Layout.RunAt(scan).Start + Order ? 1.0 : 0)];
        Observations = Math.Max(1, weights.Sum());

        Series = new float[voxels][];
        Scales = new float[voxels];
        loop.Run(voxels, TileSize, newReader, (read, tile) =>
        {
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                if (read(voxel).ToArray() is [_, ..] values)
                {
                    BridgeGaps(values);
                    Scales[voxel] = (float)Rows.Normalise(values);
                    Series[voxel] = Array.ConvertAll(values, value => (float)value);
                }
            }
        });
        Voxels = [.. Enumerable.Range(0, voxels).Where(voxel => Series[voxel] is not null)];
    }

    public Design Design { get; }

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
        target.Clear();
        Rows.Add(target, Series[voxel]);
    }

    /// <summary>Gives a surrogate the nuisance and the gaps that the run's own series have had.</summary>
    public void Clean(double[] series)
    {
        Design.RemoveNuisance(series);
        BridgeGaps(series);
    }

    /// <summary>
    /// The filter that whitens some series, oldest scan first. It depends on their spectra alone, and so suits their
    /// surrogates as well.
    /// </summary>
    public double[] Whitener(params IEnumerable<double[]> series)
    {
        var lags = new double[Order + 1];
        foreach (double[] one in series)
        {
            for (int lag = 0; lag <= Order; lag++)
            {
                lags[lag] += Rows.Dot(one.AsSpan(lag), one.AsSpan(0, Scans - lag))
                    + Rows.Dot(one.AsSpan(0, lag), one.AsSpan(Scans - lag));
            }
        }

        lags[0] = ((1 + NoiseFloor) * lags[0]) + double.Epsilon;
        return NoiseModel.FromAutocovariance(lags).Taps;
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
    public void Randomise(PhaseRandomiser phases, VoxelLoop loop) =>
        loop.Run(Voxels.Length, TileSize, phases.NewScratch, (scratch, tile) =>
    {
        foreach (int[] voxels in Voxels[tile.Start..(tile.Start + tile.Count)].Chunk(PhaseRandomiser.Batch))
        {
            double[][] batch =
                Array.ConvertAll(voxels, voxel => Array.ConvertAll(Series[voxel]!, value => (double)value));
            phases.Apply(batch, scratch);
            foreach ((int voxel, double[] values) in voxels.Zip(batch))
            {
                Clean(values);
                Series[voxel] = Array.ConvertAll(values, value => (float)value);
            }
        }
    });

    private void BridgeGaps(double[] series)
    {
        Layout.ClearCensored(series);
        gaps.Fill(series);
    }
}
