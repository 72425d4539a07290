using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Trials;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Detect;

/// <summary>The files of <c>pfm detect</c>. It needs the manifest, the table of events and the header of the activity.</summary>
internal sealed class SavedDetect : SavedResult
{
    /// <summary>In the lists that grow as the table is read, and in their final arrays.</summary>
    private const int BytesPerEvent = 64;

    private readonly Dataset activity;
    private readonly Run? run;
    private readonly int scans;
    private readonly double tr;

    public SavedDetect(SavedSource source)
        : base(source)
    {
        scans = Manifest.Whole("frames", 2, Limits.Frames);
        tr = Manifest.Positive("tr");
        SeriesInRows = HasSeriesInRows(Inputs()[0]);
        activity = AsWritten(Context.Open(Output("activity")));
        CheckShape(activity.Name.Text, activity.Space, activity.FrameCount, activity.Space.Count, scans);
        run = OptionalInput(OpenInput);
    }

    public override Dataset? Input => run?.Dataset;

    private int Analysed => Manifest["summary"].Whole("voxels");

    private JsonRecord Settings => Manifest["settings"];

    /// <summary>The input as the detection opened it; null if it is lost.</summary>
    public Run? Run => run;

    public Dataset Activity => activity;

    /// <summary>The neural estimate, a byte for each sample that may be active, and the events.</summary>
    protected override double Bytes => (BytesPerEvent * Manifest["summary"].Number("events"))
        + BytesFor(run, run?.Count ?? activity.Space.Count, scans, copies: Manifest["outputs"].Has("neural") ? 1.25 : 0.25);

    protected override ResultView Load()
    {
        (DetectView view, Space space, int[] voxels) = Read(withData: true);
        return view.Over(space, voxels, Context.Loop());
    }

    /// <summary>The design and the events, and the places of the voxels that were analysed.</summary>
    public (DetectView View, Space Space, int[] Voxels) Read(bool withData)
    {
        Space space = run?.Space ?? activity.Space;
        int[] voxels = run?.Voxels ?? WithoutInput(space);
        (ScanLayout layout, Response response) = (SavedLayout.Read(Manifest), ReadResponse());
        (double[][] tables, VoxelConfound[] confounds) = withData ? ReadConfounds() : ([], []);
        double[][] nuisance = [.. layout.Drifts(Settings.Whole("polort", -1, scans)), .. tables, .. ReadJumps(layout)];
        var design = new Design(layout, response, nuisance, confounds.Length, NoiseRecord.ReadFilter(Manifest));

        Context.Outputs.Protect(Output("events"));
        var events = new SavedEvents(Output("events"), voxels, layout, tr, response.Count - 1, Manifest["summary"].Number("events"));
        ResponseClasses? classes = ReadClasses(space, voxels);
        DetectionInput? input = run is null || !withData ? null : new DetectionInput([run.Load()], ReadUnits())
        {
            Confounds = confounds,
            Task = Manifest.Has(TaskStep.Key) ? Optional(() => ReadTask(design, classes, space, voxels), "the fits lack the task.") : null,
        };
        var view = new DetectView(Manifest, design, events.Events, events.FurtherWeights, input) { Classes = classes };
        return (view, space, voxels);
    }

    private ResponseClasses? ReadClasses(Space space, int[] voxels)
    {
        if (!Manifest.Has(VoxelResponses.ClassKernels))
        {
            return null;
        }

        double[][] kernels = Array.ConvertAll(Manifest.Items(VoxelResponses.ClassKernels), item => item.Numbers("kernel"));
        float[] classes = LoadMap(Output(VoxelResponses.ClassMap), space, voxels);
        return new ResponseClasses(kernels, Array.ConvertAll(classes, number => (int)number - 1), WorstMatch: 1);
    }

    private VoxelConfound ReadTask(Design design, ResponseClasses? classes, Space space, int[] voxels)
    {
        JsonRecord record = Manifest[TaskStep.Key];
        Core.Responses.Trial[] trials = [.. record.Numbers("onsets").Zip(record.Numbers("durations"), (onset, length) => new Core.Responses.Trial(onset, length))];
        OutputReader outputs = Outputs(space, voxels);
        IO.Writing.OutputContent maps = outputs.Values(TaskStep.MapsName);
        CheckShape(Output(TaskStep.MapsName), space, maps.FrameCount, space.Count, trials.Length);
        float[][] heights = [.. trials.Select((_, trial) => outputs.Volume(maps, trial))];
        var task = new TaskFit(design, tr, trials, voxels.Length, classes);
        int sign = Manifest.Length("echo_times") > 1 ? -1 : 1;
        foreach ((int voxel, float delay) in outputs.Volume(outputs.Values(TaskStep.DelayName), 0).Index())
        {
            task.Set(voxel, trial => sign * heights[trial][voxel], delay);
        }

        return task.AddResponse;
    }

    private Run OpenInput()
    {
        string[] inputs = Inputs();
        Run opened = OpenRun(inputs[DetectView.ShownEcho(inputs.Length)], activity.Space.Count, scans);
        if (opened.Count != Analysed)
        {
            string cause = $"has {opened.Count:N0} {opened.Space.Unit} to analyse, but had {Analysed:N0} in the run";
            throw new DatasetException(opened.Request.Mask ?? opened.Request.Input, cause);
        }

        return opened;
    }

    private int[] WithoutInput(Space space)
    {
        if (Manifest.OptionalFile("mask") is not { } mask || Manifest.Has("atlas"))
        {
            return Selector.All(space.Count);
        }

        int[] Inside()
        {
            int[] inside = Marked(LoadMap(mask, space));
            return inside.Length == Analysed ? inside : throw new DatasetException(mask, "has changed since the run");
        }

        return Optional(Inside, $"the page counts all {space.Unit}, and not just the {Analysed:N0} that were analysed.") ?? Selector.All(space.Count);
    }

    private (double[][] Tables, VoxelConfound[] Voxelwise) ReadConfounds()
    {
        if (run is null)
        {
            return ([], []);
        }

        Regressors? regressors = Optional(
            () => new Regressors(Context, run, Settings.Files("LHS")), "the data that the page shows still hold the confounds.");
        if (Settings.Is("lag"))
        {
            Lack($"the data that the page shows still hold the moving signal of {Setting.Named("lag")}, which no file keeps. "
                + $"A page made with {Setting.Named("report")} shows them without it.");
        }

        return regressors is null
            ? ([], [])
            : ([.. regressors.Columns.Select(column => column.Values).OfType<double[]>()], [.. regressors.LoadVoxelwise().Select(DetectPlan.Confound)]);
    }

    private IEnumerable<double[]> ReadJumps(ScanLayout layout) => Manifest.Has("spoilt") && Manifest["spoilt"].Is("left_out")
        ? SavedLayout.Scans(Manifest["spoilt"], "jump", scans).Select(scan => Screening.Step(layout, scan))
        : [];

    private Units ReadUnits() => Enum.TryParse(Settings.Text("units"), ignoreCase: true, out Units units) ? units : throw Manifest.Damaged("units");

    private Response ReadResponse()
    {
        List<double[]> kernels = [Manifest.Numbers("kernel")];
        while (Manifest.Has($"kernel{kernels.Count + 1}"))
        {
            kernels.Add(Manifest.Numbers($"kernel{kernels.Count + 1}"));
        }

        if (kernels.Exists(kernel => kernel.Length != kernels[0].Length || kernel.All(sample => sample == 0)))
        {
            throw Manifest.Damaged("kernel");
        }

        return new Response(kernels);
    }
}
