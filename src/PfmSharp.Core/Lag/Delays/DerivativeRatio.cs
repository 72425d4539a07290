using MathNet.Numerics.Interpolation;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// Corrects delays from the unsmoothed data. As e(t − δ) ≈ e(t) − δ·e′(t), the ratio κ of the coefficients of e′ and e tells how far a
/// voxel is from its delay. κ is cleaned over space, and turned into seconds by a table made from the probe itself.
/// </summary>
internal static class DerivativeRatio
{
    private const double TableStep = 0.02;

    /// <summary>The table's entries on each side of 0, for ±5 s.</summary>
    private const int TableReach = 250;

    /// <summary>What to add to each delay.</summary>
    public static double[] Offsets<T>(SeriesSet series, VoxelSet voxels, double[] delays, ProbeTable probe, LagSettings settings, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        double[] ratios = Ratios<T>(series, delays, probe, loop);
        if (voxels.Grid is { } grid)
        {
            ratios = Blurred(Patched(ratios, voxels, settings.PatchThreshold, loop), voxels, settings.OffsetSmoothingMm ?? grid.AutomaticSigma);
        }

        return Array.ConvertAll(ratios, Calibrate<T>(probe, loop).Invoke);
    }

    private static double[] Ratios<T>(SeriesSet series, double[] delays, ProbeTable probe, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        var ratios = new double[series.Count];
        loop.Run(series.Count, SeriesSet.TileSize, () => (Fit: new ProbeRegression<T>(probe, 1), Batch: new LaneBuffer<T>(series.Length)), (worker, tile) =>
        {
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                series.Gather(first, worker.Batch.Span);
                worker.Fit.Fit(worker.Batch.Span, SeriesSet.PerLane<T>(first, lanes, i => delays[i]));
                LaneSeries.Ratio(worker.Fit.Coefficients[1], worker.Fit.Coefficients[0]).CopyTo(ratios.AsSpan(first, lanes));
            }
        });
        return ratios;
    }

    /// <summary>Replaces each ratio that is far from the median of its block, in which voxels outside the mask count as 0.</summary>
    private static double[] Patched(double[] ratios, VoxelSet voxels, double mads, VoxelLoop loop)
    {
        double limit = mads * Ranks.MedianAndMad(ratios).Mad;
        var patched = new double[ratios.Length];
        loop.Run(ratios.Length, SeriesSet.TileSize, tile =>
        {
            Span<int> block = stackalloc int[VoxelSet.BlockSize];
            Span<double> values = stackalloc double[VoxelSet.BlockSize];
            for (int member = tile.Start; member < tile.Start + tile.Count; member++)
            {
                voxels.Block(member, block);
                int distant = 0;
                for (int i = 0; i < block.Length; i++)
                {
                    values[i] = block[i] < 0 ? 0 : ratios[block[i]];
                    distant += Math.Abs(values[i] - ratios[member]) > limit ? 1 : 0;
                }

                // The median can only be distant if most of the values are.
                double median = 2 * distant > block.Length ? Ranks.Median(values) : ratios[member];
                patched[member] = Math.Abs(median - ratios[member]) > limit ? median : ratios[member];
            }
        });
        return patched;
    }

    private static double[] Blurred(double[] ratios, VoxelSet voxels, double sigmaMm)
    {
        var volume = new double[voxels.Grid!.Count];
        for (int member = 0; member < ratios.Length; member++)
        {
            volume[voxels.Voxels[member]] = ratios[member];
        }

        new GaussianBlur(voxels.Grid, sigmaMm).Apply(volume);
        return Array.ConvertAll(voxels.Voxels, voxel => volume[voxel]);
    }

    /// <summary>The offset as a function of κ, over the stretch around 0 in which κ falls steadily as the noise-free probe is delayed.</summary>
    private static Func<double, double> Calibrate<T>(ProbeTable probe, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        var shifted = SeriesSet.Blank((2 * TableReach) + 1, probe.Frames);
        for (int entry = 0; entry < shifted.Count; entry++)
        {
            double[] series = probe.Smooth((entry - TableReach) * TableStep);
            for (int t = 0; t < series.Length; t++)
            {
                shifted.Frames[t][entry] = (float)series[t];
            }
        }

        double[] raw = Ratios<T>(shifted, new double[shifted.Count], probe, loop);
        double Ratio(int entry) => (raw[TableReach + entry - 1] + raw[TableReach + entry] + raw[TableReach + entry + 1]) / 3;
        int earliest = 0, latest = 0;
        while (earliest > 1 - TableReach && Ratio(earliest - 1) > Ratio(earliest))
        {
            earliest--;
        }

        while (latest < TableReach - 1 && Ratio(latest + 1) < Ratio(latest))
        {
            latest++;
        }

        int[] entries = [.. Enumerable.Range(-latest, latest - earliest + 1).Select(entry => -entry)];
        if (entries.Length < Spline.FewestSamples)
        {
            return _ => 0;
        }

        // A shape-keeping cubic, since κ runs off to infinity at the ends of the stretch, where a plain spline would swing.
        double[] knots = Array.ConvertAll(entries, Ratio);
        var spline = CubicSpline.InterpolatePchipSorted(knots, Array.ConvertAll(entries, entry => entry * TableStep));
        return ratio => spline.Interpolate(Math.Clamp(ratio, knots[0], knots[^1]));
    }
}
