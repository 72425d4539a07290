using PfmSharp.Analyses;
using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.Report.Page;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report;

/// <summary>
/// A page that is known to be writable, with the files that were named for it. It is made before any solving, and gets its name with the
/// other outputs.
/// </summary>
internal sealed class ReportPlan
{
    /// <summary>The manifest's field for those files.</summary>
    private const string Field = "report";

    private readonly AnalysisContext context;
    private readonly ReportRequest request;
    private readonly PlannedFile file;
    private readonly Stimulus? namedStimulus;
    private readonly Displacement? namedDisplacement;
    private readonly List<string> notes = [], lacks = [];
    private Dataset? input;
    private AnatomyData? image;
    private Hemisphere[]? meshes;

    /// <param name="context">Of the command.</param>
    /// <param name="request">What to show.</param>
    /// <param name="input">The run; null if it is lost.</param>
    public ReportPlan(AnalysisContext context, ReportRequest request, Dataset? input)
    {
        (this.context, this.request, this.input) = (context, request, input);
        file = context.Outputs.PlanFile(request.Path);
        namedStimulus = request.Events is { } events ? ReadStimulus(events) : null;
        namedDisplacement = request.Displacement is { } displacement ? Displacement.Read(context.Open(displacement)) : null;
        _ = Aligned(namedDisplacement);
    }

    /// <summary>Refuses now a voxel that will not be analysed, and an anatomy that does not fit.</summary>
    public void Check(Run run)
    {
        NamedMembers.Find(request.Voxels, run.Space, run.Voxels);
        var anatomy = new ReportAnatomy(context, run.Space, run.Dataset.Name.Path);
        (image, meshes) = (anatomy.Image(request.Anatomy), request.Meshes is [] ? null : anatomy.Meshes(request.Meshes));
    }

    /// <summary>The result with the named files in its record, so that a later page finds them.</summary>
    public Result Recorded(Result result)
    {
        var files = new Fields
        {
            ["events"] = FileReference.To(request.Events),
            ["displacement"] = FileReference.To(request.Displacement),
            ["anat"] = FileReference.To(request.Anatomy),
            ["mesh"] = request.Meshes is [] ? null : Array.ConvertAll(request.Meshes, mesh => new FileReference(mesh)),
        };
        return files.All(named => named.Value is null) ? result : result with { Record = [.. result.Record, new(Field, files)] };
    }

    public void Write(Result result, JsonRecord manifest) => Write(RoleView.Of(result, manifest), manifest);

    public void Write(ResultView model, JsonRecord manifest)
    {
        (JsonRecord ofRun, input) = model.Basis ?? (manifest, input);
        Timeline timeline = TimelineOf(model, manifest, ofRun);
        PageContent content = Placed(new PageContent(model, timeline), manifest, ofRun);
        Account account = model.Account with
        {
            Warnings = [.. request.Study?.Warnings ?? [], .. model.Account.Warnings],
            Notes = [.. model.Account.Notes, .. notes],
            Lacks = [.. model.Account.Lacks, .. lacks],
        };
        content = content with
        {
            Model = model with { Account = account },
            Named = NamedMembers.Find(request.Voxels, model.Space, model.Voxels),
            Index = request.Study?.Index,
        };
        file.WriteText(page => ReportPage.Write(page, content, context.Loop()));
        context.Detail($"report: {file.Path}");
    }

    /// <summary>That of the run's page, or else the method's own, if it names such a file.</summary>
    private static JsonRecord? RecordWith(JsonRecord manifest, string name) =>
        ((string[])[Field, "settings"]).Where(manifest.Has).Select(part => manifest[part]).Append(manifest).FirstOrDefault(record => record.Has(name));

    /// <summary>With the anatomy, meshes and atlas that were named, or else those of the records.</summary>
    private PageContent Placed(PageContent content, JsonRecord manifest, JsonRecord ofRun)
    {
        (IO.Spaces.Space space, int[] places) = (content.Model.Space, content.Model.Voxels);
        var anatomy = new ReportAnatomy(context, space, input?.Name.Path ?? (ofRun.Has("inputs") ? ofRun.Texts("inputs")[0] : null));
        JsonRecord? With(string name) => RecordWith(manifest, name) ?? RecordWith(ofRun, name);
        string?[]? Regions() => ofRun.OptionalFile("atlas") is { } atlas ? input is null ? null : anatomy.RegionsOfMeans(atlas, places, input.Space)
            : With("parcels")?.File("parcels") is { } parcels && !manifest.Has("atlas") ? anatomy.Regions(parcels, places)
            : null;
        return content with
        {
            SpaceName = anatomy.SpaceName,
            Anatomy = image ?? anatomy.Image(request.Anatomy) ?? Unasked("anatomy", () => anatomy.Image(With("anat")?.File("anat"))),
            Meshes = meshes ?? (request.Meshes is [] ? Unasked("mesh", () => anatomy.Meshes(With("mesh")?.Files("mesh") ?? [])) : anatomy.Meshes(request.Meshes)) ?? [],
            Regions = (request.Parcels is { } named && space is not IO.Spaces.TableSpace ? anatomy.Regions(named, places) : Unasked("regions", Regions)) ?? [],
        };
    }

    private Timeline TimelineOf(ResultView model, JsonRecord manifest, JsonRecord ofRun)
    {
        // The tables of release 1.0 count from the first analysed scan, and its pages keep to that.
        double? start = ofRun.OptionalNumber("start_time");
        var ofTables = RunClock.Even(start ?? 0, model.Tr, model.Scans);
        RunClock clock = input is null ? ofTables : RunClock.Of(input, Sidecar.Of(input), model.Tr);
        bool isOwnClock = start is not null;
        var timeline = new Timeline(ofTables.TimeOf(model.SkippedScans))
        {
            Times = isOwnClock && !clock.IsEven ? [.. Enumerable.Range(model.SkippedScans, model.Scans).Select(scan => clock.TimeOf(scan))] : null,
            Slices = isOwnClock && model is { Activity: not null, Grid: not null } ? clock.Slices : null,
            Displacement = AtScans(Aligned(namedDisplacement) ?? Unasked("displacement", () => FindDisplacement(ofRun)), model),
        };
        if (timeline.Slices is not null)
        {
            notes.Add("A voxel's series and events are drawn at the times of its slice, and the other plots at the start of each scan.");
        }

        Stimulus? stimulus = namedStimulus ?? Unasked("stimulus", () => FindStimulus(manifest, model));
        if (stimulus is not null && !clock.IsEven)
        {
            notes.Add($"The stimulus of {Path.GetFileName(stimulus.File)} is not drawn, because the analysed scans are not consecutive.");
            return timeline;
        }

        return stimulus is null ? timeline : timeline with { Trials = Trials(stimulus, clock.Start - ofTables.Start, timeline.Start, model) };
    }

    private Stimulus ReadStimulus(string path)
    {
        context.Outputs.Protect(path);
        return Stimulus.Read(new EventsRequest([path]), [0]);
    }

    /// <summary>At the input's scans. One of another length is refused.</summary>
    private Displacement? Aligned(Displacement? displacement) => input is null ? displacement : displacement?.At(input);

    private Stimulus? FindStimulus(JsonRecord manifest, ResultView model)
    {
        if (RecordWith(manifest, "events") is { } record)
        {
            var named = new EventsRequest([record.File("events"), .. record.Has("further_events") ? record.Files("further_events") : []], record.OptionalText("condition"));
            Array.ForEach(named.Files, context.Use);
            return Stimulus.Read(named, [.. model.Layout?.Runs.Select(run => run.Start * model.Tr) ?? [0]]);
        }

        return Analyses.Detect.TaskStep.Recorded(manifest)
            ?? (input is { Name.IsInline: false } && Stimulus.Beside(input.Name.Path) is { } path ? ReadStimulus(path) : null);
    }

    private Displacement? FindDisplacement(JsonRecord manifest)
    {
        if (RecordWith(manifest, "displacement")?.File("displacement") is { } recorded)
        {
            return Aligned(Displacement.Read(context.Open(recorded)));
        }

        // A selector may have left the column out of the fit, so each table is opened whole.
        string[] fitted = manifest.Has("settings") && manifest["settings"].Has("LHS") ? manifest["settings"].Files("LHS") : [];
        string?[] tables =
        [
            request.Study?.Confounds,
            .. fitted.Select(DatasetName.Parse).Where(name => name is { Kind: FileKind.Text, IsInline: false }).Select(name => name.Path),
            input is { Name.IsInline: false } ? Displacement.ConfoundsBeside(input.Name.Path) : null,
        ];
        return tables.OfType<string>().Where(File.Exists)
            .Select(path => Displacement.In(Dataset.Open(path, context.Cancellation)))
            .OfType<Displacement>().Select(Aligned).FirstOrDefault();
    }

    /// <summary>A file that this command did not ask for must not stop it.</summary>
    private T? Unasked<T>(string what, Func<T?> find)
        where T : class
    {
        try
        {
            return find();
        }
        catch (Exception error) when (error is DatasetException or IOException or UnauthorizedAccessException)
        {
            lacks.Add($"{error.Message.TrimEnd('.')}; the report shows no {what}");
            context.Warn($"unreadable-{what}", lacks[^1]);
            return null;
        }
    }

    private double[]? AtScans(Displacement? displacement, ResultView model)
    {
        if (displacement is null)
        {
            return null;
        }

        // Without the input, nothing tells which rows were analysed.
        if (input is null && (model.SkippedScans > 0 || displacement.Values.Length != model.Scans))
        {
            lacks.Add($"without the input, the rows of {Path.GetFileName(displacement.File)} cannot be matched to the scans");
            return null;
        }

        notes.Add($"The framewise displacement is that of {Path.GetFileName(displacement.File)}.");
        return displacement.Values[model.SkippedScans..(model.SkippedScans + model.Scans)];
    }

    /// <summary>The trials within the analysed scans, moved earlier by <paramref name="shift"/> seconds.</summary>
    private List<Trial> Trials(Stimulus stimulus, double shift, double start, ResultView model)
    {
        List<Trial> trials = [.. stimulus.Trials.Select(trial => trial with { Onset = trial.Onset - shift })];
        int outside = trials.RemoveAll(trial => trial.Onset + trial.Duration < start || trial.Onset >= start + (model.Scans * model.Tr));
        notes.Add($"The stimulus is that of {Path.GetFileName(stimulus.File)}"
            + (shift == 0 ? "" : $", moved {Numbers.Brief(shift)} s earlier, since this result's times start that much later than the input's")
            + (outside == 0 ? "." : $". Of its trials, {outside:N0} fell outside the analysed scans."));
        return trials;
    }
}
