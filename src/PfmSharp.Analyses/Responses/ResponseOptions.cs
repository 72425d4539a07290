using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Inputs;

namespace PfmSharp.Analyses.Responses;

/// <summary>The estimation of each region's haemodynamic response. Names of files are as typed, with any selectors.</summary>
internal sealed record ResponseOptions(RunRequest Run) : AnalysisOptions
{
    /// <summary>An atlas; null for neighbourhoods.</summary>
    public string? Parcels { get; init; }

    /// <summary>The task; null to find the events from the data.</summary>
    public EventsRequest? Events { get; init; }

    /// <summary>Null for the default.</summary>
    public Drift? Drift { get; init; }

    public string[] Lhs { get; init; } = [];

    public string? Censor { get; init; }

    /// <summary>Further scans to leave out, ascending.</summary>
    public int[] CensoredScans { get; init; } = [];

    public string? Concat { get; init; }

    public override Plan Prepare(AnalysisContext context) => new ResponsePlan(this, context);
}
