using PfmSharp.Core.Signals;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Inputs;

/// <summary>A task's trials, for an analysis that fits their responses.</summary>
/// <param name="Stimulus">As they are listed.</param>
/// <param name="Timed">The same, in seconds from the run's first scan.</param>
/// <param name="Inside">The places of those that reach into the run.</param>
internal sealed record PlacedTrials(Stimulus Stimulus, Core.Responses.Trial[] Timed, int[] Inside)
{
    /// <summary>A trial that ended longer than this before the first scan leaves next to nothing in the run.</summary>
    private const double ReachSeconds = 20;

    /// <summary>For each type, in the order of its first trial, the places of those that are inside.</summary>
    public IEnumerable<IGrouping<string, int>> Conditions => Inside.GroupBy(trial => Stimulus.Trials[trial].Type);

    public static PlacedTrials Read(AnalysisContext context, Run run, EventsRequest request, ScanLayout layout, bool usesTypes = true)
    {
        if (!run.Clock.IsEven)
        {
            throw new DatasetException(run.Request.Input, "its scans are not consecutive, so trials cannot be "
                + $"placed among them; give the whole run, and leave scans out with {Setting.Named("censor")}");
        }

        var stimulus = Stimulus.Read(request, context, layout, run.Tr, usesTypes);
        Core.Responses.Trial[] timed = [.. stimulus.Trials.Select(trial => new Core.Responses.Trial(trial.Onset - run.Clock.Start, trial.Duration))];
        bool IsInside(int i) => timed[i].Onset < (layout.Scans - 1) * run.Tr && timed[i].Onset + timed[i].Duration > -ReachSeconds;
        int[] inside = [.. Enumerable.Range(0, timed.Length).Where(IsInside)];
        string path = stimulus.File, span = $"the run's {Numbers.Brief(layout.Scans * run.Tr)} s";
        if (inside.Length == 0)
        {
            throw new DatasetException(path, timed.Length == 0 ? "lists no trial" : $"has no trial within {span}; onsets are in seconds");
        }

        if (timed.Length - inside.Length is > 0 and int outside)
        {
            context.Warn("trials-outside", $"{path}: {outside:N0} of the {timed.Length:N0} trials lie outside {span}, and are left out", count: outside);
        }

        if (layout.Runs is [_, var second, ..] && Array.TrueForAll(inside, trial => timed[trial].Onset < second.Start * run.Tr))
        {
            context.Warn("trials-in-first-run", $"{path}: all trials lie in the first run", "onsets count from the first scan of the whole input");
        }

        return new PlacedTrials(stimulus, timed, inside);
    }
}
