using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Responses;

/// <summary>An event of a known paradigm, in seconds from the first scan of the first run.</summary>
internal readonly record struct Trial(double Onset, double Duration);

/// <summary>What all regions share.</summary>
/// <param name="Layout">The runs and censored scans.</param>
/// <param name="Tr">Seconds between scans.</param>
/// <param name="Nuisance">Drift and confounds, with 0 at censored scans.</param>
internal sealed record ResponseDesign(ScanLayout Layout, double Tr, OrthonormalBasis Nuisance)
{
    /// <summary>That which the data have been through.</summary>
    public TemporalFilter Filter { get; init; } = TemporalFilter.None;

    /// <summary>The trials of each condition; null to find the events from the data.</summary>
    public Trial[][]? Conditions { get; init; }

    public int Scans => Layout.Scans;

    /// <summary>The kept scans less the rank of the nuisance.</summary>
    public int Observations => Layout.KeptCount - Nuisance.Count;

    /// <summary>The response to one event, which ends with the run that holds <paramref name="scanInRun"/>.</summary>
    public Segment Respond(ResponseShape shape, Trial trial, int scanInRun)
    {
        (int runStart, int runEnd) = Layout.RunAt(scanInRun);
        int start = (int)Math.Clamp(Math.Floor((trial.Onset + shape.Delay) / Tr), runStart, runEnd);
        int end = (int)Math.Clamp(Math.Ceiling((trial.Onset + trial.Duration + shape.Length) / Tr), start, runEnd);
        var values = new double[end - start];
        for (int t = start; t < end; t++)
        {
            values[t - start] = shape.At((t * Tr) - trial.Onset, trial.Duration);
        }

        return new Segment(start, values);
    }
}
