using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag;

/// <summary>Refuses, before any work, a run that the settings cannot suit.</summary>
internal static class LagChecks
{
    /// <summary>A trend, a probe and a delay leave nothing to measure in fewer frames than this beyond the trend's order.</summary>
    public const int SpareFrames = 8;

    /// <summary>Beyond this many samples on the fine grid, one thread's transforms need gigabytes.</summary>
    private const double MostFineSamples = 1 << 21;

    /// <summary>The input's frames need not be loaded yet.</summary>
    public static void Validate(LagInput input, int frameCount, LagSettings settings, Action<Diagnostic> warn)
    {
        int frames = settings.SimilarityFrames.GetOffsetAndLength(frameCount).Length;
        string run = $"the run ({frames} frames, {frames * input.Tr:0.##} s)";
        CheckLength(run, frames, input.Tr, settings);
        CheckBand(run, frames, input.Tr, settings.Band, warn);
        if (input.Recording is { } recording)
        {
            CheckRecording(recording, (frameCount - 1) * input.Tr, settings.Band);
        }

        int confounds = input.Confounds.Sum(set => set.ColumnCount);
        Require(
            confounds + settings.DetrendOrder + SpareFrames <= frameCount,
            $"{confounds} confounds, with their powers and derivatives, leave nothing of {run}. "
            + $"Choose some, as in {Setting.Named("confoundfile")} FILE:0-5.");
        Require(input.Grid is not null || !settings.Periodic, $"{Setting.Named("periodic")} compares neighbours, so it needs a volume.");
    }

    private static void CheckLength(string run, int frames, double tr, LagSettings settings)
    {
        int fewest = settings.DetrendOrder + settings.Derivatives + SpareFrames, factor = FineGrid.FactorFor(tr, settings);
        (string range, string oversampling) = (Setting.Named("searchrange"), Setting.Named("oversampfac"));
        Require(frames >= fewest, $"{run} is too short: at least {fewest} frames are needed.");
        Require(
            settings.LongestLag <= frames * tr / 2,
            $"{run} is too short for a search range that reaches {settings.LongestLag} s: half its length is the most. Narrow {range}.");
        Require(
            ((double)frames * factor) + (2.0 * (settings.ZeroPadding ?? 0)) + (2 * settings.Band.PadSeconds * factor / tr) <= MostFineSamples,
            $"{run} is too long to oversample {factor} times. Check the TR, which is in seconds, or lower {oversampling}.");
        Require(
            LagAxis.Searching(settings.SearchFrom, settings.SearchTo, tr / factor).Count >= LagAxis.FewestLags,
            $"the search range holds fewer than {LagAxis.FewestLags} lags of {tr / factor:0.###} s. Widen {range} or raise {oversampling}.");
    }

    private static void CheckBand(string run, int frames, double tr, PassBand asked, Action<Diagnostic> warn)
    {
        PassBand band = asked.For(frames, 1 / tr);
        Require(
            asked.LowerPass < 0.5 / tr,
            $"the filter band starts at {asked.LowerPass} Hz, but a TR of {tr:0.####} s shows nothing from {0.5 / tr:0.####} Hz up.");
        Require(
            band.UpperPass > band.LowerPass && band.UpperPass * (frames * tr) >= 1,
            $"{run} is too short for a filter band that ends at {asked.UpperPass} Hz.");
        if (band.LowerPass > asked.LowerPass)
        {
            string text = $"{run} is short for a band that starts at {asked.LowerPass} Hz, so it starts at {band.LowerPass:0.####} Hz.";
            warn(Diagnostic.Warning("band-raised", text));
        }
    }

    // A sample stands for the interval around it, so one interval may be missing at each end.
    private static void CheckRecording(Waveform recording, double lastFrame, PassBand band)
    {
        double slack = 0.999 / recording.Rate;
        Require(
            recording.Values.Length >= SpareFrames && recording.Start <= slack && recording.End >= lastFrame - slack,
            $"the regressor ({recording.Values.Length} samples at {recording.Rate:0.####} Hz) spans {recording.Start:0.##} to "
            + $"{recording.End:0.##} s, which does not cover the run's 0 to {lastFrame:0.##} s. "
            + $"Check {Setting.Named("regressorfreq")} and {Setting.Named("regressorstart")}.");
        Require(
            band.LowerPass < recording.Rate / 2,
            $"the regressor, at {recording.Rate:0.####} Hz, is sampled too slowly for a filter band that starts at {band.LowerPass} Hz.");
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new LagException(message);
        }
    }
}
