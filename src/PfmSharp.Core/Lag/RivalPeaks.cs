using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag;

/// <summary>A sidelobe of the probe that puts delays in doubt. Any band-limited probe has small ones, which do no harm.</summary>
/// <param name="Sidelobe">Of the last probe's autocorrelation.</param>
/// <param name="ShareOff">Of the strong fits, those that lie about that far from their median.</param>
internal sealed record RivalPeaks(Peak Sidelobe, double ShareOff)
{
    /// <summary>The probes of white and of resting noise stay under this height.</summary>
    private const double LeastHeight = 0.25;

    /// <summary>At this height a little noise can swap the peaks, whether or not it is seen to have.</summary>
    private const double NearlyEqual = 0.7;

    private const double LeastShareOff = 0.01, StrongPeak = 0.3;

    /// <summary>A delay within this share of a period of a rival is counted as on it.</summary>
    private const double Nearness = 0.25;

    /// <summary>The sidelobe that has taken the most voxels, or null if none matters.</summary>
    public static RivalPeaks? Of(DelaySearch search, LagSettings settings)
    {
        double[] delays = [.. search.Map.Peaks.Where(peak => peak.Good && Math.Abs(peak.Height) >= StrongPeak).Select(peak => peak.Delay)];
        if (delays.Length == 0)
        {
            return null;
        }

        double median = Ranks.Median(delays), room = Math.Max(settings.SearchTo - median, median - settings.SearchFrom);
        double ShareAt(double period) => delays.Average(delay => Math.Abs(Math.Abs(delay - median) - period) < Nearness * period ? 1.0 : 0);
        return search.Passes[^1].Autocorrelation.Sidelobes(room)
            .Where(sidelobe => sidelobe.Height >= LeastHeight)
            .Select(sidelobe => new RivalPeaks(sidelobe, ShareAt(sidelobe.Delay)))
            .Where(rivals => rivals.ShareOff >= LeastShareOff || rivals.Sidelobe.Height >= NearlyEqual)
            .MaxBy(rivals => rivals.ShareOff);
    }
}
