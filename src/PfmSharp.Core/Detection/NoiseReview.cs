using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Detection;

/// <summary>
/// Says what was done about a run's spoilt scans, filter and noise, and when the false-positive rate may not hold.
/// </summary>
internal static class NoiseReview
{
    /// <summary>Studies commonly drop a run that loses more than this share of its scans.</summary>
    private const double MostSpoiltShare = 0.25;

    /// <summary>A stated low-pass that leaves more than this share of the power is not in the data.</summary>
    private const double MostStatedFloor = 0.25;

    private const int MostListed = 12;

    public static void Diagnose(DetectionResult result, Action<Diagnostic> report)
    {
        DiagnoseScans(result.Problem, report);
        DiagnoseFilter(result.Problem, report);
        report(Diagnostic.Routine("noise-model", $"noise: {Describe(result.Problem)}"));
        if (result.NoiseCheck.IsMisfit)
        {
            report(Misfit(result.NoiseCheck, result.Problem));
        }
    }

    /// <summary>The noise models, as a phrase that can follow "the noise was modelled as".</summary>
    public static string Describe(DetectionProblem problem)
    {
        NoiseBank bank = problem.Design.Noise;
        if (problem.Input.Phis is not null)
        {
            return "AR(1) with the given coefficients";
        }

        if (bank.Families is [var only] && only == NoiseFamily.FirstOrder)
        {
            return "AR(1) with a coefficient for each series";
        }

        string?[] parts =
        [
            "white and slow noise",
            bank.Families.Any(family => family.Interpolation > 0) ? "smoothing by interpolation" : null,
            bank.PeakFrequencies.Length > 0
                ? $"rhythms near {string.Join(", ", bank.PeakFrequencies.Select(hertz => $"{hertz:0.00}"))} Hz"
                : null,
        ];
        return $"autoregressive of order up to {bank.Offered.Max(level => bank[level].Order)}, holding "
            + $"{string.Join("; ", parts.OfType<string>())}; "
            + $"each series takes the likeliest of {bank.Offered.Count()} models learnt from the run";
    }

    /// <summary>As a phrase that can follow "filtered"; null if there is no filter.</summary>
    public static string? Describe(double low, double high) => (low > 0, double.IsFinite(high)) switch
    {
        (true, true) => $"to {low:0.####} to {high:0.###} Hz",
        (true, false) => $"with a high-pass at {low:0.####} Hz",
        (false, true) => $"with a low-pass at {high:0.###} Hz",
        _ => null,
    };

    /// <summary>What is said of the scans that are spoilt in one way.</summary>
    public static string Describe(Spoilage reason) => reason switch
    {
        Spoilage.Unsteady => "before the signal was steady",
        Spoilage.Spike => "with a spike across the volume",
        Spoilage.Jump => "with a lasting jump across the volume",
        _ => "set to 0 or another constant",
    };

    public static void DiagnoseScans(DetectionProblem problem, Action<Diagnostic> report)
    {
        if (problem.Screening is not { Spoilt.Length: > 0 } screening)
        {
            return;
        }

        IEnumerable<string> kinds = screening.Spoilt.GroupBy(spoilt => spoilt.Reason, spoilt => spoilt.Scan)
            .OrderBy(kind => kind.Key)
            .Select(kind => $"{kind.Count():N0} {Describe(kind.Key)} ({List([.. kind])})");
        (int count, int scans) = (screening.Spoilt.Length, problem.Design.Scans);
        string what = $"{count:N0} of the {scans:N0} scans, counted from 0: {string.Join("; ", kinds)}";
        if (!screening.AreLeftOut)
        {
            string remedy = $"they can pass for events, so drop {Setting.Named("nocensor")} or give them to "
                + $"{Setting.Named("censor")}";
            report(Diagnostic.Warning("spoilt-scans-kept", $"spoilt but fitted are {what}", remedy, count));
            return;
        }

        report(Diagnostic.Note("spoilt-scans", $"left out {what}", count));
        if (screening.SpreadStarts > 0)
        {
            string text = $"a filter has spread the unsteady start of {Words.Count(screening.SpreadStarts, "run")}, so "
                + "the mean series of "
                + $"the first {StartTransients.Seconds} s is a confound, and activity that fills the mask is lost there";
            report(Diagnostic.Warning(
                "spread-start", text, "drop the first scans before filtering", screening.SpreadStarts));
        }

        if (count > MostSpoiltShare * scans)
        {
            string text =
                $"{100.0 * count / scans:0} % of the scans are spoilt, and events that fall among them cannot be found";
            report(Diagnostic.Warning("many-spoilt-scans", text, count: count));
        }
    }

    // Neighbours are joined: "0-2, 150".
    private static string List(int[] scans)
    {
        string[] stretches = [.. scans.Index().GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
            .Select(stretch => stretch.Count() == 1 ? $"{stretch.First()}" : $"{stretch.First()}-{stretch.Last()}")];
        return string.Join(", ", stretches.Take(MostListed)) + (stretches.Length > MostListed ? ", ..." : "");
    }

    private static void DiagnoseFilter(DetectionProblem problem, Action<Diagnostic> report)
    {
        (TemporalFilter filter, (double Low, double High)? stated) = (problem.Design.Filter, problem.Settings.Band);
        (double low, double high) = stated ?? (filter.Low, filter.High);
        if (Describe(low, filter.IsLowPass ? high : double.PositiveInfinity) is not { } band)
        {
            return;
        }

        string source = stated is null
            ? $"the spectrum shows that the data were filtered {band} (see {Setting.Named("band")})"
            : $"the data are taken as filtered {band}";
        report(Diagnostic.Note("filter", $"{source}; the response is filtered alike, and "
            + $"{problem.Design.Observations:N0} degrees of freedom are left"));
        if (stated is not null && filter.IsLowPass && filter.Floor > MostStatedFloor)
        {
            string text = $"the spectrum shows no low-pass near {high:0.###} Hz, so amplitudes will be wrong";
            report(Diagnostic.Warning("band-not-seen", text,
                $"{Setting.Named("band")} states a filter that the data have been through, and applies none"));
        }
    }

    private static Diagnostic Misfit(NoiseCheck check, DetectionProblem problem)
    {
        DetectionSettings settings = problem.Settings;
        string excess = $"the residuals have {check.Ratio:0.0} times the power near {check.Hertz:0.00#} Hz that the "
            + "noise model expects";
        string effect = settings.Rule == SelectionRule.Alpha
            ? $"so {Setting.Named("alpha")} may not hold"
            : "so more events will be false";
        string? limit = problem.Input.Phis is not null ? "ar"
            : settings.HighestPhi < NoiseFamily.HighestPhi ? "ar_max"
            : settings.Band is not null ? "band"
            : null;
        (string cause, string remedy) = limit is not null
            ? ($"the noise is not what {Setting.Named(limit)} allows", "leave that option out")
            : ("the data hold a rhythm, or were smoothed or denoised in a way that was not recognised",
                $"give regressors for any rhythm to {Setting.Named("LHS")}, and state any filter with "
                    + $"{Setting.Named("band")}");
        return Diagnostic.Warning("noise-misfit", $"{excess}, {effect}: {cause}", remedy);
    }
}
