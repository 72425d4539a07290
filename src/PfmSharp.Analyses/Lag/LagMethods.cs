using PfmSharp.Analyses.Results;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>
/// The methods paragraph of <c>pfm lag</c>: a sentence for each step that was run. It is made from the record, since one of release 1.0
/// holds no paragraph; such a record lacks the later settings.
/// </summary>
internal sealed class LagMethods(JsonRecord record)
{
    private readonly JsonRecord settings = record["settings"];
    private readonly JsonRecord[] passes = record.Items("passes");

    private bool HasNeighbours => record.Has("neighbours") ? record.Is("neighbours") : settings.Number("spatialfilt") > 0;

    public static Methods Of(JsonRecord record, string version)
    {
        var methods = new Methods();
        methods.Add($"Blood-arrival delays were mapped with PfmSharp {version} (pfm lag), {Credit(methods)}.");
        var steps = new LagMethods(record);
        foreach (string? sentence in (string?[])[.. steps.Preparation(), .. steps.Search(), .. steps.Afterwards()])
        {
            methods.Add(sentence);
        }

        return methods;
    }

    public static string Credit(Methods methods) =>
        $"which follows the method of rapidtide ({methods.Cite(Citations.Riptide)}; {methods.Cite(Citations.Rapidtide)})";

    public static string Removal(int derivatives, bool isFiltered)
    {
        string with = derivatives == 0 ? " was" : $" and its first {Words.Count(derivatives, "derivative")} were";
        return $"The probe{with} regressed out of each {(isFiltered ? "band-passed " : "")}time series at its own delay.";
    }

    public static string Metric(JsonRecord settings) =>
        settings.Text("similaritymetric") == "mutualinfo" ? "mutual information" : "correlation";

    private bool Is(string name) => settings.Has(name) && settings.Is(name);

    private string? When(string name, string sentence) => Is(name) ? sentence : null;

    private string Span(string name, string word) => string.Join($" {word} ", settings.Numbers(name, 2).Take(2).Select(Numbers.Brief));

    private string?[] Preparation()
    {
        (int first, int frames) = (record.Whole("first_frame"), record.Whole("frames"));
        double sigma = settings.Number("spatialfilt");
        string smoothing = sigma > 0 ? $" and smoothed with a Gaussian of sigma {sigma:0.##} mm" : "";
        string trend = settings.Whole("detrendorder") is > 0 and int order ? $"detrended to order {order}, " : "";
        string probe = settings.Has("regressorfreq") ? "a separate recording" : "the global mean signal";
        return
        [
            first > 0 || settings.Has("timerange") ? $"Scans {first} to {first + frames - 1} were analysed, counting from 0." : null,
            settings.Has("slicetimes") ? "Slice timing was corrected." : null,
            $"The data (TR {Numbers.Brief(record.Number("tr"))} s) were {trend}filtered to {Span("filterfreqs", "to")} Hz{smoothing}.",
            Confounds("motionfile", "Six motion parameters", "motpowers", "nomotderiv"),
            Confounds("confoundfile", "Confounds", "confoundpowers", "noconfoundderiv"),
            $"The first probe was {probe}{(Is("invert") ? ", inverted" : "")}.",
            When("echocancel", "Delayed copies of the signal were cancelled from it."),
            passes.Any(pass => pass.Has("sidelobe_lag")) ? When("acfix", "The frequency of its sidelobe was notched out.") : null,
        ];
    }

    private string? Confounds(string file, string what, string powersKey, string plainKey)
    {
        string powers = settings.OptionalNumber(powersKey) is > 1 and double most ? $", their powers up to {most}" : "";
        string derivatives = Is(plainKey) ? "" : " and their derivatives";
        return settings.Has(file) ? $"{what}{powers}{derivatives} were regressed out before the search for delays." : null;
    }

    private string?[] Search()
    {
        bool searched = !Is("nodelayfit"), neighbours = searched && HasNeighbours;
        double[] compared = settings.Numbers("simcalcrange", 2);
        int rounds = settings.Whole("despecklepasses");
        return
        [
            compared[1] - compared[0] + 1 < record.Whole("frames") ? $"Only scans {Span("simcalcrange", "to")} of those were compared." : null,
            settings.Has("tincludemask") || settings.Has("texcludemask") ? "The probe was silenced in censored scans." : null,
            searched ? Peak() : "The delays were given, and were not searched for.",
            searched && settings.Has("initialdelay") ? "Each search was held near a given delay." : null,
            neighbours ? When("periodic", "Peaks one period apart were chosen among by consistency over space.") : null,
            neighbours ? When("resolvedelays", "Each voxel then took the peak that agreed best with its neighbours.") : null,
            neighbours && rounds > 0
                ? $"Delays over {passes[^1].Number("despecklethresh"):0.#} s from their neighbours' median were fitted again (despeckling)."
                : null,
            passes.Length > 1
                ? $"The analysis had {passes.Length} passes, between which the probe was refined from {Combination()}."
                : null,
            passes[^1].Whole("refine_voxels") > 0 ? $"After the last pass the probe was refined from {Combination()}." : null,
            When("zeropeak", "The peak of the delay histogram was made the zero of delay."),
        ];
    }

    private string Peak()
    {
        string weighting = settings.Text("corrweighting"), metric = Metric(settings);
        string weighted = metric == "correlation" && weighting != "none" ? $" ({weighting} weighting)" : "";
        string chosen = settings.Text("similaritymetric") == "hybrid" ? ", chosen by mutual information" : "";
        return $"Each delay was the {(Is("bipolar") ? "positive or negative " : "")}peak of the {metric}{weighted} with the probe "
            + $"between lags of {Span("searchrange", "and")} s{chosen}.";
    }

    private string Combination() =>
        $"the {(settings.Text("refinetype") == "ica" ? "principal component" : "mean")} of the aligned time series";

    private string?[] Afterwards()
    {
        string surrogates = settings.Text("permutationmethod") switch
        {
            "shuffle" => "shuffled copies of the probe",
            "phaserandom" => "phase-randomised copies of the probe",
            _ => "phase-randomised copies of the voxels' own time series",
        };
        string smoothed = HasNeighbours ? ", and the map was smoothed by robust local quadratic fits" : "";
        string refinement = Is("sharp")
            ? $" by least squares, with standard errors{smoothed}"
            : ", from the ratio of the coefficients of the probe's derivative and of the probe";
        return
        [
            settings.Whole("numnull") is > 0 and int draws ? $"Significance was assessed against {draws:N0} {surrogates}." : null,
            settings.Has("denoisesourcefile") ? "The remaining steps used another version of the same run." : null,
            Is("norefinedelay") ? null : $"Delays were then re-estimated on the unsmoothed data{refinement}.",
            Is("nodenoise") ? null : Removal(settings.Whole("regressderivs"), Is("preservefiltering")),
            When("CVR", "Reactivity was that fit's percent signal change for each unit of the recording."),
        ];
    }
}
