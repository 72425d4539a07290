using PfmSharp.Analyses.Results;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Detect;

/// <summary>The methods paragraph of <c>pfm detect</c>. It is made from the record, since one of release 1.0 holds no paragraph.</summary>
internal sealed class DetectMethods
{
    private readonly Methods methods = new();
    private readonly JsonRecord record, settings;

    private DetectMethods(JsonRecord record) => (this.record, settings) = (record, record["settings"]);

    public static Methods Of(Fields record, string version) => new DetectMethods(JsonRecord.Of(record, "record")).Write(version);

    public static Methods Of(JsonRecord manifest) => new DetectMethods(manifest).Write(manifest.Text("pfm_version"));

    private Methods Write(string version) => methods
        .Add($"Events {(record.Has(TaskStep.Key) ? "beside the task " : "")}were detected without timing information with PfmSharp {version} (pfm detect), "
            + $"which builds on Paradigm Free Mapping ({methods.Cite(Citations.Pfm)}).")
        .Add(record.Has("atlas") ? "The data were averaged within each region of an atlas." : null)
        .Add(settings.Text("units") == "raw" ? "Intensities were scaled to percent change from their mean." : null)
        .Add(Echoes())
        .Add(Model())
        .Add(Nuisance())
        .Add(NoiseRecord.ScanSentence(record))
        .Add(NoiseRecord.FilterSentence(record))
        .Add(NoiseRecord.NoiseSentence(record))
        .Add(TaskStep.Sentences(record))
        .Add(Selection())
        .Add(SharingMethods.Events(record))
        .Add(SharingMethods.Neural(record))
        .Add(Moments.MomentStep.Sentences(methods, record));

    private string? Echoes()
    {
        double[] times = record.Numbers("echo_times");
        if (times.Length < 2)
        {
            return null;
        }

        string milliseconds = string.Join(", ", times.Select(seconds => Numbers.Brief(1000 * seconds)));
        string s0 = settings.Text("S0") switch
        {
            "free" => ", with S0 free at every scan",
            "sparse" => ", with sparse changes of S0",
            _ => "",
        };
        return $"The {times.Length} echoes (TE {milliseconds} ms) were fitted jointly for changes of R2* ({methods.Cite(Citations.MultiEcho)}){s0}.";
    }

    private string Model()
    {
        string activity = SharingMethods.MixesDurations(record) ? "brief or sustained events"
            : settings.Text("model") == "block" ? "blocks of sustained activity"
            : "brief events";
        string sign = settings.Is("positive") ? " that raise the signal" : "";
        return $"Each time series (TR {Numbers.Brief(record.Number("tr"))} s) was modelled as {activity}{sign}, "
            + $"convolved with {Response()}.";
    }

    private string Response()
    {
        if (!record.Has(VoxelResponses.ClassKernels))
        {
            return Methods.Response(settings.Text("hrf"));
        }

        string source = settings.OptionalText("hrf") == DetectOptions.AutomaticHrf && !settings.Has("idx_hrf")
            ? "estimated for its region from the same data, or the canonical one where they could not tell it"
            : $"given in {Path.GetFileName(settings.OptionalText("hrf_vol") ?? settings.Text("hrf"))}";
        return $"its own haemodynamic response ({source}; {record.Length(VoxelResponses.ClassKernels)} in all)";
    }

    private string? Nuisance()
    {
        var terms = new List<string>();
        if (settings.Whole("polort", -1) is >= 0 and int degree)
        {
            terms.Add($"polynomial drift up to degree {degree}{(record.Length("run_starts") > 1 ? " in each run" : "")}");
        }

        if (record.Length("regressors") is > 0 and int count)
        {
            terms.Add(Words.Count(count, "confound regressor"));
        }

        if (settings.Is("lag"))
        {
            terms.Add($"the systemic low-frequency signal at each voxel's own delay ({methods.Cite(Citations.Riptide)})");
        }

        return terms.Count > 0 ? $"The events were fitted together with {string.Join(" and ", terms)}." : null;
    }

    private string Selection()
    {
        string Value(string name) => Numbers.Brief(settings.Number(name));
        string rule = settings.Text("criteria");
        return rule switch
        {
            "alpha" => $"Events were chosen by a stepwise search{(SharingMethods.PooledInSearch(record) ? " in which voxels pooled their evidence" : "")}, "
                + "and were kept where their evidence exceeded a threshold that "
                + (SharingMethods.HasPools(record) ? "phase-randomised residuals pass in " : "simulated noise passes in ")
                + $"{Numbers.Brief(100 * settings.Number("alpha"))} % of time series.",
            "nevents" => $"A stepwise search chose the best {Words.Count(settings.Whole("nevents"), "event")} in each time series.",
            "stability" => $"Events were chosen by stability selection ({methods.Cite(Citations.Stability)})"
                + $"{(settings.Has("subsets") ? $" over {Value("subsets")} random subsets of the scans" : "")}.",
            "l21" => "Events were chosen by the LASSO with a further penalty across voxels "
                + $"(l1 + l2,1; kappa {Value("kappa")}, factor {Value("factor")}).",
            "bic" or "aic" or "mdl" => $"Events were chosen by the least {rule.ToUpperInvariant()} along the LASSO path.",
            "aicc" => "Events were chosen by the least AICc along the LASSO path.",
            "ebic" => $"Events were chosen by the least extended BIC (gamma {Value("gamma")}) along the LASSO path.",
            _ => $"Events were chosen by the LASSO, with its penalty set by the rule '{rule}'"
                + $"{(settings.Has("factor") ? $" (factor {Value("factor")})" : "")}.",
        };
    }
}
