using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>The datasets of <c>pfm lag</c>, under rapidtide's names.</summary>
internal static class LagImages
{
    public static IEnumerable<ImageOutput> Peaks(LagSettings settings)
    {
        yield return Summarised("maxtime", "The delay of the similarity peak; positive is later", "second", of => of.Delays);
        yield return Summarised("maxcorr", "The height of the similarity peak", null, of => of.Heights);
        yield return Summarised("maxwidth", "The sigma of the similarity peak", "second", of => of.Widths);
        yield return Summarised("maxcorrsq", "The squared height of the similarity peak", null, Each(peak => peak.Height * peak.Height));
        yield return Map("timepercentile", "The rank of maxtime among the analysed voxels", "percent", of => Ranks.Percentiles(of.Delays));
        yield return Map("MTT", "The mean transit time: the peak's width beyond the probe's own", "second", TransitTimes);
        yield return new("corrfitfailreason_info", "The failure bits of the peak fit")
        {
            Map = Each(peak => (int)peak.Faults),
            Type = SampleType.Int16,
        };
        if (settings.NullDraws >= NullDistribution.FewestDrawsForMap)
        {
            yield return Map("neglog10p", "Minus log10 of the p-value of the similarity peak", null, of => of.Result.Search.Significance!.NegLog10P);
        }
    }

    public static IEnumerable<ImageOutput> Masks(LagOptions options, LagInputs inputs)
    {
        static int[] Refiners(LagOutcome of) => Array.ConvertAll(of.Result.Search.Refiners, member => of.Result.Voxels.Voxels[member]);
        static int[] Marked(LagOutcome of, bool[]? mask) => [.. Enumerable.Range(0, of.Input.VoxelCount).Where(voxel => mask?[voxel] != false)];

        yield return Mask("processed", "The analysed voxels", of => of.Result.Voxels.Voxels) with { HasSidecar = false };
        yield return new("corrfit_mask", "The voxels with a good peak fit") { Map = Each(peak => peak.Good ? 1 : 0), Type = SampleType.UInt8 };
        if (options.Settings.MakesProbes)
        {
            yield return Mask("refine", "The voxels that made the last probe", Refiners);
        }

        if (options.Preselects)
        {
            yield return Mask("initregressorpreselect", "The voxels that suit the global mean of a later analysis", Refiners);
        }

        if (options.Recording is null)
        {
            yield return Mask("initregressor", "The voxels whose mean is the first probe", of => Marked(of, of.Input.GlobalMeanMask));
        }

        foreach (Tissue tissue in inputs.Tissues)
        {
            yield return Mask(tissue.Name, "An anatomical mask, as it was read", of => Marked(of, tissue.Mask));
        }
    }

    public static IEnumerable<ImageOutput> Refined(LagSettings settings)
    {
        yield return Summarised("maxtimerefined", "The delay as the unsmoothed data give it; positive is later", "second", of => of.Result.Delays);
        yield return Map("delayoffset", "maxtimerefined minus maxtime", "second", of =>
            [.. of.Result.Delays.Zip(of.Peaks, (delay, peak) => delay - peak.Delay)]);
        yield return Summarised("maxcorrrefined", "The correlation of the filtered, unsmoothed series with the delayed probe", null, of =>
            of.Result.Removal.Correlation);
        if (settings.DelayRefinement == DelayRefinement.Sharp)
        {
            yield return Summarised("maxtimerefinedstderr", "The standard error of maxtimerefined", "second", of => of.Result.StandardErrors!);
        }
    }

    public static IEnumerable<ImageOutput> Fits(LagOptions options)
    {
        yield return Summarised("lfofilterR2", "The share of the variance that the delayed probe explains", null, of => of.Result.Removal.R2);
        yield return Map("lfofilterR", "The root of lfofilterR2, with the sign of the coefficient", null, SignedR);
        yield return Map("lfofilterCoeff", "The coefficient of the delayed probe", null, of => of.Result.Removal.Coefficients[0]);
        yield return Map("lfofilterMean", "The intercept of the fit", null, of => of.Result.Removal.Intercept);
        yield return Map("lfofilterNorm", "The coefficient divided by the intercept; 0 in a run with no baseline", null, of => PerBaseline(of, 1));
        yield return Map("lfofilterInbandVarianceBefore", "The variance in the filter band, divided by any baseline", null, of =>
            of.Result.Removal.VarianceBefore);
        yield return Map("lfofilterInbandVarianceAfter", "The same after cleaning", null, of => of.Result.Removal.VarianceAfter);
        yield return VarianceChange("lfofilterInbandVarianceChange");
        foreach (int order in Enumerable.Range(1, options.Settings.Derivatives))
        {
            yield return Map($"lfofilterCoeffDeriv{order}", $"The coefficient of the probe's derivative {order}", null, of =>
                of.Result.Removal.Coefficients[order]);
        }

        if (options.Cvr)
        {
            yield return Summarised("CVR", "The signal change for each unit of the regressor", "percent", of =>
                PerBaseline(of, 100 * of.Result.Search.ProbePerRecordingUnit()));
            yield return Map("CVRR", "The signed R of that fit", null, SignedR);
            yield return Summarised("CVRR2", "The squared R of that fit", null, of => of.Result.Removal.R2);
            yield return VarianceChange("CVRVariance");
        }
    }

    public static IEnumerable<ImageOutput> Moments()
    {
        yield return Whole("unfiltmean", "The mean over time, before smoothing", of => of.Result.Survey.Mean);
        yield return Whole("mean", "The mean over time of the smoothed run", of => of.Result.Search.Moments.Mean);
        yield return Map("std", "The standard deviation over time of the smoothed run", null, of => of.Result.Search.Moments.Deviation);
        yield return Map("CoV", "std divided by mean; 0 in a run with no baseline", null, Variation);
    }

    public static IEnumerable<ImageOutput> Runs(LagOptions options)
    {
        if (options.Denoise && options.Level >= OutputLevel.Less)
        {
            yield return Series("lfofilterCleaned_bold", ImageOutput.CleanedDescription, of => new(of.Input.Frames.Length, of.Result.Cleaned.FillCleaned));
        }

        if (options.Level >= OutputLevel.Normal || options.SavesSimilarity)
        {
            yield return Series("corrout_info", "The similarity function; its time axis is the delay", of =>
                OutputContent.Frames(of.Result.Search.Map.Curves.Frames) with
                {
                    Voxels = of.Result.Voxels.Voxels,
                    TimeStep = of.Result.Search.Lags.Step,
                    TimeOffset = of.Result.Search.Lags[0] - of.Result.Search.Shift,
                });
        }

        if (options.Denoise && options.Level >= OutputLevel.More)
        {
            yield return Series("lfofilterRemoved_bold", ImageOutput.RemovedDescription, of =>
                new(of.Input.Frames.Length, of.Result.Cleaned.FillRemoved) { Voxels = of.Result.Voxels.Voxels });
        }
    }

    private static Func<LagOutcome, double[]> Each(Func<Peak, double> value) => of => of.OfPeaks(value);

    private static ImageOutput Map(string name, string description, string? units, Func<LagOutcome, double[]> map) =>
        new(name + "_map", description, units) { Map = map };

    private static ImageOutput Summarised(string name, string description, string? units, Func<LagOutcome, double[]> map) =>
        Map(name, description, units, map) with { Summarised = true };

    /// <summary>A map of every voxel, analysed or not.</summary>
    private static ImageOutput Whole(string name, string description, Func<LagOutcome, double[]> map) =>
        new(name + "_map", description) { Content = of => ImageOutput.MapOf(name, map(of)) };

    private static ImageOutput Mask(string name, string description, Func<LagOutcome, int[]> voxels) => new(name + "_mask", description)
    {
        Content = of => new(1, (_, frame) => frame.Fill(1)) { Voxels = voxels(of), Type = SampleType.UInt8 },
    };

    private static ImageOutput Series(string name, string description, Func<LagOutcome, OutputContent> content) =>
        new(name, description) { Content = content, IsTimeSeries = true };

    private static ImageOutput VarianceChange(string name) => Summarised(
        name, "The change of the variance in the filter band; removal is negative", "percent", of => of.Result.Removal.VarianceChange());

    private static double[] TransitTimes(LagOutcome of)
    {
        double ofProbe = Math.Pow(of.Passes[^1].Autocorrelation.Width, 2) / 2;
        return of.OfPeaks(peak => Math.Sqrt(Math.Max(0, (peak.Width * peak.Width) - ofProbe)));
    }

    private static double[] SignedR(LagOutcome of) =>
        [.. of.Result.Removal.R2.Zip(of.Result.Removal.Coefficients[0], (r2, coefficient) => Math.Sign(coefficient) * Math.Sqrt(r2))];

    private static double[] PerBaseline(LagOutcome of, double scale) =>
    [
        .. of.Result.Removal.Coefficients[0].Zip(of.Result.Removal.Intercept, (coefficient, baseline) =>
            baseline == 0 || of.Result.Survey.ZeroMean ? 0 : scale * coefficient / baseline),
    ];

    private static double[] Variation(LagOutcome of)
    {
        (double[] mean, double[] deviation) = of.Result.Search.Moments;
        return [.. deviation.Zip(of.Result.Voxels.Voxels, (spread, voxel) => mean[voxel] > 0 && !of.Result.Survey.ZeroMean ? spread / mean[voxel] : 0)];
    }
}
