using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Trials;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Detect;

/// <summary>What the setting "task" adds to <c>pfm detect</c>: its trials, outputs, record and methods.</summary>
internal sealed class TaskStep
{
    public const string Key = "task", MapsName = "trial_maps", DelayName = "trial_delay", TableName = "trial_regions";

    /// <summary>On one core, for a trial of one voxel.</summary>
    private const double SecondsPerTrial = 2e-6;

    private static readonly string[] Columns =
        ["trial", "onset", "duration", "trial_type", "region", "name", "amplitude", "se", "latency", "latency_se"];

    private readonly AnalysisContext context;
    private readonly Run run;
    private readonly EventsRequest request;
    private readonly Parcel[] regions;
    private RegionTrial[][] fits = [];

    public TaskStep(AnalysisContext context, Run run, EventsRequest request, ScanLayout layout, Parcel[] parcels)
    {
        this.context = context;
        this.run = run;
        this.request = request.Files.Length > 0 ? request : request with { Files = [Find()] };
        Trials = PlacedTrials.Read(context, run, this.request, layout, usesTypes: false);
        if (Trials.Inside.Length > 2 * layout.Scans)
        {
            throw new DatasetException(Trials.Stimulus.File, $"has {Trials.Inside.Length:N0} trials in {layout.Scans:N0} scans, too many for a size of their own");
        }

        regions = parcels.Length > 0 ? parcels : Parcel.OfEachSeries(run);
    }

    public PlacedTrials Trials { get; }

    public Cost Cost => new((double)sizeof(float) * Trials.Timed.Length * (run.Count + (4.0 * regions.Length)), SecondsPerTrial * Trials.Timed.Length * run.Count);

    /// <summary>Null for the record of a detection without a task.</summary>
    public static string? Sentences(JsonRecord record) => !record.Has(Key) ? null
        : $"Each of the task's {Words.Count(record[Key].Length("onsets"), "trial")} was fitted with its own amplitude by generalised least "
        + "squares, at a delay of the response that was chosen for each time series. The amplitudes were shrunk towards their mean by "
        + "empirical Bayes, with no regard to the trials' types. Events were sought in what the trials left, and were then fitted together with them.";

    /// <summary>The trials that a record lists, on its clock; null if it has no task.</summary>
    public static Stimulus? Recorded(JsonRecord record)
    {
        if (!record.Has(Key))
        {
            return null;
        }

        (JsonRecord task, double start) = (record[Key], record.Number("start_time"));
        var rows = task.Numbers("onsets").Zip(task.Numbers("durations"), task.Texts("types"));
        return new Stimulus(task.Texts("events")[0], [.. rows.Select(row => new Trial(start + row.First, row.Second, row.Third))]);
    }

    public IEnumerable<Output> Outputs(string units)
    {
        const string Maps = "A volume for each trial, in the order of the events file: the height of its response";
        const string Delay = "How many seconds later than the model's a voxel's response to the task comes";
        const string Table = "A row for each trial and region: its amplitude and latency, their standard errors, and the events file's columns";
        yield return new Output<DetectOutcome>(MapsName, OutputRole.Map, Maps, found => Heights(found.Result)) { Units = units };
        yield return new Output<DetectOutcome>(DelayName, OutputRole.Map, Delay, found => OutputContent.Map("delay", found.Result.Task!.Delays()))
        {
            Units = "s",
        };
        if (regions.Length > 0)
        {
            yield return new Output<DetectOutcome>(TableName, OutputRole.Table, Table, _ => new TableContent(Write));
        }
    }

    /// <summary>Fits the regions, says what was found, and gives the fields of the record.</summary>
    public Fields Finish(DetectionResult result)
    {
        TaskFit task = result.Task!;
        fits = RegionTrials.Of(result, Array.ConvertAll(regions, region => region.Voxels), context.Loop());
        if (Trials.Inside.Except(task.Model.Shapes.Seen).Count() is > 0 and int unseen)
        {
            string text = $"{Words.Count(unseen, "trial")} whose response lies among scans that were left out, or after the run: 0 in the maps, and n/a in the table";
            context.Warn("trials-unseen", text, count: unseen);
        }

        if (task.UsualDelay is not { } delay || Math.Abs(delay) >= TrialModel.Delays[^2])
        {
            string what = task.UsualDelay is null ? "no series clearly follows the task" : $"the responses come {TrialModel.Delays[^2]} s or more from when they are due";
            context.Warn("task-not-seen", $"{Trials.Stimulus.File}: {what}", "check that it is this run's, and that its onsets count from the first scan");
        }
        else
        {
            context.Note("task-delay", $"responses to the task come {Numbers.Brief(Math.Abs(delay))} s {(delay < 0 ? "earlier" : "later")} than the model's");
        }

        return new Fields
        {
            ["events"] = Array.ConvertAll(request.Files, file => new FileReference(file)),
            ["condition"] = request.Condition,
            ["onsets"] = Array.ConvertAll(Trials.Timed, trial => trial.Onset),
            ["durations"] = Array.ConvertAll(Trials.Timed, trial => trial.Duration),
            ["types"] = Trials.Stimulus.Trials.Select(trial => trial.Type).ToArray(),
            ["delay"] = task.UsualDelay,
        };
    }

    private string Find()
    {
        string? path = run.Dataset.Name.IsInline ? null : Stimulus.Beside(run.Dataset.Name.Path);
        if (path is null)
        {
            throw new DatasetException(run.Request.Input, $"no BIDS events file was found for it; name one after {Setting.Named(Key)}");
        }

        context.Note("task-file", $"the task is that of {path}");
        return path;
    }

    private OutputContent Heights(DetectionResult result) =>
        new(Trials.Timed.Length, (trial, frame) => result.Task!.FillHeights(trial, frame, result.Sign))
        {
            Labels = [.. Trials.Stimulus.Trials.Select((trial, i) => $"{trial.Type}#{i + 1}")],
        };

    private void Write(TableWriter table)
    {
        table.Row([.. Columns, .. Trials.Stimulus.ColumnsAfter(Columns)]);
        foreach ((int index, Trial trial) in Trials.Stimulus.Trials.Index())
        {
            foreach ((Parcel region, RegionTrial fit) in regions.Zip(fits, (region, own) => (region, own[index])))
            {
                table.Number(index + 1).Number(trial.Onset).Number(trial.Duration).Text(trial.Type).Number(region.Label).Cell(region.Name);
                table.Number(fit.Amplitude).Number(fit.Error).Number(MathF.Round(fit.Latency, 3)).Number(MathF.Round(fit.LatencyError, 3));
                Trials.Stimulus.WriteCells(table, trial);
                table.EndRow();
            }
        }
    }
}
