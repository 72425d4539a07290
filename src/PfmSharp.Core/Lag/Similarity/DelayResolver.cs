using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// Moves each good fit to the local maximum of its own similarity function that agrees best with its neighbours. As in phase unwrapping,
/// the map is grown outward from the voxels whose best maximum stands clearest of their second. Later rounds use the settled map as the guide.
/// </summary>
internal sealed class DelayResolver(PeakMap map, VoxelSet voxels, LagAxis lags)
{
    private const int MostCandidates = 6;

    /// <summary>The delays of each voxel's maxima, the highest first. A voxel that takes no part has none.</summary>
    private readonly double[][] candidates = new double[voxels.Count][];

    private readonly double[] clearance = new double[voxels.Count];

    /// <summary>As in rapidtide, a peak keeps the height and the width that it had.</summary>
    public void Resolve(int rounds, VoxelLoop loop)
    {
        loop.Run(voxels.Count, SeriesSet.TileSize, () => new double[lags.Count], (curve, tile) =>
        {
            for (int member = tile.Start; member < tile.Start + tile.Count; member++)
            {
                FindCandidates(member, curve);
            }
        });
        double[] delays = Grow();
        for (int round = 1; round < rounds; round++)
        {
            double[] guide = delays, next = delays = [.. delays];
            loop.Run(voxels.Count, SeriesSet.TileSize, tile =>
            {
                for (int member = tile.Start; member < tile.Start + tile.Count; member++)
                {
                    next[member] = candidates[member].Length > 0 ? NearestToNeighbours(member, guide) : double.NaN;
                }
            });
        }

        for (int member = 0; member < delays.Length; member++)
        {
            map.Peaks[member] = double.IsNaN(delays[member]) ? map.Peaks[member] : map.Peaks[member] with { Delay = delays[member] };
        }
    }

    private void FindCandidates(int member, double[] curve)
    {
        map.Curves.Copy(member, curve);
        double sign = map.Peaks[member].Height < 0 ? -1 : 1;
        var maxima = new List<(double Height, double Delay)>();
        for (int i = 1; map.Peaks[member].Good && i < curve.Length - 1; i++)
        {
            double rise = sign * (curve[i] - curve[i - 1]), fall = sign * (curve[i] - curve[i + 1]);
            if (rise > 0 && fall >= 0)
            {
                maxima.Add((sign * curve[i], lags[i] + (lags.Step * (rise - fall) / (2 * (rise + fall)))));
            }
        }

        maxima.Sort((one, other) => other.CompareTo(one));
        candidates[member] = [.. maxima.Take(MostCandidates).Select(maximum => maximum.Delay)];
        clearance[member] = maxima.ElementAtOrDefault(0).Height - maxima.ElementAtOrDefault(1).Height;
    }

    /// <summary>Each voxel's choice; NaN where it has none.</summary>
    private double[] Grow()
    {
        double[] delays = [.. clearance.Select(_ => double.NaN)];
        bool IsOpen(int member) => member >= 0 && candidates[member].Length > 0 && double.IsNaN(delays[member]);
        var settled = new PriorityQueue<int, (double, int)>();
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        foreach (int seed in Enumerable.Range(0, voxels.Count).OrderByDescending(member => clearance[member]).Where(IsOpen))
        {
            delays[seed] = candidates[seed][0];
            settled.Enqueue(seed, default);
            while (settled.TryDequeue(out int member, out _))
            {
                voxels.Block(member, block);
                foreach (int next in block)
                {
                    if (IsOpen(next))
                    {
                        delays[next] = NearestToNeighbours(next, delays);
                        settled.Enqueue(next, (-clearance[next], next));
                    }
                }
            }
        }

        return delays;
    }

    private double NearestToNeighbours(int member, double[] delays)
    {
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        Span<double> known = stackalloc double[VoxelSet.BlockSize];
        voxels.Block(member, block);
        int count = 0;
        foreach (int other in block)
        {
            if (other >= 0 && !double.IsNaN(delays[other]))
            {
                known[count++] = delays[other];
            }
        }

        double median = Ranks.Median(known[..count]);
        return candidates[member].MinBy(delay => Math.Abs(delay - median));
    }
}
