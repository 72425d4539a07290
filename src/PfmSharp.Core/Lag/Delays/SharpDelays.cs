using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// Delays from the unsmoothed data. Smoothing series mixes signals of different delays, which blurs the map; so each voxel is fitted alone,
/// and only the map is smoothed.
/// </summary>
internal sealed class SharpDelays<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A voxel this many seconds from its neighbours' median is fitted again, within this of that median.</summary>
    private const double Stray = 1.5;

    /// <summary>It stays where it was only if it fits there better by this χ², which is 4σ.</summary>
    private const double StrongEvidence = 16;

    private readonly LagInput input;
    private readonly VoxelSet voxels;
    private readonly SeriesSet series;
    private readonly Peak[] peaks;
    private readonly VoxelDelayFit<T> fit;
    private readonly VoxelLoop loop;

    public SharpDelays(LagInput input, LagSettings settings, VoxelSet voxels, SeriesSet series, Peak[] peaks, ProbeTable probe, VoxelLoop loop)
    {
        (this.input, this.voxels, this.series, this.peaks, this.loop) = (input, voxels, series, peaks, loop);
        IEnumerable<double[]> confounds = input.Confounds.SelectMany(set => set.Columns());
        var nuisance = new Projector([.. Polynomials.Drifts(series.Length, settings.DetrendOrder), .. confounds]);
        fit = new VoxelDelayFit<T>(probe, nuisance, peaks.Min(peak => peak.Delay) - input.Tr, peaks.Max(peak => peak.Delay) + input.Tr);
    }

    public (double[] Delays, double[] Errors) Estimate()
    {
        int[] all = [.. Enumerable.Range(0, voxels.Count)];
        DelayEstimate[] single = Fit(all, member => peaks[member].Delay, fit.Reach), smoothed = single;
        if (voxels.Grid is not null)
        {
            RecallStrays(single);
            smoothed = new EdgeAwareSmoother<T>(voxels, single).Smooth(loop);
        }

        return (Array.ConvertAll(smoothed, voxel => voxel.Delay), new DelayErrors(voxels, single, smoothed).Estimate());
    }

    private DelayEstimate[] Fit(int[] members, Func<int, double> centre, double reach)
    {
        double SampleTime(int member) => input.SampleTime(voxels.Voxels[member]);
        var starts = Array.ConvertAll(members, member => (centre(member) - SampleTime(member), peaks[member].Height < 0 ? -1.0 : 1.0));
        DelayEstimate[] asSampled = fit.Fit(series.Subset(members), starts, reach, loop);
        return [.. asSampled.Zip(members, (found, member) => found with { Delay = found.Delay + SampleTime(member) })];
    }

    /// <summary>A weak voxel's best delay may be a chance peak far from the true one, which no smoothing that keeps edges would undo.</summary>
    private void RecallStrays(DelayEstimate[] estimates)
    {
        var medians = new double[voxels.Count];
        loop.Run(voxels.Count, SeriesSet.TileSize, tile =>
        {
            for (int member = tile.Start; member < tile.Start + tile.Count; member++)
            {
                medians[member] = WeightedMedian(estimates, member);
            }
        });
        int[] strays = [.. Enumerable.Range(0, voxels.Count).Where(member => Math.Abs(estimates[member].Delay - medians[member]) > Stray)];
        foreach ((DelayEstimate near, int member) in Fit(strays, member => medians[member], Math.Min(Stray, fit.Reach)).Zip(strays))
        {
            estimates[member] = estimates[member].Evidence - near.Evidence < StrongEvidence ? near : estimates[member];
        }
    }

    private double WeightedMedian(DelayEstimate[] estimates, int member)
    {
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        Span<double> delays = stackalloc double[VoxelSet.BlockSize], weights = stackalloc double[VoxelSet.BlockSize];
        voxels.Block(member, block);
        double total = 0;
        int count = 0, median = 0;
        foreach (int other in block)
        {
            if (other >= 0)
            {
                delays[count] = estimates[other].Delay;
                total += weights[count++] = 1 / double.Hypot(estimates[other].Error, Stray / 10);
            }
        }

        delays[..count].Sort(weights[..count]);
        for (double sum = weights[0]; sum < total / 2;)
        {
            sum += weights[++median];
        }

        return delays[median];
    }
}
