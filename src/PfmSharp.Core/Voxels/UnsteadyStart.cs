using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Voxels;

/// <summary>Notices first scans that were taken before the magnetisation had settled, for the methods that fit every scan as their peers do.</summary>
internal static class UnsteadyStart
{
    /// <summary>The scans that show the steady level: enough for a median, and too few for drift to matter.</summary>
    private const int Window = 40, ShortestWindow = 12;

    private const int MostSeries = 500;

    /// <summary>By how many of its own robust s.d. the mean series must stand out.</summary>
    private const double LeastScore = 6;

    /// <summary>The same in a typical series' s.d., since the mean of many series is so smooth that harmless offsets stand out in it.</summary>
    private const double LeastSize = 1.5;

    /// <param name="frames">The run.</param>
    /// <param name="series">Those that are analysed; null for all.</param>
    /// <param name="report">Where to.</param>
    public static void Diagnose(WholeFrames frames, int[]? series, Action<Diagnostic> report)
    {
        if (Count(frames, series) is > 0 and int scans)
        {
            string which = scans == 1 ? "the first scan is" : $"the first {scans} scans are";
            string remedy = $"leave out the start, as by adding [{scans}..$] to the input's name";
            report(Diagnostic.Warning("unsteady-start", $"{which} not steady, which can pass for signal", remedy, scans));
        }
    }

    private static int Count(WholeFrames frames, int[]? series)
    {
        if (frames.Length < ShortestWindow)
        {
            return 0;
        }

        double[] mean = MeanScores(frames[..Math.Min(Window, frames.Length)], series);
        (double level, double spread) = Ranks.MedianAndMad(mean);
        double limit = Math.Max(LeastScore * spread, LeastSize);
        int scans = 0;
        while (scans < mean.Length && Math.Abs(mean[scans] - level) > limit)
        {
            scans++;
        }

        return scans;
    }

    /// <summary>At each scan, the mean distance of a sample of series from their medians, each in its own robust s.d.</summary>
    private static double[] MeanScores(WholeFrames frames, int[]? series)
    {
        int count = series?.Length ?? frames.VoxelCount, sampled = Math.Min(count, MostSeries), used = 0;
        var voxels = new int[sampled];
        for (int pick = 0; pick < sampled; pick++)
        {
            int member = (int)((long)pick * count / sampled);
            voxels[pick] = series?[member] ?? member;
        }

        SeriesSet sample = frames.Take(voxels, VoxelLoop.Serial);
        double[] sums = new double[frames.Length], values = new double[frames.Length];
        for (int pick = 0; pick < sampled; pick++)
        {
            double total = 0;
            for (int t = 0; t < values.Length; t++)
            {
                total += values[t] = sample.Frames[t][sample.Columns[pick]];
            }

            if (double.IsFinite(total) && Ranks.MedianAndMad(values) is (double level, > 0 and double spread))
            {
                used++;
                for (int t = 0; t < values.Length; t++)
                {
                    sums[t] += (values[t] - level) / spread;
                }
            }
        }

        for (int t = 0; t < sums.Length; t++)
        {
            sums[t] /= Math.Max(1, used);
        }

        return sums;
    }
}
