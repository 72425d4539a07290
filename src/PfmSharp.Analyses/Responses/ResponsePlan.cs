using MathNet.Numerics.Statistics;
using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;
using Trial = PfmSharp.Core.Responses.Trial;

namespace PfmSharp.Analyses.Responses;

/// <summary>The inputs of <c>pfm response</c>, and the way from them to its result. The run is scaled and screened as for detection.</summary>
internal sealed class ResponsePlan : Plan
{
    private static readonly Measure Told = new("estimated_percent", "The share of the regions whose response the data tell", 10);
    private static readonly Measure MedianPeak = new("median_peak", "The median of those regions' times to peak, in seconds", 1);
    private static readonly Measure MedianWidth = new("median_fwhm", "The median of their widths, in seconds", 1);

    private readonly ResponseOptions options;
    private readonly Regressors regressors;
    private readonly DetectionPipeline pipeline;
    private readonly ResponseRegions regions;
    private readonly Trial[][]? conditions;

    public ResponsePlan(ResponseOptions options, AnalysisContext context)
        : base(Response, context, Run.Open(context, options.Run))
    {
        this.options = options;
        regressors = new Regressors(context, Run, options.Lhs);
        ScanLayout layout = ScanFiles.Read(context, Run, options.Concat, options.Censor, options.CensoredScans);
        var description = new RunDescription(layout, Kernels.Basis(context, DetectOptions.DefaultHrf, Run.Tr), regressors.Columns)
        {
            DriftDegree = options.Drift is { } drift ? drift.Degree ?? layout.AutomaticDriftDegree(Run.Tr) : null,
            Unit = Run.Space.Unit,
        };
        pipeline = new DetectionPipeline(new DetectionSettings { Tr = Run.Tr }, description, context.Report);
        conditions = options.Events is { } events ? KnownTrials.Read(context, Run, events, pipeline.Design) : null;
        regions = new ResponseRegions(context, Run, Parcel.Read(Run, options.Parcels));
        Outputs = ResponseOutputs.For(regions);
    }

    public static Method Response { get; } = new("response", "Haemodynamic responses")
    {
        Measures = [Told, MedianPeak, MedianWidth],
        GroupMeasure = new("peak", "s", "The response's time to peak, where the data tell it", source =>
        {
            var peaks = RunMap.Of(source, "peak");
            return peaks with { Values = Array.ConvertAll(peaks.Values, peak => peak > 0 ? peak : float.NaN) };
        }),
        Illustrate = ResponseView.Add,
    };

    public override IReadOnlyList<Output> Outputs { get; }

    public override Cost Cost => Run.CostOfCopies(1) + regressors.Cost + regions.Cost;

    protected override Result Compute()
    {
        VoxelConfound[] confounds = Array.ConvertAll(regressors.LoadVoxelwise(), DetectPlan.Confound);
        DetectionProblem screened = pipeline.Screen(new RunData([Run.Load()]) { Confounds = _ => confounds }, Context.Loop());
        NoiseReview.DiagnoseScans(screened, Context.Report);
        RunResponses found = regions.Estimate(screened, conditions, alone: true);

        ResponseEstimate[] told = Array.FindAll(found.Estimates, estimate => estimate.IsEstimated);
        (double peak, double width) = (told.Select(one => one.Shape.Peak).Median(), told.Select(one => one.Shape.Width).Median());
        string summary = $"responses in {told.Length:N0} of {found.Estimates.Length:N0} {regions.Kind}"
            + (told.Length > 0 ? $", with a median peak of {peak:0.0} s and width of {width:0.0} s" : "");
        return Result.Of(this, found, summary, Describe()) with
        {
            Record = Record(found, screened.Design.Layout),
            Measures = () => new() { [Told] = 100.0 * told.Length / found.Estimates.Length, [MedianPeak] = peak, [MedianWidth] = width },
        };
    }

    private Fields Record(RunResponses found, ScanLayout layout)
    {
        var summary = new Fields { ["regions"] = found.Estimates.Length };
        foreach (Verdict verdict in Enum.GetValues<Verdict>())
        {
            summary[ResponseRegions.Word(verdict).Replace(' ', '_')] = found.Estimates.Count(estimate => estimate.Verdict == verdict);
        }

        return new Fields
        {
            ["run_starts"] = Array.ConvertAll(layout.Runs, run => run.Start),
            ["censored"] = Enumerable.Range(0, layout.Scans).Where(scan => !layout.Kept[scan]),
            ["settings"] = new Fields
            {
                ["regions"] = regions.Kind,
                ["parcels"] = FileReference.To(options.Parcels),
                ["events"] = null,
                ["polort"] = pipeline.DriftDegree,
                ["LHS"] = Array.ConvertAll(options.Lhs, name => new FileReference(name)),
                ["censor"] = FileReference.To(options.Censor),
                ["concat"] = FileReference.To(options.Concat),
                ["CENSORTR"] = options.CensoredScans,
            }.With(options.Events?.Recorded),
            ["summary"] = summary,
        };
    }

    private Methods Describe() => new Methods()
        .Add($"Haemodynamic responses were estimated with PfmSharp {Context.Provenance.Version} (pfm response) from {regions.Scope}, "
            + $"with polynomial drift{(regressors.Columns.Length > 0 ? ", confound regressors" : "")} and autoregressive noise.")
        .Add(conditions is null
            ? "No timing information was used: each series was modelled as brief positive events at any times, convolved with a double-gamma "
                + "response whose stretch in time was estimated. This fixes the response's shape, but not a pure delay."
            : "The stretch, delay and undershoot of a double-gamma response were fitted to the known events, "
                + "with an amplitude for each condition.")
        .Add(conditions is null
            ? $"An estimate was kept where the log Bayes factor against noise exceeded {BlindFit.ClearEvidence} "
                + "and brief events fitted better than sustained activity."
            : $"An estimate was kept where the events explained the series at p < {KnownEventFit.Alpha}, uncorrected.");
}
