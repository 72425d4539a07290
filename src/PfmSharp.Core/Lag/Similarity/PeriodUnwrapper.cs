using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// Chooses among peaks that lie a period apart. One voxel knows its delay well but for a whole number of periods, as a phase is known.
/// So regions are grown from the strongest voxels, each newcomer taking the number that puts it nearest its neighbours; and then each
/// region takes, as a whole, the shift at which its voxels' similarity functions sum highest.
/// </summary>
internal sealed class PeriodUnwrapper(PeakMap map, VoxelSet voxels, LagAxis lags, double period)
{
    /// <summary>A voxel joins a region if its delay is within this share of a period of its neighbours'. A larger step is a true edge.</summary>
    private const double Continuity = 0.25;

    /// <summary>A peak is a rival only if it has this share of the height of the voxel's best.</summary>
    private const double RivalShare = 0.5;

    private readonly int[] regionOf = new int[voxels.Count];
    private readonly double[] unwrapped = new double[voxels.Count];

    /// <summary>Where to fit each voxel again; NaN where its peak is the right one already.</summary>
    public double[] Guesses()
    {
        double[] guesses = [.. unwrapped.Select(_ => double.NaN)];
        foreach (int seed in Enumerable.Range(0, voxels.Count).Where(member => map.Peaks[member].Good).OrderByDescending(Strength))
        {
            if (regionOf[seed] == 0)
            {
                List<int> region = Grow(seed);
                double shift = BestShift(region);
                foreach (int member in region.Where(member => Math.Abs(unwrapped[member] + shift - map.Peaks[member].Delay) > period / 2))
                {
                    guesses[member] = Top(member, unwrapped[member] + shift).Lag;
                }
            }
        }

        return guesses;
    }

    private double Strength(int member) => Math.Abs(map.Peaks[member].Height);

    // The strongest voxel on the border comes next, so that a weak one cannot lead the rest astray.
    private List<int> Grow(int seed)
    {
        var region = new List<int>();
        var border = new PriorityQueue<int, (double, int)>([(seed, default)]);
        Span<int> faces = stackalloc int[6];
        while (border.TryDequeue(out int member, out _))
        {
            if (regionOf[member] != 0 || (member == seed ? map.Peaks[seed].Delay : Continued(member, seed + 1)) is not double delay)
            {
                continue;
            }

            (regionOf[member], unwrapped[member]) = (seed + 1, delay);
            region.Add(member);
            foreach (int voxel in faces[..voxels.Grid!.Faces(voxels.Voxels[member], faces)])
            {
                if (voxels.Member(voxel) is >= 0 and int next && regionOf[next] == 0 && map.Peaks[next].Good)
                {
                    border.Enqueue(next, (-Strength(next), next));
                }
            }
        }

        return region;
    }

    /// <summary>The voxel's delay, give or take periods, that continues the region; null if none does.</summary>
    private double? Continued(int member, int region)
    {
        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        Span<double> delays = stackalloc double[VoxelSet.BlockSize];
        voxels.Block(member, block);
        int count = 0;
        foreach (int other in block)
        {
            if (other >= 0 && regionOf[other] == region)
            {
                delays[count++] = unwrapped[other];
            }
        }

        double expected = Ranks.Median(delays[..count]), own = map.Peaks[member].Delay;
        double periods = Math.Round((expected - own) / period), delay = own + (periods * period);
        bool plausible = periods == 0 || Top(member, delay) is var top && (double.IsNaN(top.Lag) || top.Height >= RivalShare * Strength(member));
        return plausible && Math.Abs(delay - expected) <= Continuity * period ? delay : null;
    }

    private double BestShift(List<int> region)
    {
        int most = (int)Math.Ceiling(lags.Count * lags.Step / period);
        double Support(int periods) => region.Sum(member => Top(member, unwrapped[member] + (periods * period)).Height);
        return period * Enumerable.Range(-most, (2 * most) + 1).MaxBy(Support);
    }

    /// <summary>The highest sample within a quarter of a period of a delay; NaN and 0 for a delay outside the search range.</summary>
    private (double Lag, double Height) Top(int member, double delay)
    {
        (double Lag, double Height) top = (double.NaN, 0);
        double sign = map.Peaks[member].Height < 0 ? -1 : 1;
        bool isSearched = delay >= lags[0] && delay <= lags[lags.Count - 1];
        for (int i = lags.Nearest(delay - (period / 4)), last = lags.Nearest(delay + (period / 4)); isSearched && i <= last; i++)
        {
            double height = sign * map.Curves.Frames[i][member];
            top = double.IsNaN(top.Lag) || height > top.Height ? (lags[i], height) : top;
        }

        return top;
    }
}
