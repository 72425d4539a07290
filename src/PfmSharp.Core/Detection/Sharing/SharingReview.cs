using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>Says what the data chose, what voxels shared, and where single events do not tell the whole story.</summary>
internal static class SharingReview
{
    /// <summary>Dense activity in fewer of the voxels than this is not worth a word.</summary>
    private const double LeastDenseShare = 0.02;

    /// <param name="found">The search.</param>
    /// <param name="unit">What the series are called, in the plural.</param>
    /// <param name="report">Where to.</param>
    public static void Diagnose(Findings found, string unit, Action<Diagnostic> report)
    {
        (DetectionResult result, SharingSummary sharing) = (found.Result, found.Result.Sharing);
        if (found.Problem.Settings.ChoosesModel)
        {
            string kind = result.Model == ActivityModel.Block ? "sustained activity (block)" : "brief events (spike)";
            report(Diagnostic.Note("model-chosen", $"the data chose {kind}; {Setting.Named("model")} overrides this"));
        }

        if (sharing is { TemplatesWithEvents: > 0, Voxels: > 0 })
        {
            string text = $"events come from {Words.Count(sharing.TemplatesWithEvents, "shared time course")} in {sharing.Voxels:N0} of the {unit}; "
                + $"{Setting.Named("nopool")} analyses each alone";
            report(Diagnostic.Note("pooled", text, sharing.Voxels));
        }

        int analysed = result.CountOf(SkipReason.None);
        if (result.Has(DenseSeries.Neural) && sharing.DenseVoxels > LeastDenseShare * analysed)
        {
            string text = $"{sharing.DenseVoxels:N0} of the {analysed:N0} {unit} have fluctuations that are too dense or too smooth for single events, "
                + "as in a rapid design or at rest";
            Diagnostic dense = Diagnostic.Warning("dense-activity", text, "P_neural holds them, and P_activity does not", sharing.DenseVoxels);
            report(sharing.DenseVoxels > result.Flagged ? dense : dense with { Severity = Severity.Note });
        }
    }
}
