using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>A signal that was recorded during a run.</summary>
/// <param name="Name">FILE or FILE:COLUMN.</param>
/// <param name="Rate">In Hz; null for its sidecar's, or else the run's.</param>
/// <param name="Start">When its first sample was taken, on the run's clock; null for its sidecar's, or else 0.</param>
/// <param name="Offset">Seconds by which it is moved later.</param>
/// <param name="SkippedFrames">Those that were deleted from the start of the run, but not from the recording.</param>
internal sealed record RecordingChoice(string Name, double? Rate, double? Start, double Offset, int SkippedFrames);

/// <summary>Reads a recording, puts it on the run's clock, and says how.</summary>
internal sealed class Recording(AnalysisContext context, RecordingChoice choice, RunClock clock)
{
    /// <summary>A recording that is this many times as long as its run, and a minute more, may well have another rate.</summary>
    private const double LongRatio = 2, LongSeconds = 60;

    /// <summary>With no rate given, the share by which the samples may outnumber the scans without doubt.</summary>
    private const double SpareShare = 0.1;

    /// <summary>Filtering more samples than this would take longer than all the rest, and gigabytes.</summary>
    private const int MostSamples = 250_000;

    /// <summary>In Hz. Averaging down to it changes a pulse by under 0.1 %, and slower signals by less.</summary>
    private const double LowestRate = 50;

    private static string RateSetting => Setting.Named("regressorfreq");

    private static string StartSetting => Setting.Named("regressorstart");

    /// <summary>The signal, in seconds from the first analysed scan.</summary>
    /// <param name="scans">Those of the run.</param>
    /// <param name="kept">Those of them that are analysed. As in rapidtide, the first of these takes the time of the run's first.</param>
    public Waveform Read(int scans, Range kept)
    {
        if (!clock.IsEven)
        {
            throw new RunException($"{choice.Name}: a recording needs consecutive scans, and the input's selector leaves gaps or reorders them.");
        }

        Dataset dataset = SeriesFile.Open(context, choice.Name, new TableUse { IsRecording = true });
        double[][] columns = SeriesFile.Series(dataset.Table!);
        if (columns is not [double[] values])
        {
            throw new RunException(
                $"{choice.Name}: has {columns.Length} columns, and {Setting.Named("regressor")} takes one. Choose it as in FILE:0 or FILE:NAME.");
        }

        Sidecar sidecar = dataset.Name.IsInline ? new Sidecar() : context.Protected(Sidecar.Of(dataset.Name.Path));
        (double rate, string? rateOrigin) = Rate(sidecar);
        (double start, string startOrigin) = Start(sidecar);
        if (dataset.HasGaps)
        {
            context.Warn("gaps", $"{choice.Name}: the chosen samples are not consecutive, but are read as if they were");
        }

        start += choice.Start is null && sidecar.StartTime is not null ? dataset.Scans[0] / rate : 0;
        context.Note("recording", $"{choice.Name}: {Words.Count(values.Length, "sample")} at {Numbers.Brief(rate)} Hz "
            + $"{rateOrigin ?? "by default, one for each scan"}; the first at {Numbers.Brief(start)} s {startOrigin}");
        CheckLength(values.Length / rate, scans, rateIsAssumed: rateOrigin is null, values.Length);

        (int first, int count) = kept.GetOffsetAndLength(scans);
        return Thinned(Bridged(new Waveform(values, rate, start + choice.Offset - FirstScanTime(first)), count * clock.Tr));
    }

    private (double Hertz, string? Origin) Rate(Sidecar sidecar)
    {
        var listed = sidecar.SamplingFrequency ?? (sidecar.RepetitionTime is { } tr ? (1 / tr.Seconds, tr.File) : null);
        if (choice.Rate is { } given)
        {
            if (listed is var (hertz, file) && !RepetitionTime.Agree(given, hertz))
            {
                Doubt($"{RateSetting} gives {Numbers.Brief(given)} Hz and is used, but the SamplingFrequency in {file} is {Numbers.Brief(hertz)}");
            }

            return (given, $"from {RateSetting}");
        }

        if (listed is { Hertz: <= 0 or double.PositiveInfinity } odd)
        {
            throw new DatasetException(odd.File, "its SamplingFrequency is not above 0");
        }

        return listed is { } rate ? (rate.Hertz, $"from {Sidecar.Describe(rate.File)}") : (1 / clock.Tr, null);
    }

    private (double Seconds, string Origin) Start(Sidecar sidecar)
    {
        SidecarValue? listed = sidecar.StartTime;
        if (choice.Start is not { } given)
        {
            return listed is null ? (0, "by default") : (listed.Seconds, $"from {Sidecar.Describe(listed.File)}");
        }

        if (listed is not null && Math.Abs(listed.Seconds - given) > RunClock.Tolerance)
        {
            Doubt($"{StartSetting} puts its first sample at {Numbers.Brief(given)} s and is used, "
                + $"but the StartTime in {listed.File} is {Numbers.Brief(listed.Seconds)}");
        }

        return (given, $"from {StartSetting}");
    }

    private void CheckLength(double seconds, int scans, bool rateIsAssumed, int samples)
    {
        double run = clock.TimeOf(scans + choice.SkippedFrames) - Math.Min(0, clock.Start), lead = Math.Max(0, -choice.Start ?? 0);
        if (rateIsAssumed && seconds - lead > (1 + SpareShare) * run)
        {
            Doubt($"has {samples:N0} samples for {scans:N0} scans, and no rate is given, so one sample to a scan is assumed", $"give {RateSetting}");
        }
        else if (seconds - lead > (LongRatio * run) + LongSeconds)
        {
            Doubt($"lasts {seconds:N0} s at this rate, and the run only {run:N0} s", $"check {RateSetting} or its SamplingFrequency");
        }
    }

    /// <summary>The time, on the recording's clock, that the first analysed scan is given.</summary>
    private double FirstScanTime(int firstKept)
    {
        // Scans that the clock knows to be missing must not be counted a second time.
        int known = Math.Max(0, (int)Math.Floor((clock.Start + RunClock.Tolerance) / clock.Tr));
        int added = Math.Max(0, choice.SkippedFrames - known);
        string skip = Setting.Named("numskip");
        if (known > 0 && choice.SkippedFrames > 0)
        {
            context.Warn("skipped-twice", $"the run starts at {Numbers.Brief(clock.Start)} s {clock.Origin}; "
                + $"{skip} {choice.SkippedFrames} is taken to include those {Words.Count(known, "scan")}");
        }

        if (added < firstKept)
        {
            string text = $"{Setting.Named("timerange")} restarts the run's time, as in rapidtide, which moves the run "
                + $"{Numbers.Brief((firstKept - added) * clock.Tr)} s against {choice.Name}";
            context.Warn("recording-moved", text, $"to keep the two together, give {skip} {known + firstKept}, or choose the scans with a selector");
        }

        return clock.Start + (added * clock.Tr);
    }

    /// <summary>Only the gaps that fall within the run can do harm.</summary>
    private Waveform Bridged(Waveform signal, double runSeconds)
    {
        double[] values = signal.Values;
        if (Array.TrueForAll(values, double.IsFinite))
        {
            return signal;
        }

        int At(double seconds) => (int)Math.Clamp(Math.Round((seconds - signal.Start) * signal.Rate), 0, values.Length);
        ReadOnlySpan<double> during = values.AsSpan(At(0)..At(runSeconds));
        (int count, int longest) = MissingSamples.Measure(during);
        string missing = $"{choice.Name}: lacks {Words.Count(count, "sample")} during the run; the longest gap is {longest / signal.Rate:0.###} s";
        if (!MissingSamples.CanBridge(during, 1 / signal.Rate) || !Array.Exists(values, double.IsFinite))
        {
            throw new RunException(
                $"{missing}. At most {MissingSamples.LongestSeconds} s in a row, and {100 * MissingSamples.MostShare:0}% in all, can be bridged.");
        }

        context.Report(count > 0
            ? Diagnostic.Warning("recording-gaps", $"{missing}; they are bridged with straight lines", count: count)
            : Diagnostic.Note("recording-gaps", $"{choice.Name}: its missing samples lie outside the run"));
        MissingSamples.Bridge(values);
        return signal;
    }

    private Waveform Thinned(Waveform signal)
    {
        int samples = (int)Math.Min(signal.Rate / LowestRate, Math.Ceiling((double)signal.Values.Length / MostSamples));
        if (samples < 2)
        {
            return signal;
        }

        context.Note("recording-thinned", $"{choice.Name}: averaged down to {Numbers.Brief(signal.Rate / samples)} Hz before it is filtered");
        return signal.Averaged(samples);
    }

    private void Doubt(string text, string? remedy = null) => context.Warn("doubtful-recording", $"{choice.Name}: {text}", remedy);
}
