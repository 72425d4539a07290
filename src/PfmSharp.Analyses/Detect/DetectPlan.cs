using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Analyses.Detect;

/// <summary>The inputs of <c>pfm detect</c>, read as far as they are small, and the way from them to its result.</summary>
internal sealed class DetectPlan : Plan
{
    /// <summary>The search takes a step for each event, and a step's work grows with the scans, up to those of a window.</summary>
    private const double SecondsPerSample = 1e-6, SecondsPerSampleAndScan = 2e-9;

    private const int LongestWindow = 1000;

    private readonly Echoes echoes;
    private readonly VoxelInputs maps;
    private readonly DetectionPipeline pipeline;
    private readonly DetectionSettings settings;
    private readonly VoxelResponses? responses;
    private readonly TaskStep? task;

    public DetectPlan(DetectOptions options, AnalysisContext context)
        : base(Detect, context, Run.Open(context, options.Run))
    {
        Options = options;
        if (options.SmallestCluster is not null && Run.Grid is null)
        {
            throw new UsageException($"{Setting.Named("ats_cluster")} needs a volume, and the input has {Run.Space.Describe()}.");
        }

        echoes = new Echoes(context, Run, options);
        maps = new VoxelInputs(context, Run, options);
        Regressors = new Regressors(context, Run, options.Lhs);
        settings = new DetectionSettings(options.Choices, Run.Tr) { Stability = maps.Stability };
        NoteSlices();
        RunDescription described = Describe();
        task = options.Task is null ? null : new TaskStep(context, Run, options.Task, described.Layout, maps.Parcels);
        pipeline = new DetectionPipeline(settings, described with { Trials = task?.Trials.Timed }, context.Report);
        responses = options.HrfVaries ? new VoxelResponses(context, Run, options, maps.Parcels) : null;
        IEnumerable<Output> ofTask = task?.Outputs(DetectOutputs.ActivityUnits(options)) ?? [];
        Outputs = [.. DetectOutputs.For(options), .. ofTask, .. responses?.Outputs ?? [], .. MomentStep.Outputs(options, maps.Geometry is not null)];
    }

    public static Method Detect { get; } = new("detect", "Detected events")
    {
        Open = source => new SavedDetect(source),
        GroupMeasure = GroupMeasure.EventRate(source => RunMap.Of(source, "count")),
        Illustrate = DetectPanels.Add,
    };

    public DetectOptions Options { get; }

    public Regressors Regressors { get; }

    public Parcel[] Parcels => maps.Parcels;

    public VoxelInputs Maps => maps;

    public int DriftDegree => pipeline.DriftDegree;

    public override IReadOnlyList<Output> Outputs { get; }

    public override Cost Cost
    {
        get
        {
            double bytes = (Run.Count * DetectionMemory.PerVoxel(pipeline.Design, settings, DetectOutputs.DenseCopies(Options)))
                + DetectionMemory.Shared(pipeline.Design, settings, Run.Count, Context.Jobs);
            double seconds =
                (double)Run.Count * Run.FrameCount * Passes * (SecondsPerSample + (Math.Min(Run.FrameCount, LongestWindow) * SecondsPerSampleAndScan));
            Cost inputs = Run.CostOfCopies(Options.Inputs.Length) + Regressors.Cost + maps.Cost + (responses?.Cost ?? new Cost(0, 0));
            Cost work = new Cost(bytes, seconds) + (task?.Cost ?? new Cost(0, 0)) + (Options.Lag ? LagConfound.Cost(Run) : new Cost(0, 0));
            return inputs + work + MomentStep.CostOf(Options, Run, seconds) + Run.CostOfWriting(Outputs);
        }
    }

    /// <summary>The work of the rule, in passes of the default one.</summary>
    private int Passes => settings.Rule switch
    {
        SelectionRule.Alpha => 1,
        SelectionRule.Stability => settings.Stability.Subsets,
        SelectionRule.L21 => 30,
        _ => 3,
    };

    protected override Result Compute()
    {
        maps.LoadSeries();
        float[][][] voxelwise = Regressors.LoadVoxelwise();
        RunData data = echoes.Load();
        data = data with
        {
            Phis = maps.Phis,
            Groups = maps.Groups,
            Responses = responses is null ? null : responses.Load,
            Space = maps.Space,
            Confounds = layout => Confounds(voxelwise, data.Echoes[0], layout),
        };
        DetectionResult found = Context.WithProgress("detecting", Run.Count, loop => pipeline.Run(data, DetectOutputs.Dense(Options), loop));

        var outcome = new DetectOutcome(this, found.Problem, found);
        outcome = outcome with { Moments = Options.Moments is { } asked ? new MomentStep(outcome, asked) : null };
        var record = DetectRecord.Of(outcome);
        if (task is not null)
        {
            record[TaskStep.Key] = task.Finish(found);
        }

        string summary = $"{Words.Count(found.EventCount, "event")} in {found.Flagged:N0} "
            + $"of {found.CountOf(SkipReason.None):N0} {Run.Space.Unit}{(task is null ? "" : $", beside {Words.Count(task.Trials.Timed.Length, "trial")}")}";
        return Result.Of(this, outcome, summary, DetectMethods.Of(record, Context.Provenance.Version)) with
        {
            Record = record,
            Measures = () => new() { [Measures.Censored] = found.Problem.Design.Scans - found.Problem.Design.Layout.KeptCount },
            View = manifest => DetectView.Of(manifest, outcome),
        };
    }

    /// <summary>A regressor that differs by voxel, as the search takes it.</summary>
    public static VoxelConfound Confound(float[][] frames) => (voxel, series) => Series.Gather(frames, voxel, series);

    private void NoteSlices()
    {
        if (Run.Clock.Slices is { } slices)
        {
            string source = IO.Bids.Sidecar.Describe(slices.Source);
            Context.Note("slice-times", $"each event's onset includes the time of its slice along {slices.AxisName}, from {source}");
        }
    }

    private VoxelConfound[] Confounds(float[][][] voxelwise, float[][] frames, ScanLayout layout)
    {
        VoxelConfound[] given = Array.ConvertAll(voxelwise, Confound);
        return Options.Lag ? [.. given, LagConfound.Estimate(Context, Run, frames, layout)] : given;
    }

    private RunDescription Describe()
    {
        ScanLayout layout = ScanFiles.Read(Context, Run, Options.Concat, Options.Censor, Options.CensoredScans);
        Regressor[] regressors = Options.Lag ? [.. Regressors.Columns, new Regressor("the moving signal", null)] : Regressors.Columns;
        string hrf = Options.HrfVaries ? DetectOptions.DefaultHrf : Options.Hrf;
        return new RunDescription(layout, Kernels.Basis(Context, hrf, Run.Tr), regressors)
        {
            DriftDegree = Options.Drift is { } drift ? drift.Degree ?? layout.AutomaticDriftDegree(Run.Tr) : null,
            Unit = Run.Space.Unit,
        };
    }
}

/// <summary>What the outputs are made from.</summary>
internal sealed record DetectOutcome(DetectPlan Plan, DetectionProblem Problem, DetectionResult Result)
{
    public ActivityFrames Frames { get; } = new(Result.Events, Problem.Design.Scans);

    public MomentStep? Moments { get; init; }

    public int Scans => Problem.Design.Scans;

    public Run Run => Plan.Run;

    /// <summary>Writes the change of activity at a scan.</summary>
    public void FillSteps(int scan, Span<float> frame) => Frames.FillSteps(scan, frame, Problem.Design.Layout.RunAt(scan).Start == scan);
}
