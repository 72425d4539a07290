using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.Report.Page;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report;

/// <summary>A page that is known to be writable, and its stimulus. It is made before any solving, and gets its name with the other outputs.</summary>
internal sealed class ReportPlan
{
    private readonly AnalysisContext context;
    private readonly PlannedFile file;
    private readonly Stimulus? stimulus;
    private readonly Dataset? input;

    /// <param name="context">Of the command.</param>
    /// <param name="path">Of the page.</param>
    /// <param name="events">The file of the stimulus; null for the input's own.</param>
    /// <param name="input">The run; null if it is lost.</param>
    public ReportPlan(AnalysisContext context, string path, string? events, Dataset? input)
    {
        (this.context, this.input) = (context, input);
        file = context.Outputs.PlanFile(path);
        stimulus = events is null ? FindStimulus(input) : Stimulus.Read(events);
        if (stimulus is not null)
        {
            context.Outputs.Protect(stimulus.File);
        }
    }

    public void Write(Result result, JsonRecord manifest) => Write(RoleView.Of(result, manifest));

    public void Write(ResultView model)
    {
        List<string> notes = [.. model.Account.Notes];
        IReadOnlyList<Trial> trials = Trials(model, notes);
        file.WriteText(page => ReportPage.Write(page, model, trials, notes, context.Loop()));
        context.Detail($"report: {file.Path}");
    }

    /// <summary>A file that nobody asked for must not stop the run.</summary>
    private Stimulus? FindStimulus(Dataset? input)
    {
        try
        {
            return input is { Name.IsInline: false } && Stimulus.Beside(input.Name.Path) is { } path ? Stimulus.Read(path) : null;
        }
        catch (Exception error) when (error is DatasetException or IOException or UnauthorizedAccessException)
        {
            context.Warn("unreadable-stimulus", $"{error.Message}; the report shows no stimulus");
            return null;
        }
    }

    /// <summary>The trials within the analysed scans, timed from the first of those.</summary>
    private List<Trial> Trials(ResultView model, List<string> notes)
    {
        if (stimulus is null)
        {
            return [];
        }

        RunClock clock = input is null ? RunClock.Even(0, model.Tr, model.Scans) : RunClock.Of(input, Sidecar.Of(input), model.Tr);
        if (!clock.IsEven)
        {
            notes.Add($"The stimulus of {Path.GetFileName(stimulus.File)} is not drawn, because the analysed scans are not consecutive scans of the input.");
            return [];
        }

        int first = clock.FirstScan + model.SkippedScans;
        double shift = clock.TimeOf(model.SkippedScans);
        List<Trial> trials = [.. stimulus.Trials.Select(trial => trial with { Onset = trial.Onset - shift })];
        int outside = trials.RemoveAll(trial => trial.Onset + trial.Duration < 0 || trial.Onset >= model.Scans * model.Tr);
        notes.Add($"The stimulus is that of {Path.GetFileName(stimulus.File)}"
            + (shift == 0 ? "" : $", moved {Numbers.Brief(shift)} s earlier, since time 0 here is scan {first} of the input")
            + (outside == 0 ? "." : $". Of its trials, {outside:N0} fell outside the analysed scans."));
        return trials;
    }
}
