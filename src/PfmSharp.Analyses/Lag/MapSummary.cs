using PfmSharp.Core.Statistics;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>The figures by which sidecars and the record sum up a map, under rapidtide's names. No values give no fields.</summary>
internal static class MapSummary
{
    private static readonly int[] Percents = [2, 25, 50, 75, 98];

    /// <summary>Over all the good fits, and over those in each anatomical mask.</summary>
    public static Fields OfTissues(LagOutcome outcome, double[] map)
    {
        Fields fields = Moments("fit", outcome.WhereGood(map));
        foreach (Tissue tissue in outcome.Plan.Inputs.Tissues)
        {
            fields.With(Moments(tissue.Key, outcome.WhereGood(map, tissue.Mask)));
        }

        return fields;
    }

    public static Fields OfHistogram(double[] values, Histogram histogram)
    {
        Fields fields = Percentiles(values, percent => $"pct{percent:00}");
        if (values.Length > 0)
        {
            int peak = histogram.Peak(earliest: false);
            fields["peakloc"] = histogram.Centre(peak);
            fields["peakheight"] = histogram.Counts[peak];
            fields["peakpercentile"] = 100.0 * values.Count(value => value < histogram.Centre(peak)) / values.Length;
            fields["centerofmass"] = values.Average();
        }

        return fields;
    }

    /// <summary>Reorders the values.</summary>
    public static Fields Percentiles(double[] values, Func<int, string> key) =>
        values.Length == 0 ? [] : [.. Percents.Select(percent => new Field(key(percent), Ranks.QuantileOfUnsorted(values, percent / 100.0)))];

    /// <summary>The values are lost.</summary>
    private static Fields Moments(string prefix, double[] values)
    {
        if (values.Length == 0)
        {
            return [];
        }

        double mean = values.Average();
        double deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        double median = Ranks.Median(values), mad = Ranks.RobustDeviation(values);
        return new Fields
        {
            [$"{prefix}_mean"] = mean,
            [$"{prefix}_median"] = median,
            [$"{prefix}_std"] = deviation,
            [$"{prefix}_MAD"] = mad,
        };
    }
}
