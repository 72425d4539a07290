using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Detection;

/// <summary>Says what a user should know of a finished search.</summary>
/// <param name="result">The search.</param>
/// <param name="unit">What the series are called, in the plural.</param>
/// <param name="report">Where to.</param>
internal sealed class DetectionReview(DetectionResult result, string unit, Action<Diagnostic> report)
{
    /// <summary>Deactivation is seldom all that a run holds, unless a few series were chosen for it.</summary>
    private const double MostFallingShare = 0.9;

    /// <summary>Rounded noise that takes more values than this is close enough to normal.</summary>
    private const int FewValues = 4;

    private readonly int voxels = result.Skipped.Length;

    public void Diagnose()
    {
        DiagnoseVoxels();
        NoiseReview.Diagnose(result, report);
        result.Classes?.Diagnose(unit, report);
        DiagnoseRounding();
        DiagnoseSigns();
        DiagnoseRule();
        DiagnosePools();
    }

    private void Warn(string code, int count, string what)
    {
        if (count > 0)
        {
            report(Diagnostic.Warning(code, $"{count:N0} of the {voxels:N0} {unit} {what}", count: count));
        }
    }

    private void DiagnoseVoxels()
    {
        int constant = result.CountOf(SkipReason.Constant), wanted = result.Problem.Settings.EventCount;
        int crowded =
            result.Events.Where((own, v) => own.Length < wanted && result.Skipped[v] == SkipReason.None).Count();
        string noBaseline =
            $"skipped, since a mean near or below 0 gives no percent change (see {Setting.Named("units")})";
        string nothing = "are constant, or all drift and confounds, so nothing was analysed";
        string stalled = "had their LASSO path ended early by rounding, so their events come from its sound part";
        Warn("not-finite", result.CountOf(SkipReason.NotFinite), "skipped for NaN or infinity");
        Warn("no-baseline", result.CountOf(SkipReason.NoBaseline), noBaseline);
        Warn("nothing-analysed", constant == voxels ? voxels : 0, nothing);
        Warn("no-room", crowded, $"have room for fewer than {wanted} events");
        Warn("path-stalled", result.StalledPaths, stalled);
        if (result.CountOf(Outcome.Restrained) is > 0 and int restrained)
        {
            string text = $"in {restrained:N0} of the {voxels:N0} {unit}, events were dropped whose fit spanned over 1.5 "
                + "times the data";
            report(Diagnostic.Note("runaway-fits", text, restrained));
        }

        if (constant > 0)
        {
            string text = $"skipped as constant, or all drift and confounds: {constant:N0} of the {voxels:N0} {unit}";
            report(Diagnostic.Note("constant", text, constant));
        }
    }

    private void DiagnoseRounding()
    {
        float[][] frames = result.Problem.Input.Echoes[0];
        int[] sample = result.Problem.Sample;
        int coarse = sample.Count(voxel => !frames.Select(frame => frame[voxel]).Distinct().Skip(FewValues).Any());
        if (10 * coarse > sample.Length)
        {
            string text = $"{100.0 * coarse / sample.Length:0} % of the {unit} take at most {FewValues} values: their "
                + "noise is smaller than the step to which they were rounded, so rounding can pass for events";
            report(Diagnostic.Warning("coarse-rounding", text, "save the data as floating-point numbers"));
        }
    }

    private void DiagnoseSigns()
    {
        // Spoilt scans that were kept make such events too, and have their own warning.
        bool isClean = result.Problem.Screening is not { AreLeftOut: false, Spoilt.Length: > 0 };
        if (isClean && result.Flagged >= 10 && result.FallingCount > MostFallingShare * result.EventCount)
        {
            string text = $"{result.FallingCount:N0} of the {result.EventCount:N0} events lower the signal. "
                + "Where activity fills most of a run, its pauses are found in its place";
            string remedy =
                $"if activity raises the signal, use {Setting.Named("model")} block {Setting.Named("positive")}";
            report(Diagnostic.Warning("pauses-found", text, remedy, result.FallingCount));
        }
    }

    private void DiagnoseRule()
    {
        if (result.UnconvergedGroups > 0)
        {
            string text = $"l21 stopped short of its optimum in {Words.Count(result.UnconvergedGroups, "group")}";
            string remedy = $"a larger {Setting.Named("factor")} converges sooner";
            report(Diagnostic.Warning("not-converged", text, remedy, result.UnconvergedGroups));
        }

        if (result.AucThreshold is { } threshold)
        {
            report(Diagnostic.Note("auc-threshold", $"the AUC's threshold is {threshold:G4}"));
        }

        if (result.Problem.Settings.ChoosesModel && result.Flagged > 0)
        {
            string kind = result.Model == ActivityModel.Block ? "sustained (block)" : "brief (spike)";
            report(Diagnostic.Routine(
                "model-chosen", $"most events are {kind}; {Setting.Named("model")} limits their durations"));
        }
    }

    private void DiagnosePools()
    {
        if (result.CountOf(Outcome.Shared) is > 0 and int shared)
        {
            string text = $"in {shared:N0} of the {unit}, the times of events come from a shared time course, and their "
                + $"sizes from each series itself; {Setting.Named("nopool")} analyses each alone";
            report(Diagnostic.Routine("pooled", text, shared));
        }

        int dense = result.CountOf(Outcome.Dense), analysed = result.CountOf(SkipReason.None);
        if (2 * dense > analysed)
        {
            string text =
                $"{dense:N0} of the {analysed:N0} {unit} have fluctuations that are too dense or too smooth for "
                + "single events, as in a rapid design or at rest";
            report(Diagnostic.Warning("dense-activity", text, "the neural estimate holds them, and the list of events does not", dense));
        }
    }
}
