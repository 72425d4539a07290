using PfmSharp.Analyses.Results;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>What decides which outputs there are. It is known before any work.</summary>
internal sealed record OutputChoice(LagSettings Settings, OutputLevel Level, bool Denoise, bool Cvr, bool GlobalMean, bool Regions);

/// <summary>One dataset named OUTPUTROOT_desc-<paramref name="Name"/>. It is a <see cref="Map"/> or else has <see cref="Content"/>.</summary>
internal sealed record ImageOutput(string Name, string Description, string? Units = null)
{
    /// <summary>A value for each analysed voxel.</summary>
    public Func<LagOutcome, double[]>? Map { get; init; }

    public Func<LagOutcome, OutputContent>? Content { get; init; }

    public SampleType Type { get; init; } = SampleType.Float32;

    /// <summary>Whether the sidecar summarises the good fits.</summary>
    public bool Summarised { get; init; }

    public bool IsTimeSeries { get; init; }

    public bool HasSidecar { get; init; } = true;

    public static IEnumerable<ImageOutput> For(OutputChoice choice) =>
    [
        .. Peaks(choice),
        .. Masks(choice),
        .. choice.Settings.DelayRefinement == DelayRefinement.None ? [] : Refined(choice),
        .. choice.Denoise ? Fits(choice) : [],
        .. Runs(choice),
    ];

    public Output Declare()
    {
        string[] parts = Name.Split('_');
        return new Output<LagOutcome>(Name, IsTimeSeries ? OutputRole.Series : OutputRole.Map, Description, Make)
        {
            Label = parts[0],
            Suffix = parts[1],
            Units = Units,
            HasSidecar = HasSidecar,
        };
    }

    private static Fields Summary(double[] values)
    {
        double mean = values.Average();
        (double median, double mad) = Ranks.MedianAndMad(values);
        double deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return new Fields { ["fit_mean"] = mean, ["fit_median"] = median, ["fit_std"] = deviation, ["fit_MAD"] = mad };
    }

    private DatasetContent Make(LagOutcome of)
    {
        double[]? map = Map?.Invoke(of);
        OutputContent values = map is null
            ? Content!(of)
            : OutputContent.Map(Name.Split('_')[0], Array.ConvertAll(map, value => (float)value)) with { Voxels = of.Result.Voxels.Voxels, Type = Type };
        return new DatasetContent(values) { Sidecar = HasSidecar ? Sidecar(of, values, map) : null };
    }

    private Fields Sidecar(LagOutcome of, OutputContent values, double[]? map)
    {
        var sidecar = new Fields
        {
            ["Description"] = Description,
            ["Units"] = Units ?? "arbitrary",
            ["RawSources"] = new[] { of.Source },
            ["CommandLineArgs"] = of.Plan.Context.Provenance.CommandLine,
        };
        if (IsTimeSeries)
        {
            sidecar["RepetitionTime"] = values.TimeStep ?? of.Input.Tr;
            sidecar["StartTime"] = values.TimeOffset ?? 0;
        }

        return Summarised && of.WhereGood(map!) is { Length: > 0 } good ? sidecar.With(Summary(good)) : sidecar;
    }

    private static ImageOutput Of(string name, string description, string? units, Func<LagOutcome, double[]> map) => new(name + "_map", description, units) { Map = map };

    private static ImageOutput WithSummary(string name, string description, string? units, Func<LagOutcome, double[]> map) =>
        Of(name, description, units, map) with { Summarised = true };

    private static IEnumerable<ImageOutput> Peaks(OutputChoice choice)
    {
        yield return WithSummary("maxtime", "The delay of the similarity peak; positive is later", "second", of => of.OfPeaks(peak => peak.Delay));
        yield return WithSummary("maxcorr", "The height of the similarity peak", null, of => of.OfPeaks(peak => peak.Height));
        yield return WithSummary("maxwidth", "The sigma of the similarity peak", "second", of => of.OfPeaks(peak => peak.Width));
        yield return Of("maxcorrsq", "The squared height of the similarity peak", null, of => of.OfPeaks(peak => peak.Height * peak.Height));
        yield return Of("timepercentile", "The rank of maxtime among the analysed voxels", "percent", of => Ranks.Percentiles(of.OfPeaks(peak => peak.Delay)));
        yield return Of("MTT", "The mean transit time: the peak's width beyond the probe's own", "second", of =>
            of.OfPeaks(peak => Math.Sqrt(Math.Max(0, (peak.Width * peak.Width) - (Math.Pow(of.Passes[^1].Autocorrelation.Width, 2) / 2)))));
        yield return new("corrfitfailreason_info", "The failure bits of the peak fit") { Map = of => of.OfPeaks(peak => (int)peak.Faults), Type = SampleType.Int16 };
        if (choice.Settings.NullDraws >= NullDistribution.FewestDrawsForMap)
        {
            yield return Of("neglog10p", "Minus log10 of the p-value of maxcorr", null, of =>
                Array.ConvertAll(of.OfPeaks(peak => peak.Height), of.Passes[^1].Null!.Significance().Invoke));
        }
    }

    private static IEnumerable<ImageOutput> Masks(OutputChoice choice)
    {
        static OutputContent Ones(int[] voxels) => new(1, (_, frame) => frame.Fill(1)) { Voxels = voxels, Type = SampleType.UInt8 };
        yield return new("processed_mask", "The processed mask of pfm lag") { Content = of => Ones(of.Result.Voxels.Voxels), HasSidecar = false };
        yield return new("corrfit_mask", "The voxels with a good peak fit") { Map = of => of.OfPeaks(peak => peak.Good ? 1 : 0), Type = SampleType.UInt8 };
        if (choice.Settings.Passes > 1)
        {
            yield return new("refine_mask", "The voxels that made the last probe")
            {
                Content = of => Ones(Array.ConvertAll(of.Result.Search.Refiners, member => of.Result.Voxels.Voxels[member])),
            };
        }

        if (choice.GlobalMean)
        {
            yield return new("initregressor_mask", "The voxels whose mean is the first probe")
            {
                Content = of => Ones([.. Enumerable.Range(0, of.Input.VoxelCount).Where(voxel => of.Input.GlobalMeanMask?[voxel] != false)]),
            };
        }
    }

    private static IEnumerable<ImageOutput> Refined(OutputChoice choice)
    {
        yield return WithSummary("maxtimerefined", "The delay as the unsmoothed data give it; positive is later", "second", of => of.Result.Delays);
        yield return Of("delayoffset", "maxtimerefined minus maxtime", "second", of => [.. of.Result.Delays.Zip(of.Peaks, (delay, peak) => delay - peak.Delay)]);
        yield return WithSummary("maxcorrrefined", "The correlation of the filtered, unsmoothed series with the delayed probe", null, of => of.Result.Removal.Correlation);
        if (choice.Settings.DelayRefinement == DelayRefinement.Sharp)
        {
            yield return WithSummary("maxtimerefinedstderr", "The standard error of maxtimerefined", "second", of => of.Result.StandardErrors!);
        }
    }

    private static IEnumerable<ImageOutput> Fits(OutputChoice choice)
    {
        static double[] SignedR(LagOutcome of) => [.. of.Result.Removal.R2.Zip(of.Result.Removal.Coefficients[0], (r2, b) => Math.Sign(b) * Math.Sqrt(r2))];
        static double[] PerBaseline(LagOutcome of, double scale) =>
            [.. of.Result.Removal.Coefficients[0].Zip(of.Result.Removal.Intercept, (b, baseline) => baseline == 0 || of.Result.Survey.ZeroMean ? 0 : scale * b / baseline)];

        yield return WithSummary("lfofilterR2", "The share of the variance that the delayed probe explains", null, of => of.Result.Removal.R2);
        yield return Of("lfofilterR", "The root of lfofilterR2, with the sign of the coefficient", null, SignedR);
        yield return Of("lfofilterCoeff", "The coefficient of the delayed probe", null, of => of.Result.Removal.Coefficients[0]);
        yield return Of("lfofilterMean", "The intercept of the fit", null, of => of.Result.Removal.Intercept);
        yield return Of("lfofilterNorm", "The coefficient divided by the intercept; 0 in a run with no baseline", null, of => PerBaseline(of, 1));
        yield return Of("lfofilterInbandVarianceBefore", "The variance in the filter band, divided by any baseline", null, of => of.Result.Removal.VarianceBefore);
        yield return Of("lfofilterInbandVarianceAfter", "The same after cleaning", null, of => of.Result.Removal.VarianceAfter);
        yield return WithSummary("lfofilterInbandVarianceChange", "The change of the variance in the filter band; removal is negative", "percent", of =>
            [.. of.Result.Removal.VarianceBefore.Zip(of.Result.Removal.VarianceAfter, (before, after) => before == 0 ? 0 : 100 * ((after / before) - 1))]);
        foreach (int order in Enumerable.Range(1, choice.Settings.Derivatives))
        {
            yield return Of($"lfofilterCoeffDeriv{order}", $"The coefficient of the probe's derivative {order}", null, of => of.Result.Removal.Coefficients[order]);
        }

        if (choice.Cvr)
        {
            yield return WithSummary("CVR", "The signal change for each unit of the regressor", "percent", CvrMap);
            yield return Of("CVRR", "The signed R of that fit", null, SignedR);
            yield return Of("CVRR2", "The squared R of that fit", null, of => of.Result.Removal.R2);
        }

        static double[] CvrMap(LagOutcome of) => PerBaseline(of, 100 * of.Result.Search.ProbePerRecordingUnit());
    }

    private static IEnumerable<ImageOutput> Runs(OutputChoice choice)
    {
        if (choice.Denoise && choice.Level >= OutputLevel.Less)
        {
            yield return new("lfofilterCleaned_bold", "The run without the moving signal")
            {
                Content = of => new(of.Input.Frames.Length, of.Result.FillCleaned),
                IsTimeSeries = true,
            };
        }

        if (choice.Level >= OutputLevel.Normal)
        {
            yield return new("corrout_info", "The similarity function; its time axis is the delay")
            {
                Content = of => OutputContent.Frames(of.Result.Search.Map.Curves.Frames) with
                {
                    Voxels = of.Result.Voxels.Voxels,
                    TimeStep = of.Result.Search.Lags.Step,
                    TimeOffset = of.Result.Search.Lags[0] - of.Result.Search.Shift,
                },
                IsTimeSeries = true,
            };
        }

        if (choice.Denoise && choice.Level >= OutputLevel.More)
        {
            yield return new("lfofilterRemoved_bold", "The moving signal that was removed")
            {
                Content = of => new(of.Input.Frames.Length, of.Result.FillRemoved) { Voxels = of.Result.Voxels.Voxels },
                IsTimeSeries = true,
            };
        }
    }
}
