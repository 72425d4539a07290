using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;

namespace PfmSharp.Core.Lag;

/// <summary>What a user should know before trusting a map of delays.</summary>
internal static class LagReview
{
    public static IEnumerable<Diagnostic> Of(DelaySearch search, LagSettings settings)
    {
        if (search.Passes[^1].GoodFits == 0)
        {
            yield return Diagnostic.Warning("no-good-fits", "no voxel has a good peak fit, so the delay map is empty.");
        }

        RivalPeaks? rivals = settings.FixedDelays ? null : RivalPeaks.Of(search, settings);
        if (search.Significance is { IsNearChance: true } significance)
        {
            yield return NearChance(significance, isPeriodic: rivals is not null);
        }

        if (rivals is not null && !settings.Periodic && settings.ResolveRounds == 0)
        {
            yield return Diagnostic.Warning(
                "sidelobe",
                $"the probe's autocorrelation has a sidelobe of {rivals.Sidelobe.Height:0.00} at {rivals.Sidelobe.Delay:0.0} s, so delays "
                + $"may be off by that much; {100 * rivals.ShareOff:0.#} % of the strong fits lie about that far from the rest. "
                + $"See {Setting.Named("periodic")}.");
        }

        if (settings.Refine.Type == RefineType.Ica && search.Refined.Count > 0)
        {
            yield return Diagnostic.Warning(
                "ica-probe",
                $"{Setting.Named("refinetype")} ica can ruin a map: its probe is what differs most between the aligned voxels, which may "
                + "be noise or motion. Compare the result with the default's.");
        }
    }

    private static Diagnostic NearChance(Significance significance, bool isPeriodic)
    {
        string meaning = isPeriodic
            ? "Either the run holds no moving signal, or the probe is so nearly periodic that any series of its period matches it."
            : "The run shows little or no moving signal: take its delays for noise, and do not clean it with them.";
        return Diagnostic.Warning(
            "near-chance", $"only {100 * significance.Share:0.#} % of the series have p < 0.05, where chance gives 5 %. {meaning}");
    }
}
