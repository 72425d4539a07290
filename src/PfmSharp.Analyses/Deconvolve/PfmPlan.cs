using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Deconvolve;

/// <summary>3dPFM's sparse deconvolution.</summary>
/// <param name="Run">The data.</param>
/// <param name="Response">Of each voxel.</param>
/// <param name="Settings">The path, its knot and the final fit.</param>
/// <param name="Lhs">The tables and datasets of further regressors.</param>
/// <param name="Outputs">Those that are wanted.</param>
internal sealed record PfmOptions(RunRequest Run, ResponseChoice Response, DeconvolutionSettings Settings, string[] Lhs, PfmOutput[] Outputs)
    : AnalysisOptions
{
    /// <summary>What names the whole set of outputs, by which a reader finds them again.</summary>
    public string? SetName { get; init; }

    public override Plan Prepare(AnalysisContext context) => new PfmPlan(this, context);
}

internal sealed class PfmPlan : Plan
{
    /// <summary>For the final fit and the outputs.</summary>
    private const double SecondsPerSample = 1e-6;

    /// <summary>A cluster's oldest cores take about this many times as long over a path as a recent one.</summary>
    private const double SlowCore = 3;

    /// <summary>A run whose paths will take longer than this is told of the quick rule.</summary>
    private const double LongRunSeconds = 90;

    private readonly PfmOptions options;
    private readonly KernelInput kernels;
    private readonly Regressors lhs;
    private readonly DeconvolutionPipeline pipeline;
    private readonly Extras extras;

    public PfmPlan(PfmOptions options, AnalysisContext context)
        : base(Pfm, context, Run.Open(context, options.Run))
    {
        this.options = options;
        kernels = new KernelInput(context, Run, options.Response);
        lhs = new Regressors(context, Run, options.Lhs);
        pipeline = new DeconvolutionPipeline(options.Settings, Run.FrameCount, lhs.Columns, context.Report);
        Outputs = Array.ConvertAll(options.Outputs, output => output.Declare());
        extras = context.WantsView ? Extras.Fit : Extras.None;
        foreach (PfmOutput output in options.Outputs)
        {
            extras |= output.Needs;
        }
    }

    public static Method Pfm { get; } = new("pfm", "Paradigm Free Mapping")
    {
        Format = "pfm",
        ManifestLabel = null,
        Open = source => new SavedPfm(source),
        GroupMeasure = GroupMeasure.EventRate(source => RunMap.CountIn(source, PfmOutputs.Beta)),
    };

    public override IReadOnlyList<Output> Outputs { get; }

    public override Cost Cost
    {
        get
        {
            int scans = Run.FrameCount;
            double results = Run.Count * DeconvolutionResult.BytesPerVoxel(scans, lhs.Columns.Length, pipeline.Rule, extras);
            double threads = Context.Jobs * DeconvolutionResult.BytesPerThread(scans, kernels.Length, pipeline.Rule);
            double seconds = ((double)Run.Count * scans * SecondsPerSample) + (SlowCore * PathSeconds);
            return new Cost(results + threads, seconds) + Run.CostOfCopies(1) + kernels.Cost + lhs.Cost + Run.CostOfWriting(Outputs);
        }
    }

    private double PathSeconds => Run.Count * pipeline.SecondsPerSeries(Run.FrameCount, kernels.Length);

    protected override Result Compute()
    {
        KnotRule rule = pipeline.Rule;
        Context.Detail(
            $"at most {rule.MaxSteps} steps and {rule.MaxDf} df; a response of {kernels.Length} samples; {Words.Count(Context.Jobs, "thread")}");
        SuggestQuick();

        (KernelBank bank, float[][][] voxelwise, float[][] frames) = (kernels.Load(), lhs.LoadVoxelwise(), Run.Load());
        DeconvolutionResult found = Context.WithProgress("fitting", Run.Count, loop => pipeline.Run(frames, bank, voxelwise, extras, loop));
        string noun = Run.Space is VolumeSpace ? "voxel" : "series";
        string summary = pipeline.Review(found, noun, skipsOnPurpose: options.Response.Index is not null, PlaceOf);
        var contents = new Contents(found, lhs.Columns);
        return Result.Of(this, contents, summary, PfmMethods.Of(options, Context.Provenance.Version, Run.Tr)) with
        {
            Record = new Fields { ["settings"] = Record(options) },
            View = manifest => View(contents, manifest),
        };
    }

    private static Fields Record(PfmOptions options)
    {
        DeconvolutionSettings settings = options.Settings;
        ResponseChoice response = options.Response;
        bool isModel = Core.Hrf.ResponseModel.IsModel(response.Hrf);
        return new Fields
        {
            ["hrf"] = response.Volume is not null ? null : isModel ? response.Hrf : new FileReference(response.Hrf),
            ["idx_hrf"] = FileReference.To(response.Index),
            ["hrf_vol"] = FileReference.To(response.Volume),
            ["algorithm"] = settings.Algorithm,
            ["criteria"] = (settings.Nonzeros ?? settings.Events) is null ? settings.Criterion : null,
            ["nonzeros"] = settings.Nonzeros,
            ["nevents"] = settings.Events,
            ["maxdf"] = settings.MaxDf,
            ["maxiter"] = settings.MaxSteps,
            ["maxiterfactor"] = settings.StepsPerScan,
            ["quick"] = settings.Quick,
            ["LHS"] = Array.ConvertAll(options.Lhs, set => new FileReference(set)),
            ["nosvd"] = !settings.PseudoInverse,
            ["outALL"] = options.SetName,
        };
    }

    private void SuggestQuick()
    {
        double seconds = PathSeconds / Math.Min(Context.Jobs, Environment.ProcessorCount);
        if (seconds > LongRunSeconds && pipeline.Rule is { Quick: false, UsesCriterion: true, Criterion: CriterionKind.Bic })
        {
            string remedy = $"{Setting.Named("quick")} takes a fraction of that, and very seldom changes a voxel's events";
            Context.Report(new Diagnostic(Severity.Note, "long-run", "the exact paths of this run will take some minutes", remedy));
        }
    }

    /// <summary>A voxel's indices, a column's name, or else its number from 0.</summary>
    private string PlaceOf(int series)
    {
        int index = Run.Voxels[series];
        if (Run.Grid?.Coordinates(index) is var (i, j, k))
        {
            return $"({i}, {j}, {k})";
        }

        return index < Run.Space.Names.Count ? Run.Space.Names[index] : $"{index}";
    }

    private ResultView View(Contents contents, JsonRecord manifest)
    {
        float[][] frames = contents.Result.Problem.Frames;
        Activity? t = extras.HasFlag(Extras.EventT) ? new(frames.Length, Run.Count, contents.Events(contents.Result.TChannel).Fill) : null;
        var activity = new Activity(frames.Length, Run.Count, contents.Events(0).Fill) { Statistic = t };
        float[][] Fit(FitParts parts, int[] members) => Gather.From(contents.Fit(parts).Fill, frames.Length, Run.Count, members, Context.Loop());
        return new ResultView(Account.Of(Method, manifest), Run.Space, Run.Voxels, frames.Length, Run.Tr)
        {
            Maps = [MapView.OfCounts(activity.Counts())],
            Activity = activity,
            Background = Background.Of(frames, Context.Loop()),
            Traces = members => Traces.Split(Gather.From(frames, members), Fit(FitParts.Whole, members), Fit(FitParts.Events, members)),
        };
    }
}
