using System.Text.Json;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Bids.Analyses;

/// <summary>A numeric column of the group table.</summary>
/// <param name="Name">In the table.</param>
/// <param name="Description">For its sidecar and the index page.</param>
/// <param name="LeastGap">How far from the median an outlier must be at least, so that a uniform study does not mark trifles.</param>
/// <param name="LeastShare">What that gap grows by, as a share of the median.</param>
internal sealed record Measure(string Name, string Description, double LeastGap, double LeastShare = 0);

/// <summary>The figures by which runs are compared.</summary>
internal static class Measures
{
    public static readonly Measure Scans = new("scans", "The length of the run", 0);
    public static readonly Measure Tr = new("tr", "The time between scans, in seconds", 0.001);
    public static readonly Measure Voxels = new("voxels", "The voxels, vertices or regions that were analysed", 0, LeastShare: 0.1);
    public static readonly Measure MeanDisplacement = new("mean_fd", "The mean framewise displacement, in mm", 0.1);

    private static readonly Measure ActiveVoxels = new("active_voxels_percent", "The share of the voxels that are active at any scan", 5);
    private static readonly Measure ActiveMean = new("mean_active_percent", "The share of the voxels that are active at a scan, averaged over the scans", 0.05, LeastShare: 0.5);
    private static readonly Measure ActivePeak = new("peak_active_percent", "The largest share of the voxels that are active at one scan", 5);
    private static readonly Measure MotionCorrelation = new("fd_correlation", "The correlation of the share of active voxels with the framewise displacement", 0.2);
    private static readonly Measure GoodFits = new("good_fits_percent", "The share of the voxels whose delay could be fitted", 5);
    private static readonly Measure Strength = new("median_maxcorr", "The median height of the good fits' peaks", 0.05);
    private static readonly Measure DelaySpread = new("delay_iqr", "The interquartile range of the good fits' delays, in seconds", 0.3);

    public static readonly Measure[] All = [Scans, Tr, Voxels, MeanDisplacement, ActiveVoxels, ActiveMean, ActivePeak, MotionCorrelation, GoodFits, Strength, DelaySpread];

    /// <summary>From a series that is zero where a voxel is not active.</summary>
    public static Dictionary<string, double> OfActivity(Job job, string activity, Log log)
    {
        var dataset = Dataset.Open(activity, job.Study.Context.Cancellation);
        Datasets.Run input = job.Analysis.OpenInput(job);
        float[][] frames = dataset.Load(dataset.Space is TableSpace ? null : input.Voxels, WorkersOf(job));
        int voxels = frames[0].Length;
        bool[] everActive = new bool[voxels];
        double[] shares = new double[frames.Length];
        for (int scan = 0; scan < frames.Length; scan++)
        {
            for (int voxel = 0; voxel < voxels; voxel++)
            {
                if (frames[scan][voxel] != 0)
                {
                    everActive[voxel] = true;
                    shares[scan] += 100.0 / voxels;
                }
            }
        }

        double[]? displacement = Displacement(job, log);
        return Row(
            (Scans, frames.Length), (Tr, input.Tr), (Voxels, voxels), (MeanDisplacement, Mean(displacement)),
            (ActiveVoxels, 100.0 * everActive.AsSpan().Count(true) / voxels), (ActiveMean, shares.Average()), (ActivePeak, shares.Max()),
            (MotionCorrelation, displacement?.Length == shares.Length ? MathNet.Numerics.Statistics.Correlation.Pearson(shares, displacement) : double.NaN));
    }

    /// <summary>From the record of <c>pfm lag</c> and its maps, which <paramref name="output"/> finds by name.</summary>
    public static Dictionary<string, double> OfDelays(Job job, string runOptions, Func<string, string?> output, Log log)
    {
        var record = JsonElement.Parse(File.ReadAllText(runOptions));
        double Recorded(string name) => record.GetProperty(name).GetDouble();
        float[] Map(string name) => Dataset.Open(output(name)!).Load(null, WorkersOf(job))[0];

        float[] good = Map("corrfit_mask");
        double Quantile(float[] map, double share) =>
            good.Contains(1) ? Ranks.Quantile([.. map.Where((_, voxel) => good[voxel] != 0).Select(value => (double)value).Order()], share) : double.NaN;

        float[] delays = Map("maxtime_map");
        return Row(
            (Scans, Recorded("frames")), (Tr, Recorded("tr")), (Voxels, Recorded("voxels")), (MeanDisplacement, Mean(Displacement(job, log))),
            (GoodFits, 100 * Recorded("good_fits") / Recorded("voxels")), (Strength, Quantile(Map("maxcorr_map"), 0.5)),
            (DelaySpread, Quantile(delays, 0.75) - Quantile(delays, 0.25)));
    }

    private static Workers WorkersOf(Job job) => new(job.Study.Context.Jobs, job.Study.Context.Cancellation);

    // The first scan has no displacement.
    private static double Mean(double[]? displacement) => displacement is { Length: > 1 } ? displacement[1..].Average() : double.NaN;

    private static double[]? Displacement(Job job, Log log)
    {
        try
        {
            return Confounds.Displacement(job.Run);
        }
        catch (DatasetException error)
        {
            // The analysis did without this table, so its fault costs only a column of the group's.
            log.Warn(error.Message);
            return null;
        }
    }

    private static Dictionary<string, double> Row(params (Measure Measure, double Value)[] cells) => cells.ToDictionary(cell => cell.Measure.Name, cell => cell.Value);
}
