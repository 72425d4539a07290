using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO;

/// <summary>
/// When each scan of a run was taken, in seconds from the start of acquisition. BIDS counts onsets and recordings from there too,
/// so every time that is read or written goes through this.
/// </summary>
internal sealed class RunClock
{
    /// <summary>In seconds. Headers hold float32, and sidecars three digits.</summary>
    public const double Tolerance = 1e-3;

    /// <summary>Rounding to microseconds keeps 3 x 0.72 from being written as 2.1599999999999997.</summary>
    private const int Digits = 6;

    private readonly double fileStart;
    private readonly IReadOnlyList<int> scans;

    private RunClock(double fileStart, double tr, IReadOnlyList<int> scans)
    {
        (this.fileStart, Tr, this.scans) = (fileStart, tr, scans);
        IsEven = Selector.IsConsecutive(scans);
    }

    /// <summary>In seconds.</summary>
    public double Tr { get; }

    /// <summary>The time of the first chosen scan.</summary>
    public double Start => TimeOf(0);

    /// <summary>Which scan of the acquisition each chosen one is.</summary>
    public IReadOnlyList<int> Scans => scans;

    /// <summary>Which scan of the file is the first chosen.</summary>
    public int FirstScan => scans[0];

    /// <summary>False where a selector skips, repeats or reorders scans, so that they are not a TR apart.</summary>
    public bool IsEven { get; }

    /// <summary>What gave the time of the file's first scan: the sidecar's path or "header". Null where 0 is assumed.</summary>
    public string? Source { get; private init; }

    /// <summary>Null unless the slices are known to have been taken at different times, and have not been corrected for it.</summary>
    public SliceTimes? Slices { get; private init; }

    /// <summary>What is odd; each lacks the dataset's name.</summary>
    public IReadOnlyList<string> Doubts { get; private init; } = [];

    /// <summary>Where <see cref="Start"/> comes from, for a sentence.</summary>
    public string Origin => (Source, FirstScan) switch
    {
        (null, 0) => "by default",
        (null, _) => $"as scan {FirstScan} of the file",
        (_, 0) => $"from {Sidecar.Describe(Source)}",
        _ => $"as scan {FirstScan} of a file that starts at {Numbers.Brief(fileStart)} s by {Sidecar.Describe(Source)}",
    };

    /// <summary>For a result whose manifest gives the numbers.</summary>
    public static RunClock Even(double start, double tr, int scans) => new(start, tr, Selector.All(scans));

    /// <summary>The same where it lists the <see cref="Scans"/>.</summary>
    public static RunClock Listed(double start, double tr, int[] scans) => new(start - (scans[0] * tr), tr, scans);

    /// <summary>The start is the sidecar's StartTime, else the header's, else 0.</summary>
    public static RunClock Of(Dataset dataset, Sidecar sidecar, double tr)
    {
        var doubts = new List<string>();
        (SidecarValue? listed, double stored) = (sidecar.StartTime, dataset.Header.TimeOffset);
        double start = listed?.Seconds ?? stored;
        string? source = listed?.File ?? (stored == 0 ? null : "header");
        if (listed is not null && stored != 0 && Math.Abs(stored - start) > Tolerance)
        {
            doubts.Add($"its header starts at {Numbers.Brief(stored)} s and its sidecar {listed.File} at {Numbers.Brief(start)} s; "
                + "the sidecar's StartTime is used");
        }

        if (source is not null && Math.Abs(start) > Math.Max(Limits.PlausibleTr, tr * (dataset.Scans.Max() + 1)))
        {
            doubts.Add($"the start time of {Numbers.Brief(start)} s in {Sidecar.Describe(source)} is used, but is longer than the run; "
                + "if it is wrong, give StartTime in seconds in a sidecar");
        }

        if (source is null && sidecar.IsSliceTimingCorrected)
        {
            doubts.Add("its sidecar says SliceTimingCorrected but has no StartTime, so 0 is assumed; "
                + "if the slices were moved to the middle of the TR, onsets are that much too early");
        }

        IReadOnlyList<int> scans = dataset.Scans;
        if (DeletedScans.Of(dataset) is { } deleted)
        {
            scans = [.. scans.Select(scan => deleted.Kept[scan])];
            doubts.Add($"lacks the {deleted.Count} of {deleted.Count + deleted.Kept.Length} scans that {deleted.File} marks; times allow for them, "
                + "but a response across a gap is fitted badly, so prefer XCP-D's interpolated series with those scans censored");
        }

        return new RunClock(start, tr, scans) { Source = source, Slices = SliceTimes.Of(dataset, sidecar, tr, doubts), Doubts = doubts };
    }

    /// <summary>The time of a chosen scan. Past the last, the scans go on at the TR.</summary>
    public double TimeOf(int scan)
    {
        int known = Math.Clamp(scan, 0, scans.Count - 1);
        return Math.Round(fileStart + ((scans[known] + scan - known) * Tr), Digits);
    }

    /// <summary>The same at a place of the input's <see cref="Space"/>, which may lie in a slice that was taken later.</summary>
    public double TimeOf(int scan, int place) => Slices is null ? TimeOf(scan) : Math.Round(TimeOf(scan) + Slices.At(place), Digits);

    /// <summary>The clock of series that lie in no one slice, such as the means of regions.</summary>
    public RunClock WithoutSlices() => new(fileStart, Tr, scans) { Source = Source, Doubts = Doubts };
}
