using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>A first look at a run: each voxel's mean, whether the baseline has been removed, and which voxels to analyse.</summary>
internal sealed record RunSurvey(VoxelSet Voxels, double[] Mean, double[] Deviation, bool ZeroMean)
{
    /// <summary>Without a baseline, a voxel is in the head if its SD is this far from the 2nd to the 98th percentile.</summary>
    private const double QuietShare = 0.01;

    public static RunSurvey Of(LagInput input, LagSettings settings, VoxelLoop loop)
    {
        (double[] mean, double[] deviation) = SeriesSurvey.Of(input.Frames, loop);

        // rapidtide's test, which its numbers depend on. It differs from LooksRaw only where raw and centred series are mixed.
        bool zeroMean = settings.ZeroMean || deviation.Sum() > mean.Sum();
        bool[] mask;
        if (input.Mask is null && settings.KeepEveryVoxel)
        {
            mask = Array.ConvertAll(mean, _ => true);
        }
        else if (input.Mask is not null || input.Grid is null)
        {
            mask = new bool[mean.Length];
            for (int voxel = 0; voxel < mask.Length; voxel++)
            {
                mask[voxel] = deviation[voxel] > 0 && input.Mask?[voxel] != false;
            }
        }
        else
        {
            mask = zeroMean ? Lively(deviation) : HeadMask.Find(mean, input.Grid);
        }

        var voxels = new VoxelSet(mask, input.Grid);
        if (!Array.Exists(voxels.Voxels, voxel => deviation[voxel] > 0))
        {
            throw new LagException(
                deviation.Max() == 0 ? "every series is constant."
                : input.Mask is null ? $"the automatic mask is empty. Give a mask, or use {Setting.Named("nothresh")}."
                : "the mask is empty: it holds no voxel that varies over time.");
        }

        return new RunSurvey(voxels, mean, deviation, zeroMean);
    }

    /// <summary>The members that are not constant.</summary>
    public int[] Varying() => [.. Enumerable.Range(0, Voxels.Count).Where(member => Deviation[Voxels.Voxels[member]] > 0)];

    /// <summary>Of the voxels with over half the median intensity of the analysed ones, the share that is not analysed.</summary>
    public double BrightShareMissed()
    {
        double limit = Ranks.Median(Array.ConvertAll(Voxels.Voxels, voxel => Mean[voxel])) / 2;
        return 1 - ((double)Voxels.Voxels.Count(voxel => Mean[voxel] > limit) / Mean.Count(mean => mean > limit));
    }

    private static bool[] Lively(double[] deviation)
    {
        double[] sorted = [.. deviation];
        Array.Sort(sorted);
        double low = Ranks.Quantile(sorted, 0.02), high = Ranks.Quantile(sorted, 0.98);
        return Array.ConvertAll(deviation, value => value > low + (QuietShare * (high - low)));
    }
}
