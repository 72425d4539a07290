using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Report.Results;

/// <summary>The methods paragraph of <c>pfm detect</c>.</summary>
internal static class DetectMethods
{
    public static Methods Of(RunRecordReader record)
    {
        RunRecordReader settings = record["settings"];
        double[] echoes = record.Numbers("echo_times");
        string model = settings.Text("model") == "block" ? "blocks of sustained activity" : "brief events";
        return Methods.Of(
            $"Events were detected without timing information with PfmSharp {record.Text("pfm_version")} (pfm detect), which builds on Paradigm Free Mapping ({Citations.Pfm}).",
            record.Has("atlas") ? "The data were averaged within each region of an atlas." : null,
            settings.Text("units") == "raw" ? "Intensities were scaled to percent change from their mean." : null,
            echoes.Length < 2 ? null
                : $"The {echoes.Length} echoes (TE {string.Join(", ", echoes.Select(seconds => Numbers.Brief(1000 * seconds)))} ms) were fitted jointly for changes of R2* ({Citations.MultiEcho})"
                    + settings.Text("S0") switch { "free" => ", with S0 free at every scan.", "sparse" => ", with sparse changes of S0.", _ => "." },
            $"Each time series (TR {Numbers.Brief(record.Number("tr"))} s) was modelled as {model}{(settings.Is("positive") ? " that raise the signal" : "")}, "
                + $"convolved with {Methods.Response(settings.Text("hrf"))}, in {(settings.Json.TryGetProperty("ar", out var ar) && ar.ToString() == "0" ? "white" : "first-order autoregressive")} noise.",
            Nuisance(record),
            record.Length("censored") is > 0 and int censored ? $"The fit left out {Log.Count(censored, "censored scan")}." : null,
            Selection(settings));
    }

    private static string? Nuisance(RunRecordReader record)
    {
        string?[] terms =
        [
            record["settings"].Whole("polort", -1) is >= 0 and int degree ? $"polynomial drift up to degree {degree}{(record.Length("run_starts") > 1 ? " in each run" : "")}" : null,
            record.Length("regressors") is > 0 and int count ? Log.Count(count, "confound regressor") : null,
            record["settings"].Is("lag") ? $"the systemic low-frequency signal at each voxel's own delay ({Citations.Riptide})" : null,
        ];
        return terms.Any(term => term is not null) ? $"The events were fitted together with {string.Join(" and ", terms.OfType<string>())}." : null;
    }

    private static string Selection(RunRecordReader settings)
    {
        string Value(string name) => Numbers.Brief(settings.Number(name));
        string rule = settings.Text("criteria");
        return rule switch
        {
            "alpha" => $"Events were chosen by a stepwise search{(settings.Is("pool") ? " in which voxels pooled their evidence" : "")}, and were kept where their evidence exceeded "
                + $"a threshold that simulated noise passes in {Numbers.Brief(100 * settings.Number("alpha"))} % of time series.",
            "nevents" => $"A stepwise search chose the best {Log.Count(settings.Whole("nevents"), "event")} in each time series.",
            "stability" => $"Events were chosen by stability selection ({Citations.Stability}){(settings.Has("subsets") ? $" over {Value("subsets")} random subsets of the scans" : "")}.",
            "l21" => $"Events were chosen by the LASSO with a further penalty across voxels (l1 + l2,1; kappa {Value("kappa")}, factor {Value("factor")}).",
            "bic" or "aic" or "aicc" or "mdl" => $"Events were chosen by the least {rule.ToUpperInvariant().Replace("CC", "Cc")} along the LASSO path.",
            "ebic" => $"Events were chosen by the least extended BIC (gamma {Value("gamma")}) along the LASSO path.",
            _ => $"Events were chosen by the LASSO, with its penalty set by the rule '{rule}'{(settings.Has("factor") ? $" (factor {Value("factor")})" : "")}.",
        };
    }
}
