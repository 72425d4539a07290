using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>
/// A filter spreads an unsteady start over a minute or more, in a shape that depends on how it padded the run. All
/// series have that one shape, so their mean shows it, and serves as a confound there.
/// </summary>
internal static class StartTransients
{
    /// <summary>The ringing of a high-pass at 0.01 Hz has died away by then. The last third is tapered.</summary>
    public const double Seconds = 150;

    /// <summary>In robust s.d. of a series: the least by which the mean must stand out at the start.</summary>
    private const double LeastSize = 2;

    /// <summary>A regressor for each run whose first scan is spoilt in most series alike.</summary>
    /// <param name="series">A sample that has lost only its means.</param>
    /// <param name="layout">Its runs and kept scans.</param>
    /// <param name="spoilt">The scans that have been found spoilt, here or before.</param>
    /// <param name="tr">Seconds between scans.</param>
    public static List<double[]> Find(double[][] series, ScanLayout layout, List<int> spoilt, double tr)
    {
        double[] mean = new double[layout.Scans], scratch = new double[layout.Scans];
        foreach (double[] values in series)
        {
            double size = Ranks.RobustDeviation(layout.KeptValues(values, scratch));
            Rows.Add(mean, size > 0 ? 1 / size / series.Length : 0, values);
        }

        var columns = new List<double[]>();
        foreach ((int start, int end) in layout.Runs.Where(run => spoilt.Contains(run.Start)))
        {
            double level = Ranks.Median([.. mean.AsSpan(start..end)]), length = Math.Min(Seconds / tr, end - start);
            var column = new double[layout.Scans];
            for (int t = 0; t < length; t++)
            {
                column[start + t] = layout.Kept[start + t]
                    ? (mean[start + t] - level) * Math.Min(1, 3 * (1 - (t / length)))
                    : 0;
            }

            columns.AddRange(Math.Abs(Array.Find(column, value => value != 0)) > LeastSize ? [column] : []);
        }

        return columns;
    }
}
