using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.IO;
using Trial = PfmSharp.Core.Responses.Trial;

namespace PfmSharp.Analyses.Responses;

/// <summary>Reads the trials of an events file by condition, in seconds from the run's first scan.</summary>
internal static class KnownTrials
{
    /// <summary>With more conditions than one for this many observations, their amplitudes would use up what tells the shape.</summary>
    private const int ObservationsPerCondition = 8;

    /// <summary>A trial that ended longer than this before the first scan leaves next to nothing in the run.</summary>
    private const double ReachSeconds = 20;

    public static Trial[][] Read(AnalysisContext context, Run run, string path, Design design)
    {
        if (!run.Clock.IsEven)
        {
            throw new DatasetException(run.Request.Input, $"the chosen volumes are not consecutive, so {Setting.Named("events")} cannot be "
                + $"placed among them; leave scans out with {Setting.Named("censor")}");
        }

        IReadOnlyList<Inputs.Trial> listed = Stimulus.Read(path, context).Trials;
        double start = run.Clock.Start, last = (run.FrameCount - 1) * run.Tr;
        Inputs.Trial[] inside = [.. listed.Where(trial => trial.Onset - start < last && trial.Onset + trial.Duration - start > -ReachSeconds)];
        string span = $"the run's {Numbers.Brief(run.FrameCount * run.Tr)} s";
        if (inside.Length == 0)
        {
            throw new DatasetException(path, listed.Count == 0 ? "lists no trial" : $"has no trial within {span}; onsets are in seconds");
        }

        if (listed.Count - inside.Length is > 0 and int outside)
        {
            context.Warn("trials-outside", $"{path}: {outside:N0} of the {listed.Count:N0} trials lie outside {span}, and are left out", count: outside);
        }

        if (design.Layout.Runs is [_, var second, ..] && Array.TrueForAll(inside, trial => trial.Onset - start < second.Start * run.Tr))
        {
            context.Warn("trials-in-first-run", $"{path}: all trials lie in the first run", "onsets count from the first scan of the whole input");
        }

        Trial Timed(Inputs.Trial trial) => new(trial.Onset - start, trial.Duration);
        Trial[][] conditions = [.. inside.GroupBy(trial => trial.Type, Timed).Select(trials => trials.ToArray())];
        if (conditions.Length > 1 && conditions.Length > design.Observations / ObservationsPerCondition)
        {
            context.Warn("conditions-merged", $"{path}: {conditions.Length:N0} trial types are too many for this run, so all share one amplitude");
            return [Array.ConvertAll(inside, Timed)];
        }

        return conditions;
    }
}
