using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Detection;

/// <summary>Says what a user should know of a finished search.</summary>
internal static class DetectionReview
{
    /// <summary>Unfiltered runs lie a little below 0, and even lightly filtered ones above 0.2.</summary>
    private const double MostLeftoverCorrelation = 0.12;

    /// <summary>Deactivation is seldom all that a run holds. Fewer voxels may well be a region chosen for it.</summary>
    private const double MostFallingShare = 0.9;

    private const int FewestVoxelsToJudgeSign = 100;

    /// <param name="found">The search.</param>
    /// <param name="unit">What the series are called, in the plural.</param>
    /// <param name="report">Where to.</param>
    public static void Diagnose(Findings found, string unit, Action<Diagnostic> report)
    {
        DiagnoseVoxels(found, unit, report);
        DiagnoseNoise(found.Result, report);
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
        string noBaseline = $"skipped, since a mean at or below 0 gives no percent change (see {Setting.Named("units")})";
        Warn("not-finite", result.CountOf(SkipReason.NotFinite), "skipped for NaN or infinity");
        Warn("no-baseline", result.CountOf(SkipReason.NoBaseline), noBaseline);
        Warn("nothing-analysed", constant == voxels ? voxels : 0, "are constant, or all drift and confounds, so nothing was analysed");
        Warn("no-room", crowded, $"have room for fewer than {wanted} events");
        if (constant > 0)
        {
            report(Diagnostic.Note("constant", $"skipped as constant, or all drift and confounds: {constant:N0} of the {voxels:N0} {unit}", constant));
        }
    }

    private static void DiagnoseNoise(DetectionResult result, Action<Diagnostic> report)
    {
        if (result.LeftoverCorrelation > MostLeftoverCorrelation)
        {
            string text = $"the whitened noise is still correlated ({result.LeftoverCorrelation:0.00}), as after a low-pass filter, "
                + $"so many events will be false and {Setting.Named("alpha")} does not hold";
            report(Diagnostic.Warning("noise-misfit", text, "give unfiltered data"));
        }
    }

    private static void DiagnoseSigns(Findings found, Action<Diagnostic> report)
    {
        DetectionResult result = found.Result;
        bool mostlyFalling = result.Flagged >= FewestVoxelsToJudgeSign && result.FallingCount > MostFallingShare * result.EventCount;
        if (found.Problem.Settings.Model == ActivityModel.Spike && mostlyFalling)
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
