using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Detect;

/// <summary>The spoilt scans, the filter and the noise model: their fields of the manifest, which release 1.0 lacks, and their sentences.</summary>
internal static class NoiseRecord
{
    public static Fields Of(DetectionProblem problem, DetectionResult result) => new()
    {
        ["spoilt"] = Spoilt(problem.Screening!),
        ["filter"] = Filter(problem),
        ["noise"] = Noise(problem, result),
    };

    public static TemporalFilter ReadFilter(JsonRecord manifest)
    {
        if (!manifest.Has("filter"))
        {
            return TemporalFilter.None;
        }

        JsonRecord filter = manifest["filter"];
        double tr = manifest.Positive("tr"), low = filter.Has("high_pass") ? filter.Positive("high_pass") : 0;
        double high = filter.Has("low_pass") ? filter.Positive("low_pass") : double.PositiveInfinity;
        if (low >= Math.Min(high, 0.5 / tr) || high < TemporalFilter.LowestLowPass / 2)
        {
            throw manifest.Damaged("filter");
        }

        return new TemporalFilter(tr, low, high, filter.Has("order") ? filter.Positive("order") : TemporalFilter.SharpOrder);
    }

    public static string? ScanSentence(JsonRecord record)
    {
        var reasons = new List<string>();
        int censored = record.Length("censored");
        foreach (Spoilage reason in record.Has("spoilt") && record["spoilt"].Is("left_out") ? Enum.GetValues<Spoilage>() : [])
        {
            int count = record["spoilt"].Length(Key(reason));
            reasons.AddRange(count > 0 ? [$"{count:N0} {NoiseReview.Describe(reason)}"] : []);
        }

        string found = reasons.Count > 0 ? $", of which the program found {string.Join(", ", reasons)}" : "";
        return censored > 0 ? $"The fit left out {Words.Count(censored, "censored scan")}{found}." : null;
    }

    public static string? FilterSentence(JsonRecord record)
    {
        TemporalFilter filter = ReadFilter(record);
        double[] stated = record["settings"].Has("band") ? record["settings"].Numbers("band") : [];
        double high = filter.IsLowPass && stated.Length > 1 ? stated[1] : filter.High;
        return NoiseReview.Describe(filter.Low, high) is { } band
            ? $"The data had been filtered {band}{(stated.Length > 0 ? "" : ", as estimated from their spectrum")}, and the model was filtered alike."
            : null;
    }

    public static string NoiseSentence(JsonRecord record)
    {
        JsonRecord settings = record["settings"];
        string model = settings.Has("ar") && settings["ar"].Json.ToString() == "0" ? "white noise"
            : record.Has("noise") ? record["noise"].Text("model").Replace("AR(1)", "first-order autoregressive", StringComparison.Ordinal)
            : "first-order autoregressive";
        return $"The noise was modelled as {model}.";
    }

    private static string Key(Spoilage reason) => reason.ToString().ToLowerInvariant();

    private static Fields Spoilt(ScanReport screening)
    {
        var fields = new Fields { ["left_out"] = screening.AreLeftOut, ["spread_starts"] = screening.SpreadStarts };
        foreach (Spoilage reason in Enum.GetValues<Spoilage>())
        {
            fields[Key(reason)] = screening.Spoilt.Where(spoilt => spoilt.Reason == reason).Select(spoilt => spoilt.Scan).ToArray();
        }

        return fields;
    }

    private static Fields? Filter(DetectionProblem problem)
    {
        TemporalFilter filter = problem.Design.Filter;
        return !filter.IsHighPass && !filter.IsLowPass ? null : new Fields
        {
            ["high_pass"] = filter.IsHighPass ? filter.Low : null,
            ["low_pass"] = filter.IsLowPass ? filter.High : null,
            ["order"] = filter.IsLowPass ? filter.Order : null,
            ["floor"] = filter.IsLowPass ? filter.Floor : null,
        };
    }

    private static Fields Noise(DetectionProblem problem, DetectionResult result)
    {
        (NoiseBank bank, NoiseCheck check) = (problem.Design.Noise, result.NoiseCheck);
        return new Fields
        {
            ["model"] = NoiseReview.Describe(problem),
            ["order"] = bank.Offered.Max(level => bank[level].Order),
            ["families"] = Array.ConvertAll(bank.Families, family => new Fields
            {
                ["slow"] = family.IsSmooth ? "smooth" : family.Seconds > 0 ? "exponential" : "first_order",
                ["seconds"] = family.Seconds > 0 ? family.Seconds : null,
                ["interpolation"] = family.Interpolation,
                ["rhythm_weight"] = family.PeakWeight,
            }),
            ["rhythms"] = Array.ConvertAll(bank.PeakFrequencies, hertz => Math.Round(hertz, 3)),
            ["observations"] = problem.Design.Observations - problem.Design.VoxelwiseConfounds,
            ["misfit"] = check.IsMisfit ? "slower" : "none",
            ["misfit_ratio"] = Math.Round(check.Ratio, 2),
            ["misfit_frequency"] = Math.Round(check.Hertz, 3),
            ["null_margin"] = 1,
        };
    }
}
