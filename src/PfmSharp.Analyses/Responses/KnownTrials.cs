using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection.Model;
using Trial = PfmSharp.Core.Responses.Trial;

namespace PfmSharp.Analyses.Responses;

/// <summary>Reads the trials of a task by condition, in seconds from the run's first scan.</summary>
internal static class KnownTrials
{
    /// <summary>With more conditions than one for this many observations, their amplitudes would use up what tells the shape.</summary>
    private const int ObservationsPerCondition = 8;

    public static Trial[][] Read(AnalysisContext context, Run run, EventsRequest events, Design design)
    {
        var placed = PlacedTrials.Read(context, run, events, design.Layout);
        Trial[][] conditions = [.. placed.Conditions.Select(trials => trials.Select(trial => placed.Timed[trial]).ToArray())];
        if (conditions.Length > 1 && conditions.Length > design.Observations / ObservationsPerCondition)
        {
            string text = $"{events.Files[0]}: {conditions.Length:N0} trial types are too many for this run, so all share one amplitude";
            context.Warn("conditions-merged", text);
            return [Array.ConvertAll(placed.Inside, trial => placed.Timed[trial])];
        }

        return conditions;
    }
}
