using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>A first look at a run: each voxel's mean, whether the baseline has been removed, and which voxels to analyse.</summary>
internal sealed record RunSurvey(VoxelSet Voxels, double[] Mean, bool ZeroMean)
{
    private const int TileSize = 2048;

    /// <summary>Without a baseline, a voxel is in the head if its SD is this far from the 2nd to the 98th percentile.</summary>
    private const double QuietShare = 0.01;

    public static RunSurvey Of(LagInput input, LagSettings settings, VoxelLoop loop)
    {
        (double[] mean, double[] deviation) = Moments(input.Frames, loop);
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
                : input.Mask is null ? "the automatic mask is empty. Give a mask, or use --nothresh."
                : "the mask is empty: it holds no voxel that varies over time.");
        }

        return new RunSurvey(voxels, mean, zeroMean);
    }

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

    // Summed about the first frame, so that a large baseline costs no precision and a constant voxel's deviation is exactly 0.
    private static (double[] Mean, double[] Deviation) Moments(float[][] frames, VoxelLoop loop)
    {
        double[] mean = new double[frames[0].Length], deviation = new double[mean.Length];
        loop.Run(mean.Length, TileSize, tile =>
        {
            Span<double> sums = mean.AsSpan(tile.Start, tile.Count), squares = deviation.AsSpan(tile.Start, tile.Count);
            ReadOnlySpan<float> origin = frames[0].AsSpan(tile.Start, tile.Count);
            foreach (float[] frame in frames)
            {
                Accumulate(frame.AsSpan(tile.Start, tile.Count), origin, sums, squares);
            }

            for (int i = 0; i < sums.Length; i++)
            {
                double shift = sums[i] / frames.Length;
                squares[i] = Math.Sqrt(Math.Max(0, (squares[i] / frames.Length) - (shift * shift)));
                sums[i] = origin[i] + shift;
            }
        });
        return (mean, deviation);
    }

    private static void Accumulate(ReadOnlySpan<float> values, ReadOnlySpan<float> origin, Span<double> sums, Span<double> squares)
    {
        int i = 0;
        for (; i <= values.Length - Lanes256.Count; i += Lanes256.Count)
        {
            Lanes256 change = Lanes256.Widen(in values[i]) - Lanes256.Widen(in origin[i]);
            Lanes256.Store(ref sums[i], Lanes256.Load(in sums[i]) + change);
            Lanes256.Store(ref squares[i], Lanes256.Load(in squares[i]) + (change * change));
        }

        for (; i < values.Length; i++)
        {
            double change = (double)values[i] - origin[i];
            sums[i] += change;
            squares[i] += change * change;
        }
    }
}
