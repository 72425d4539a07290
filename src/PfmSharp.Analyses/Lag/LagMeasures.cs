using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>The figures by which a study compares maps of delay.</summary>
internal static class LagMeasures
{
    private static readonly Measure GoodFits = new("good_fits_percent", "The share of the voxels whose delay could be fitted", 5);

    private static readonly Measure Significant = new(
        "significant_percent", "The share of the voxels with p < 0.05; a run with no moving signal has about 5 %", 10);

    private static readonly Measure Strength = new("median_maxcorr", "The median height of the good fits' peaks", 0.05);

    private static readonly Measure DelaySpread = new("delay_iqr", "The interquartile range of the good fits' delays, in seconds", 0.3);

    public static GroupMeasure Delay => new("delay", "s", "The delay of the good fits, after the run's own probe", source =>
    {
        JsonRecord outputs = source.Manifest["outputs"];
        var delays = RunMap.Of(source, outputs.Has("maxtimerefined_map") ? "maxtimerefined_map" : "maxtime_map");
        return delays.Within(source.Context, outputs.File("corrfit_mask"));
    });

    public static Measure[] All => [GoodFits, Strength, DelaySpread, Significant];

    public static Dictionary<Measure, double> Of(LagOutcome outcome)
    {
        // Rounded as the maps are, so that a user gets the same figure from those.
        static double Quantile(double[] values, double share) => values.Length > 0 ? (float)Ranks.QuantileOfUnsorted(values, share) : double.NaN;

        double[] delays = outcome.WhereGood(outcome.Delays);
        int voxels = outcome.Result.Voxels.Count;
        return new()
        {
            [Measures.Scans] = outcome.Input.Frames.Length,
            [Measures.Tr] = outcome.Input.Tr,
            [Measures.Voxels] = voxels,
            [GoodFits] = 100.0 * outcome.Passes[^1].GoodFits / voxels,
            [Significant] = 100 * outcome.Result.Search.Significance?.Share ?? double.NaN,
            [Strength] = Quantile(outcome.WhereGood(outcome.Heights), 0.5),
            [DelaySpread] = Quantile(delays, 0.75) - Quantile(delays, 0.25),
        };
    }
}
