using MathNet.Numerics.Statistics;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Results;

/// <summary>A figure by which runs are compared.</summary>
/// <param name="Name">Of its column in a study's table.</param>
/// <param name="Description">For that table's sidecar and page.</param>
/// <param name="LeastGap">How far from the median an outlier must be at least, so that a uniform study does not mark trifles.</param>
/// <param name="LeastShare">What that gap grows by, as a share of the median.</param>
internal sealed record Measure(string Name, string Description, double LeastGap, double LeastShare = 0);

/// <summary>The measures that any result has, or any with activity.</summary>
internal static class Measures
{
    public static readonly Measure Scans = new("scans", "The length of the run", 0);

    public static readonly Measure Tr = new("tr", "The time between scans, in seconds", 0.001);

    public static readonly Measure Voxels = new("voxels", "The voxels, vertices or regions that were analysed", 0, LeastShare: 0.1);

    public static readonly Measure MeanDisplacement = new("mean_fd", "The mean framewise displacement, in mm", 0.1);

    public static readonly Measure Censored = new("censored_scans", "The scans that were left out", 20);

    private static readonly Measure ActiveVoxels = new("active_voxels_percent", "The share of the voxels that are active at any scan", 5);

    private static readonly Measure ActiveMean = new(
        "mean_active_percent", "The share of the voxels that are active at a scan, averaged over the scans", 0.05, LeastShare: 0.5);

    private static readonly Measure ActivePeak = new("peak_active_percent", "The largest share of the voxels that are active at one scan", 5);

    private static readonly Measure MotionCorrelation = new(
        "fd_correlation", "The correlation of the share of active voxels with the framewise displacement", 0.2);

    public static Measure[] Common =>
        [Scans, Tr, Voxels, MeanDisplacement, Censored, ActiveVoxels, ActiveMean, ActivePeak, MotionCorrelation];

    /// <summary>The common measures and the method's own, by name. One that has no value is left out.</summary>
    /// <param name="result">Of one run.</param>
    /// <param name="displacement">The framewise displacement in mm, where it is known.</param>
    /// <param name="leftOut">The scans that the method was told to leave out.</param>
    public static Dictionary<string, double> Of(Result result, double[]? displacement, int leftOut)
    {
        Plan plan = result.Plan;
        var row = new Dictionary<Measure, double>
        {
            [Scans] = plan.Run.FrameCount,
            [Tr] = plan.Run.Tr,
            [Voxels] = plan.Run.Count,
            [Censored] = leftOut,

            // The first scan has no displacement.
            [MeanDisplacement] = displacement is { Length: > 1 } ? displacement[1..].Average() : double.NaN,
        };
        if (result.Activity() is { } activity)
        {
            AddActivity(row, activity, plan.Run.Count, displacement);
        }

        foreach ((Measure measure, double value) in result.Measures())
        {
            row[measure] = value;
        }

        return row.Where(cell => double.IsFinite(cell.Value)).ToDictionary(cell => cell.Key.Name, cell => cell.Value);
    }

    private static void AddActivity(Dictionary<Measure, double> row, OutputContent activity, int voxels, double[]? displacement)
    {
        var everActive = new bool[voxels];
        var frame = new float[voxels];
        var shares = new double[activity.FrameCount];
        for (int scan = 0; scan < shares.Length; scan++)
        {
            Array.Clear(frame);
            activity.Fill(scan, frame);
            for (int voxel = 0; voxel < voxels; voxel++)
            {
                if (Math.Abs(frame[voxel]) > 0)
                {
                    everActive[voxel] = true;
                    shares[scan] += 100.0 / voxels;
                }
            }
        }

        row[ActiveVoxels] = 100.0 * everActive.AsSpan().Count(true) / voxels;
        row[ActiveMean] = shares.Average();
        row[ActivePeak] = shares.Max();
        row[MotionCorrelation] = displacement?.Length == shares.Length ? Correlation.Pearson(shares, displacement) : double.NaN;
    }
}
