using PfmSharp.Analyses.Results;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Marks the runs that deserve a look.</summary>
internal static class Outliers
{
    /// <summary>In standard deviations, as the median absolute deviation estimates them: the usual cut for this score.</summary>
    private const double Threshold = 3.5;

    /// <summary>With fewer runs there is no majority to differ from.</summary>
    private const int FewestRuns = 3;

    /// <summary>In mm. Such a run is doubtful even where all the others move as much.</summary>
    private const double LargeDisplacement = 0.5;

    /// <summary>Runs are compared only where all of these are the same.</summary>
    private static readonly string[] Kind = ["task", "acq", "echo", "space", "res", "den", "hemi"];

    public static string Rule =>
        $"A figure is marked if it lies more than {Threshold} robust standard deviations from the median of at least {FewestRuns} runs of the same command, "
        + $"task, acquisition and space, unless the gap is trifling; and so is any mean framewise displacement above {LargeDisplacement} mm.";

    public static void Mark(List<GroupRow> rows)
    {
        foreach (var peers in rows.GroupBy(row => string.Join('_', Kind.Select(row.Job.Run.Entity).Prepend(row.Job.Command.Name))))
        {
            foreach (Measure measure in GroupRow.MeasuresOf(peers))
            {
                Mark([.. peers.Where(row => double.IsFinite(row[measure.Name]))], measure);
            }
        }
    }

    private static void Mark(GroupRow[] peers, Measure measure)
    {
        (double median, double deviation) =
            peers.Length < FewestRuns ? (0, double.PositiveInfinity) : Ranks.MedianAndMad(Array.ConvertAll(peers, row => row[measure.Name]));
        double limit = Math.Max(Threshold * deviation, measure.LeastGap + (measure.LeastShare * median));
        foreach (GroupRow row in peers)
        {
            double value = row[measure.Name];
            if (Math.Abs(value - median) > limit || (measure == Measures.MeanDisplacement && value > LargeDisplacement))
            {
                row.Outlying.Add(measure.Name);
            }
        }
    }
}
