using PfmSharp.Core.Bases;

namespace PfmSharp.Core.Signals;

/// <summary>How the scans fall into runs, and which of them are fitted.</summary>
internal sealed class ScanLayout
{
    private int[]? censored;

    public const int HighestDriftDegree = 200;

    /// <summary>3dDeconvolve adds a degree of drift for each such stretch of a run.</summary>
    private const double SecondsPerDegree = 150;

    /// <summary>Lower degrees leave enough of a one-cycle drift to pass for a block.</summary>
    private const int LowestDefaultDegree = 4;

    private const int ScansPerDegree = 10;

    private readonly int[] runOfScan;

    /// <param name="scans">N.</param>
    /// <param name="runStarts">The first scan of each run, rising from 0; null for one run.</param>
    /// <param name="kept">False for each censored scan; null for none.</param>
    public ScanLayout(int scans, int[]? runStarts = null, bool[]? kept = null)
    {
        int[] starts = runStarts ?? [0];
        Scans = scans;
        Kept = kept ?? Array.ConvertAll(new bool[scans], _ => true);
        KeptWeights = Array.ConvertAll(Kept, isKept => isKept ? 1.0 : 0);
        Runs = new (int, int)[starts.Length];
        Linked = new bool[scans];
        runOfScan = new int[scans];
        for (int run = 0; run < starts.Length; run++)
        {
            Runs[run] = (starts[run], run + 1 < starts.Length ? starts[run + 1] : scans);
            LongestRun = Math.Max(LongestRun, Runs[run].End - starts[run]);
            for (int t = starts[run]; t < Runs[run].End; t++)
            {
                runOfScan[t] = run;
                Linked[t] = t > starts[run] && Kept[t] && Kept[t - 1];
                KeptCount += Kept[t] ? 1 : 0;
            }
        }
    }

    public int Scans { get; }

    /// <summary>Each run's first scan, and the one after its last.</summary>
    public (int Start, int End)[] Runs { get; }

    public int LongestRun { get; }

    public bool[] Kept { get; }

    /// <summary>1 for each kept scan, and 0 for the others.</summary>
    public double[] KeptWeights { get; }

    public int KeptCount { get; }

    /// <summary>Whether a scan and the one before it are both kept and in one run, so that their noise is taken as correlated.</summary>
    public bool[] Linked { get; }

    public (int Start, int End) RunAt(int scan) => Runs[runOfScan[scan]];

    /// <summary>The same runs, with more scans censored.</summary>
    public ScanLayout Without(IEnumerable<int> scans)
    {
        bool[] kept = [.. Kept];
        foreach (int scan in scans)
        {
            kept[scan] = false;
        }

        return new ScanLayout(Scans, Array.ConvertAll(Runs, run => run.Start), kept);
    }

    public void ClearCensored(Span<double> series)
    {
        foreach (int scan in censored ??= [.. Enumerable.Range(0, Scans).Where(t => !Kept[t])])
        {
            series[scan] = 0;
        }
    }

    /// <summary>Copies a series without its censored scans, and gives the part of <paramref name="buffer"/> that they fill.</summary>
    public Span<double> KeptValues(ReadOnlySpan<double> series, Span<double> buffer)
    {
        for (int t = 0, count = 0; t < Scans; t++)
        {
            if (Kept[t])
            {
                buffer[count++] = series[t];
            }
        }

        return buffer[..KeptCount];
    }

    /// <summary>What 3dDeconvolve's <c>-polort A</c> chooses.</summary>
    public int AutomaticDriftDegree(double tr) => 1 + (int)Math.Min(HighestDriftDegree - 1, LongestRun * tr / SecondsPerDegree);

    public int DefaultDriftDegree(double tr) => Math.Min(Math.Max(LowestDefaultDegree, AutomaticDriftDegree(tr)), LongestRun / ScansPerDegree);

    /// <summary>For each run, the Legendre polynomials of degree 0 to <paramref name="order"/>, which are 0 in the other runs.</summary>
    public List<double[]> Drifts(int order)
    {
        var columns = new List<double[]>();
        foreach ((int start, int end) in Runs)
        {
            foreach (double[] drift in Polynomials.Drifts(end - start, order))
            {
                var column = new double[Scans];
                drift.CopyTo(column, start);
                columns.Add(column);
            }
        }

        return columns;
    }
}
