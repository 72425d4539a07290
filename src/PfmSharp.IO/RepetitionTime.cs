using PfmSharp.IO.Bids;

namespace PfmSharp.IO;

/// <summary>The TR of a run: the user's, else the sidecar's, else the header's.</summary>
/// <param name="Seconds">Null where none is plausible.</param>
/// <param name="Source">The flag, the sidecar's path, or "header".</param>
/// <param name="Doubts">What is odd; where there is no TR, the reasons. Each lacks the dataset's name.</param>
internal sealed record RepetitionTime(double? Seconds, string? Source, IReadOnlyList<string> Doubts)
{
    /// <summary>Headers hold float32, and people type three or four digits.</summary>
    private const double RelativeTolerance = 1e-4;

    /// <summary>In seconds. Even line scans are slower.</summary>
    private const double ShortestUsual = 0.02;

    private const string HowToCorrect = "if the header is wrong, correct it (3drefit -TR) or give RepetitionTime in a BIDS sidecar";

    /// <summary><see cref="Source"/> for a sentence.</summary>
    public string? Origin => Source is null ? null : Sidecar.Describe(Source);

    public static bool Agree(double a, double b) => Math.Abs(a - b) <= RelativeTolerance * Math.Max(a, b);

    /// <param name="dataset">The run.</param>
    /// <param name="sidecar">Its sidecars.</param>
    /// <param name="given">The value of <paramref name="flag"/>.</param>
    /// <param name="flag">The option that sets the TR.</param>
    public static RepetitionTime Decide(Dataset dataset, Sidecar sidecar, double? given, string flag)
    {
        List<string> doubts = [.. sidecar.Doubts];
        double? header = Plausible(dataset.Header.Tr, "its header", doubts);
        var (listed, file) = (Plausible(sidecar.RepetitionTime?.Seconds, $"its sidecar {sidecar.RepetitionTime?.File}", doubts), sidecar.RepetitionTime?.File);
        bool disputed = sidecar.VolumeTimingFile is not null || (header is { } h && listed is { } l && !Agree(h, l));
        if (dataset.Header.Tr is null && dataset.Table is null && dataset.FrameCount > 1 && !dataset.Header.IsNotTimeSeries)
        {
            doubts.Add("its header has no TR" + (given is null && listed is { } used ? $"; the {Text(used)} of its sidecar {file} is used" : ""));
        }

        if (sidecar.VolumeTimingFile is { } uneven)
        {
            doubts.Add($"its sidecar {uneven} has VolumeTiming in place of a TR, so the scans may be unevenly spaced");
            header = null;
        }
        else if (disputed)
        {
            doubts.Add($"its header has a TR of {Text(header)} and its sidecar {file} {Text(listed)}; {(given is null ? "the sidecar's" : flag)} is used");
        }

        if (given is not { } tr)
        {
            if (listed is null && header is not null && (dataset.Header.TrMayBeUnset || header < ShortestUsual))
            {
                string why = header < ShortestUsual ? "seconds may have been marked as milliseconds" : "it has no unit, and may never have been set";
                doubts.Add($"the TR of {Text(header)} in its header is used, but {why}; {HowToCorrect}");
            }

            return new RepetitionTime(listed ?? header, listed is not null ? file : header is not null ? "header" : null, doubts);
        }

        if (header is { } stored && !disputed && !dataset.Header.TrMayBeUnset && !Agree(tr, stored))
        {
            throw new DatasetException(dataset.Name.Text, $"{flag} {Numbers.Brief(tr)} differs from the TR in its header, {Text(stored)}; {HowToCorrect}");
        }

        if (listed is { } other && !disputed && !Agree(tr, other))
        {
            doubts.Add($"{flag} {Numbers.Brief(tr)} is used, but its sidecar {file} says {Text(other)}");
        }

        if (tr > Limits.PlausibleTr)
        {
            doubts.Add($"{flag} {Numbers.Brief(tr)} is implausible; it is in seconds");
        }

        return new RepetitionTime(tr, flag, doubts);
    }

    private static double? Plausible(double? tr, string where, List<string> doubts)
    {
        if (tr is null or (> 0 and <= Limits.PlausibleTr))
        {
            return tr;
        }

        doubts.Add($"the TR of {Text(tr)} in {where} is implausible{(tr > 0 ? " (milliseconds?)" : "")}");
        return null;
    }

    private static string Text(double? seconds) => $"{Numbers.Brief(seconds ?? 0)} s";
}
