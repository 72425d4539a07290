using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Page;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report;

/// <summary>A page that is known to be writable, and its stimulus. It is made before any solving, and gets its name with the other outputs.</summary>
internal sealed class ReportPlan
{
    private readonly PlannedFile file;
    private readonly Stimulus? stimulus;
    private readonly int? firstScan;

    /// <param name="files">Of the command.</param>
    /// <param name="path">Of the page.</param>
    /// <param name="input">The run; null if it is lost.</param>
    public ReportPlan(RunFiles files, string path, Dataset? input)
    {
        if (Extensions.Find(path, ".html", ".htm") is null)
        {
            throw new UsageException($"{ReportFlags.Report} takes a name that ends in .html, not '{path}'.");
        }

        Context = files.Context;
        file = files.Outputs.PlanFile(path);
        stimulus = Context.Arguments.Text(ReportFlags.Events) is { } named ? Stimulus.Read(named) : input is { Name.IsInline: false } ? FindStimulus(input) : null;
        if (stimulus is not null)
        {
            files.Outputs.Protect(stimulus.File);
        }

        firstScan = stimulus is null || input is null ? 0 : FirstScan(input);
    }

    private CommandContext Context { get; }

    /// <summary>Null without <c>-report</c>.</summary>
    public static ReportPlan? IfAsked(RunFiles files, Run run)
    {
        files.Context.Arguments.Needs(ReportFlags.Events, ReportFlags.Report);
        return files.Context.Arguments.Text(ReportFlags.Report) is { } path ? new ReportPlan(files, path, run.Dataset) : null;
    }

    public void Write(ReportModel model)
    {
        List<string> notes = [.. model.Account.Notes];
        IReadOnlyList<Trial> trials = Trials(model, notes);
        file.WriteText(page => ReportPage.Write(page, model, trials, notes, Context.Loop()));
        Context.Log.Detail($"report: {file.Path}");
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
    private Stimulus? FindStimulus(Dataset input)
    {
        try
        {
            return Stimulus.Beside(input.Name.Path) is { } path ? Stimulus.Read(path) : null;
        }
        catch (Exception error) when (error is DatasetException or IOException or UnauthorizedAccessException)
        {
            Context.Log.Warn($"{error.Message}; the report shows no stimulus");
            return null;
        }
    }

    /// <summary>The trials within the analysed scans, timed from the first of those.</summary>
    private List<Trial> Trials(ReportModel model, List<string> notes)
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
