using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>The files of <c>pfm detect</c>. It needs the record, the table of events and the header of the activity.</summary>
internal sealed class SavedDetect : SavedRun
{
    private readonly RunRecordReader record;
    private readonly Dataset activity;
    private readonly Run? run;
    private readonly int scans;
    private readonly double tr;

    public SavedDetect(RunFiles files, string root, RunRecordReader record)
        : base(files, root)
    {
        this.record = record;
        scans = record.Whole("frames", 2, Limits.Frames);
        string[] inputs = record.Texts("inputs") is { Length: > 0 } listed ? listed : throw record.Damaged("inputs");
        SeriesInRows = !record.Has("atlas") && HasSeriesInRows(Beside(record, inputs[0]));
        activity = AsWritten(files.Open(Beside(record, record["outputs"].Text("activity"))));
        CheckShape(activity.Name.Text, activity.Space, activity.FrameCount, activity.Space.Count, scans);
        tr = record.Positive("tr");
        run = OptionalInput(() =>
        {
            string input = GivenInput ?? Beside(record, inputs[DetectReport.ShownEcho(inputs.Length)]);
            var opened = Run.Open(files, new RunRequest(input, Named("mask"), Named("atlas"), tr) { TrFlag = "the record's TR" });
            CheckShape(opened.Dataset.Name.Text, opened.Space, opened.FrameCount, activity.Space.Count, scans);
            return opened.Count == Analysed ? opened
                : throw new DatasetException(Named("mask") ?? opened.Dataset.Name.Text, $"has {opened.Count:N0} {opened.Space.Unit} to analyse, but had {Analysed:N0} in the run");
        });
    }

    public override Dataset? Input => run?.Dataset;

    private int Analysed => record["summary"].Whole("voxels");

    public override ReportModel Load()
    {
        Space space = run?.Space ?? activity.Space;
        int[] voxels = run?.Voxels ?? WithoutInput(space);
        ScanLayout layout = ReadLayout();
        Response response = ReadResponse();
        RunRecordReader settings = record["settings"];
        List<Regressor> regressors = run is null ? []
            : Optional(() => Regressors.Load(Files, run, settings.Texts("LHS").Select(name => Beside(record, name))), "the data that the page shows still hold the confounds.") ?? [];
        if (run is not null && settings.Is("lag"))
        {
            Lack("the data that the page shows still hold the moving signal of -lag, which no file keeps. A page made with -report shows them without it.");
        }

        VoxelConfound[] confounds = [.. regressors.Select(regressor => regressor.Frames).OfType<float[][]>()
            .Select(frames => new VoxelConfound((voxel, series) => Core.Voxels.Series.Gather(frames, voxel, series)))];
        var design = new Design(
            layout, response, [.. layout.Drifts(settings.Whole("polort", -1, scans)), .. regressors.Select(regressor => regressor.Values).OfType<double[]>()], confounds.Length);
        string table = Beside(record, record["outputs"].Text("events"));
        Files.Outputs.Protect(table);
        var events = new SavedEvents(table, voxels, layout, tr, response.Count - 1, record["summary"].Number("events"));
        Units units = Enum.TryParse(settings.Text("units"), ignoreCase: true, out Units known) ? known : throw record.Damaged("units");
        DetectionInput? input = run is null ? null : new DetectionInput([run.Load()], units) { Confounds = confounds };
        return new DetectReport(record, design, events.Events, events.FurtherWeights, input).Model(space, voxels, Files.Context.Loop());
    }

    private string? Named(string field) => record.OptionalText(field) is { } name ? Beside(record, name) : null;

    private int[] WithoutInput(Space space) =>
        (Named("mask") is { } mask && !record.Has("atlas")
            ? Optional(() => Marked(LoadMap(mask, space)) is var inside && inside.Length == Analysed ? inside : throw new DatasetException(mask, "has changed since the run"),
                $"the page counts all {space.Unit}, and not just the {Analysed:N0} that were analysed.")
            : null) ?? Selector.All(space.Count);

    private ScanLayout ReadLayout()
    {
        int[] Scans(string name) => Array.ConvertAll(record.Numbers(name), scan => scan >= 0 && scan < scans ? (int)scan : throw record.Damaged(name));
        int[] starts = Scans("run_starts");
        var kept = new bool[scans];
        Array.Fill(kept, true);
        Array.ForEach(Scans("censored"), scan => kept[scan] = false);
        return starts is [0, ..] && Selector.IsAscending(starts) ? new ScanLayout(scans, starts, kept) : throw record.Damaged("run_starts");
    }

    private Response ReadResponse()
    {
        List<double[]> kernels = [record.Numbers("kernel")];
        while (record.Has($"kernel{kernels.Count + 1}"))
        {
            kernels.Add(record.Numbers($"kernel{kernels.Count + 1}"));
        }

        return kernels.TrueForAll(kernel => kernel.Length == kernels[0].Length && kernel.Any(sample => sample != 0)) ? new Response(kernels) : throw record.Damaged("kernel");
    }
}
