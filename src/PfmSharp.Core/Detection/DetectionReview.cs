using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Detection;

/// <summary>Says what a user should know of a finished search.</summary>
internal static class DetectionReview
{
    /// <summary>Deactivation is seldom all that a run holds. Fewer voxels may well be a region chosen for it.</summary>
    private const double MostFallingShare = 0.9;

    private const int FewestVoxelsToJudgeSign = 100;

    /// <param name="found">The search.</param>
    /// <param name="unit">What the series are called, in the plural.</param>
    /// <param name="report">Where to.</param>
    public static void Diagnose(Findings found, string unit, Action<Diagnostic> report)
    {
        DiagnoseVoxels(found, unit, report);
        NoiseReview.Diagnose(found, report);
        found.Result.Classes?.Diagnose(unit, report);
        DiagnoseSigns(found, report);
        DiagnoseRule(found.Result, report);
    }

    private static void DiagnoseVoxels(Findings found, string unit, Action<Diagnostic> report)
    {
        DetectionResult result = found.Result;
        int voxels = result.Skipped.Length;
        void Warn(string code, int count, string what)
        {
            if (count > 0)
            {
                report(Diagnostic.Warning(code, $"{count:N0} of the {voxels:N0} {unit} {what}", count: count));
            }
        }

        int constant = result.CountOf(SkipReason.Constant);
        int wanted = found.Problem.Settings.EventCount;
        int crowded = result.Events.Where((events, voxel) => events.Length < wanted && result.Skipped[voxel] == SkipReason.None).Count();
        string noBaseline = $"skipped, since a mean near or below 0 gives no percent change (see {Setting.Named("units")})";
        Warn("not-finite", result.CountOf(SkipReason.NotFinite), "skipped for NaN or infinity");
        Warn("no-baseline", result.CountOf(SkipReason.NoBaseline), noBaseline);
        Warn("nothing-analysed", constant == voxels ? voxels : 0, "are constant, or all drift and confounds, so nothing was analysed");
        Warn("no-room", crowded, $"have room for fewer than {wanted} events");
        Warn("path-stalled", result.StalledPaths, "had their LASSO path ended early by rounding, so their events come from its sound part");
        if (result.Restrained > 0)
        {
            string text = $"in {result.Restrained:N0} of the {voxels:N0} {unit}, events were dropped whose fit spanned over 1.5 times the data";
            report(Diagnostic.Note("runaway-fits", text, result.Restrained));
        }

        if (constant > 0)
        {
            report(Diagnostic.Note("constant", $"skipped as constant, or all drift and confounds: {constant:N0} of the {voxels:N0} {unit}", constant));
        }
    }

    private static void DiagnoseSigns(Findings found, Action<Diagnostic> report)
    {
        DetectionResult result = found.Result;
        bool mostlyFalling = result.Flagged >= FewestVoxelsToJudgeSign && result.FallingCount > MostFallingShare * result.EventCount;

        // Spoilt scans that were kept make such events too, and have their own warning.
        bool isClean = found.Problem.Screening is not { AreLeftOut: false, Spoilt.Length: > 0 };
        if (result.Model == ActivityModel.Spike && mostlyFalling && isClean)
        {
            string text = $"{result.FallingCount:N0} of the {result.EventCount:N0} events lower the signal. "
                + "Where activity fills over half of a run, its pauses are found in its place";
            report(Diagnostic.Warning("pauses-found", text, $"for sustained activity, use {Setting.Named("model")} block", result.FallingCount));
        }
    }

    private static void DiagnoseRule(DetectionResult result, Action<Diagnostic> report)
    {
        if (result.UnconvergedGroups > 0)
        {
            string text = $"l21 stopped short of its optimum in {Words.Count(result.UnconvergedGroups, "group")}";
            report(Diagnostic.Warning("not-converged", text, $"a larger {Setting.Named("factor")} converges sooner", result.UnconvergedGroups));
        }

        if (result.AucThreshold is { } threshold)
        {
            report(Diagnostic.Note("auc-threshold", $"the AUC's threshold is {threshold:G4}"));
        }
    }
}
