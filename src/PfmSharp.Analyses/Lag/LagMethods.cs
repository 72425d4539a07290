using PfmSharp.Analyses.Results;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>The methods paragraph of <c>pfm lag</c>. It is made from the record, since one of release 1.0 holds no paragraph.</summary>
internal static class LagMethods
{
    public static Methods Of(JsonRecord record, string version)
    {
        JsonRecord settings = record["settings"];
        string Span(string name, string word) => string.Join($" {word} ", settings.Numbers(name, 2).Take(2).Select(Numbers.Brief));

        int passes = record.Length("passes");
        string smoothing = settings.Number("spatialfilt") is > 0 and double sigma ? $" and smoothed with a Gaussian of sigma {sigma:0.##} mm" : "";
        string refinement = passes > 1 ? $"; the analysis had {passes} passes, between which the probe was refined from the aligned time series" : "";
        var methods = new Methods();
        return methods
            .Add($"Blood-arrival delays were mapped with PfmSharp {version} (pfm lag), "
                + $"which follows the method of rapidtide ({methods.Cite(Citations.Riptide)}).")
            .Add($"The data (TR {Numbers.Brief(record.Number("tr"))} s) were filtered to {Span("filterfreqs", "to")} Hz{smoothing}.")
            .Add($"The first probe was {(settings.Has("regressorfreq") ? "a separate recording" : "the global mean signal")}{refinement}.")
            .Add(settings.Is("nodelayfit")
                ? "The delays were given, and were not searched for."
                : $"Each delay was the peak of the {Metric(settings)} with the probe between lags of {Span("searchrange", "and")} s.")
            .Add(settings.Is("norefinedelay") ? null : "Delays were then re-estimated on the unsmoothed data.")
            .Add(settings.Is("nodenoise") ? null : "The probe was regressed out of each time series at its own delay.");
    }

    public static string Metric(JsonRecord settings) => settings.Text("similaritymetric") == "mutualinfo" ? "mutual information" : "correlation";
}
