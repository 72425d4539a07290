using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>The fields of the record that rapidtide's own programs read, and its summaries, under its names.</summary>
internal static class RapidtideRecord
{
    public static Fields Of(LagOutcome outcome) => Clock(outcome).With(Filter(outcome)).With(Removal(outcome)).With(Summaries(outcome));

    private static Fields Clock(LagOutcome outcome)
    {
        (LagSettings settings, LagInput input) = (outcome.Settings, outcome.Input);
        (int first, int count) = settings.SimilarityFrames.GetOffsetAndLength(input.Frames.Length);
        Range kept = outcome.Plan.Inputs.Kept;
        return new Fields
        {
            // Its readers take this in place of "passes", which here is a list.
            ["actual_passes"] = outcome.Passes.Count,
            ["similaritymetric"] = LagRecord.Word(settings.Metric),
            ["fmrifreq"] = 1 / input.Tr,
            ["inputfreq"] = outcome.Result.Search.First.Raw.Rate,
            ["inputstarttime"] = 0 - outcome.Result.Search.First.Raw.Start,
            ["oversampfactor"] = FineGrid.FactorFor(input.Tr, settings),
            ["validstart"] = kept.Start.Value,
            ["validend"] = kept.End.Value - 1,
            ["validsimcalcstart"] = first,
            ["validsimcalcend"] = first + count - 1,
            ["lagmin"] = settings.SearchFrom,
            ["lagmax"] = settings.SearchTo,
        };
    }

    private static Fields Filter(LagOutcome outcome)
    {
        PassBand band = outcome.Band;
        double nyquist = 0.5 / outcome.Input.Tr;
        (double upperPass, double upperStop) = (Math.Min(band.UpperPass, nyquist), Math.Min(band.UpperStop, nyquist));
        return new Fields
        {
            // "arbvec" has the edges in force, so the band needs no name.
            ["filterband"] = "arb",
            ["arbvec"] = new[] { band.LowerPass, upperPass, band.LowerStop, upperStop },
            ["filtertype"] = band.Shape,
            ["lowerstop"] = band.LowerStop,
            ["lowerpass"] = band.LowerPass,
            ["upperpass"] = upperPass,
            ["upperstop"] = upperStop,
            ["padseconds"] = band.PadSeconds,
        };
    }

    private static Fields Removal(LagOutcome outcome) => new()
    {
        ["retroregresscompatible"] = true,
        ["internalprecision"] = "double",
        ["outputprecision"] = "single",
        ["fastresamplerpadtime"] = outcome.Settings.LongestLag + outcome.Settings.Band.PadSeconds,
        ["nprocs_makelaggedtcs"] = 1,
        ["alwaysmultiproc"] = false,
        ["showprogressbar"] = false,
        ["mp_chunksize"] = 500,
        ["histlen"] = outcome.Plan.Options.HistogramBins,

        // The mean that a voxel needs to be cleaned. All that are analysed are, whatever their mean.
        ["regressfiltthreshval"] = (double)float.MinValue,
    };

    private static Fields Summaries(LagOutcome outcome)
    {
        var fields = new Fields
        {
            ["corrmasksize"] = outcome.Result.Voxels.Count,
            ["fitmasksize"] = outcome.Passes[^1].GoodFits,
            ["fitmaskpct"] = 100.0 * outcome.Passes[^1].GoodFits / outcome.Result.Voxels.Count,
            ["sLFO_startamp"] = outcome.Amplitude.Trend.Values[0],
            ["sLFO_endamp"] = outcome.Amplitude.Trend.Values[^1],
            ["sLFO_changepct"] = outcome.Amplitude.PercentChange,
        };
        Fields Percentiles(string name, double[] map) => MapSummary.Percentiles(outcome.WhereGood(map), percent => $"{name}_{percent:00}pct");
        return fields
            .With(Percentiles("lagtimes", outcome.Delays))
            .With(Percentiles("lagstrengths", outcome.Heights))
            .With(Percentiles("lagsigma", outcome.Widths))
            .With(outcome.Settings.DelayRefinement == DelayRefinement.None ? null : Percentiles("lagtimesrefined", outcome.Result.Delays));
    }
}
