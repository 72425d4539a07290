using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.Report.Page;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report;

/// <summary>A page that is known to be writable, and its stimulus. It is made before any solving, and gets its name with the other outputs.</summary>
internal sealed class ReportPlan
{
    private readonly AnalysisContext context;
    private readonly PlannedFile file;
    private readonly Stimulus? stimulus;
    private readonly int? firstScan;

    /// <param name="context">Of the command.</param>
    /// <param name="path">Of the page.</param>
    /// <param name="events">The file of the stimulus; null for the input's own.</param>
    /// <param name="input">The run; null if it is lost.</param>
    public ReportPlan(AnalysisContext context, string path, string? events, Dataset? input)
    {
        this.context = context;
        file = context.Outputs.PlanFile(path);
        stimulus = events is null ? FindStimulus(input) : Stimulus.Read(events);
        if (stimulus is not null)
        {
            context.Outputs.Protect(stimulus.File);
        }

        firstScan = stimulus is null || input is null ? 0 : FirstScan(input);
    }

    public void Write(Result result, JsonRecord manifest) => Write(RoleView.Of(result, manifest));

    public void Write(ResultView model)
    {
        List<string> notes = [.. model.Account.Notes];
        IReadOnlyList<Trial> trials = Trials(model, notes);
        file.WriteText(page => ReportPage.Write(page, model, trials, notes, context.Loop()));
        context.Detail($"report: {file.Path}");
    }

    /// <summary>Which scan of the file is the input's first; null if its selector leaves gaps or changes the order.</summary>
    private static int? FirstScan(Dataset input)
    {
        bool timeInRows = input.Table is not null && input.Space is TableSpace { SeriesInRows: false };
        if ((timeInRows ? input.Name.Rows : input.Name.Columns) is not { } selector)
        {
            return 0;
        }

        var whole = Dataset.Open(input.Name.Path);
        int count = whole.Table is { } table ? timeInRows ? table.Rows : table.Columns : whole.FrameCount;
        int[] scans = Selector.Resolve(input.Name.Text, selector, count, whole.Header.Labels, "scan");
        return scans.SequenceEqual(Enumerable.Range(scans[0], scans.Length)) ? scans[0] : null;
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

        if (firstScan is not { } first)
        {
            notes.Add($"The stimulus of {Path.GetFileName(stimulus.File)} is not drawn, because the analysed scans are not consecutive scans of the input.");
            return [];
        }

        first += model.SkippedScans;
        double shift = first * model.Tr;
        List<Trial> trials = [.. stimulus.Trials.Select(trial => trial with { Onset = trial.Onset - shift })];
        int outside = trials.RemoveAll(trial => trial.Onset + trial.Duration < 0 || trial.Onset >= model.Scans * model.Tr);
        notes.Add($"The stimulus is that of {Path.GetFileName(stimulus.File)}"
            + (shift == 0 ? "" : $", moved {Numbers.Brief(shift)} s earlier, since time 0 here is scan {first} of the input")
            + (outside == 0 ? "." : $". Of its trials, {outside:N0} fell outside the analysed scans."));
        return trials;
    }
}
