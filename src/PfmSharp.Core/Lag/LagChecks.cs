using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag;

/// <summary>Refuses, before any work, a run that the settings cannot suit.</summary>
internal static class LagChecks
{
    /// <summary>A trend, a probe and a delay leave nothing to measure in fewer frames than this beyond the trend's order.</summary>
    private const int SpareFrames = 8;

    /// <summary>Beyond this many samples on the fine grid, one thread's transforms need gigabytes.</summary>
    private const double MostFineSamples = 1 << 21;

    /// <summary>The input's frames need not be loaded yet.</summary>
    public static void Validate(LagInput input, int frameCount, LagSettings settings, Action<Diagnostic> warn)
    {
        int frames = settings.SimilarityFrames.GetOffsetAndLength(frameCount).Length, factor = FineGrid.FactorFor(input.Tr, settings);
        double duration = frames * input.Tr;
        string run = $"the run ({frames} frames, {duration:0.##} s)";
        Require(frames >= settings.DetrendOrder + settings.Derivatives + SpareFrames, $"{run} is too short: at least {settings.DetrendOrder + settings.Derivatives + SpareFrames} frames are needed.");
        Require(settings.LongestLag <= duration / 2, $"{run} is too short for a search range that reaches {settings.LongestLag} s: half its length is the most. Narrow {Setting.Named("searchrange")}.");
        Require(((double)frames * factor) + (2.0 * (settings.ZeroPadding ?? 0)) + (2 * settings.Band.PadSeconds * factor / input.Tr) <= MostFineSamples,
            $"{run} is too long to oversample {factor} times. Check the TR, which is in seconds, or lower {Setting.Named("oversampfac")}.");
        Require(LagAxis.Searching(settings.SearchFrom, settings.SearchTo, input.Tr / factor).Count >= LagAxis.FewestLags,
            $"the search range holds fewer than {LagAxis.FewestLags} lags of {input.Tr / factor:0.###} s. Widen {Setting.Named("searchrange")} or raise {Setting.Named("oversampfac")}.");

        PassBand asked = settings.Band, band = asked.For(frames, 1 / input.Tr);
        Require(asked.LowerPass < 0.5 / input.Tr, $"the filter band starts at {asked.LowerPass} Hz, but a TR of {input.Tr:0.####} s shows nothing from {0.5 / input.Tr:0.####} Hz up.");
        Require(band.UpperPass > band.LowerPass && band.UpperPass * duration >= 1, $"{run} is too short for a filter band that ends at {asked.UpperPass} Hz.");
        if (band.LowerPass > asked.LowerPass)
        {
            warn(Diagnostic.Warning(
                "band-raised",
                $"{run} is short for a band that starts at {asked.LowerPass} Hz, so it starts at {band.LowerPass:0.####} Hz."));
        }

        if (input.Recording is { } recording)
        {
            CheckRecording(recording, (frameCount - 1) * input.Tr, asked);
        }

        Require((2 * input.Confounds.Length) + settings.DetrendOrder + SpareFrames <= frameCount,
            $"{input.Confounds.Length} confounds and their derivatives leave nothing of {run}. Choose some, as in {Setting.Named("confoundfile")} FILE:0-5.");
        Require(input.Grid is not null || !settings.Periodic, $"{Setting.Named("periodic")} compares neighbours, so it needs a volume.");
    }

    // A sample stands for the interval around it, so one interval may be missing at each end.
    private static void CheckRecording(Waveform recording, double lastFrame, PassBand band)
    {
        double slack = 0.999 / recording.Rate;
        Require(recording.Values.Length >= SpareFrames && recording.Start <= slack && recording.End >= lastFrame - slack,
            $"the regressor ({recording.Values.Length} samples at {recording.Rate:0.####} Hz) spans {recording.Start:0.##} to {recording.End:0.##} s, which does not cover "
            + $"the run's 0 to {lastFrame:0.##} s. Check {Setting.Named("regressorfreq")} and {Setting.Named("regressorstart")}.");
        Require(band.LowerPass < recording.Rate / 2, $"the regressor, at {recording.Rate:0.####} Hz, is sampled too slowly for a filter band that starts at {band.LowerPass} Hz.");
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new LagException(message);
        }
    }
}
