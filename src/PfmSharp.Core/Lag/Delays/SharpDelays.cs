using PfmSharp.Core.Bases;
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

    /// <summary>The pairs along each axis from which the errors' correlation is measured.</summary>
    private const int Pairs = 1024;

    private readonly LagInput input;
    private readonly VoxelSet voxels;
    private readonly SeriesSet series;
    private readonly Peak[] peaks;
    private readonly VoxelDelayFit<T> fit;
    private readonly VoxelLoop loop;

    public SharpDelays(LagInput input, LagSettings settings, VoxelSet voxels, SeriesSet series, Peak[] peaks, ProbeTable probe, VoxelLoop loop)
    {
        (this.input, this.voxels, this.series, this.peaks, this.loop) = (input, voxels, series, peaks, loop);
        var nuisance = new Projector([.. Polynomials.Chebyshev(series.Length, settings.DetrendOrder), .. SearchData.ConfoundColumns(input.Confounds)]);
        fit = new VoxelDelayFit<T>(probe, nuisance, peaks.Min(peak => peak.Delay) - input.Tr, peaks.Max(peak => peak.Delay) + input.Tr);
    }

    public DelayEstimate[] Estimate()
    {
        int[] all = [.. Enumerable.Range(0, voxels.Count)];
        DelayEstimate[] estimates = Fit(all, member => peaks[member].Delay, fit.Reach);
        if (voxels.Grid is null)
        {
            return estimates;
        }

        RecallStrays(estimates);
        (double, double, double) correlation = (Correlation(estimates, 1, 0, 0), Correlation(estimates, 0, 1, 0), Correlation(estimates, 0, 0, 1));
        return new EdgeAwareSmoother<T>(voxels, estimates).Smooth(correlation, loop);
    }

    private DelayEstimate[] Fit(int[] members, Func<int, double> centre, double reach, SeriesSet? residuals = null)
    {
        double SampleTime(int member) => input.SampleTime(voxels.Voxels[member]);
        var starts = Array.ConvertAll(members, member => (centre(member) - SampleTime(member), peaks[member].Height < 0 ? -1.0 : 1.0));
        return [.. fit.Fit(series.Subset(members), starts, reach, loop, residuals).Zip(members, (found, member) => found with { Delay = found.Delay + SampleTime(member) })];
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

    /// <summary>The mean correlation of the residuals of voxels one step apart. Resampling and smoothing make it large, and averaging less useful.</summary>
    private double Correlation(DelayEstimate[] estimates, int i, int j, int k)
    {
        VoxelGrid grid = voxels.Grid!;
        var members = new List<int>();
        foreach (int member in VoxelSet.Spread(voxels.Count, Pairs))
        {
            (int x, int y, int z) = grid.Position(voxels.Voxels[member]);
            if (grid.Contains(x + i, y + j, z + k) && voxels.Member(grid.Index(x + i, y + j, z + k)) is >= 0 and int next)
            {
                members.AddRange(member, next);
            }
        }

        var residuals = SeriesSet.Blank(members.Count, series.Length);
        Fit([.. members], member => estimates[member].Delay, 0, residuals);
        double sum = 0;
        for (int first = 0; first < members.Count; first += 2)
        {
            double own = 0, other = 0, both = 0;
            foreach (float[] frame in residuals.Frames)
            {
                (double a, double b) = (frame[first], frame[first + 1]);
                (own, other, both) = (own + (a * a), other + (b * b), both + (a * b));
            }

            sum += both == 0 ? 0 : both / Math.Sqrt(own * other);
        }

        return Math.Clamp(2 * sum / Math.Max(1, members.Count), 0, 1);
    }
}
