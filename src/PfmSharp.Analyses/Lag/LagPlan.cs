using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>The way from the inputs of <c>pfm lag</c> to its result.</summary>
internal sealed class LagPlan : Plan
{
    private const double SecondsPerSample = 5e-7;

    /// <summary>About the share of a grid that a head fills.</summary>
    private const double HeadShare = 0.25;

    private readonly LagSettings settings;

    public LagPlan(LagOptions options, AnalysisContext context)
        : base(Lag, context, Open(options.Run, options.OverrulesTr, context))
    {
        Options = options;
        Inputs = new LagInputs(context, Run, options);
        settings = options.Settings with { SimilarityFrames = options.SimilarityRange?.Within(Inputs.FrameCount) ?? 0..Inputs.FrameCount };
        Array.ForEach([.. options.Idle, .. Run.Neighbours is null ? options.IdleWithoutGrid : []], context.Report);
        NamingTheRun(() =>
        {
            LagChecks.Validate(Inputs.WithoutFrames, Inputs.FrameCount, settings, context.Report);
            return true;
        });

        Outputs =
        [
            .. ImageOutput.For(options, Inputs).Select(image => image.Declare()),
            .. SeriesOutput.For(options, Inputs).Select(table => table.Declare()),
            .. Texts(),
        ];
    }

    public static Method Lag { get; } = new("lag", "Blood-arrival delays")
    {
        ManifestLabel = "runoptions",
        Measures = LagMeasures.All,
        Open = source => new SavedLag(source),
        Illustrate = LagView.Add,
        GroupMeasure = LagMeasures.Delay,
    };

    public LagOptions Options { get; }

    public LagInputs Inputs { get; }

    public override OutputTemplate Template => Run.Template with { Tr = Inputs.Tr };

    public override IReadOnlyList<Output> Outputs { get; }

    /// <summary>The size of an automatic mask is a guess here, so the memory is checked again when that is known.</summary>
    public override Cost Cost
    {
        get
        {
            double unmasked = settings.KeepEveryVoxel || Run.Neighbours is null ? Run.Count : HeadShare * Run.Count;
            double analysed = Inputs.WithoutFrames.Mask?.AsSpan().Count(true) ?? unmasked;
            return new Cost(BytesOfWork(analysed), analysed * Inputs.FrameCount * SecondsPerSample) + Inputs.Cost + Run.CostOfWriting(Outputs);
        }
    }

    /// <summary>The cleaned run keeps what lies outside the mask.</summary>
    public override bool IsMasked => false;

    protected override Result Compute()
    {
        LagOutcome outcome = Rehearsal.Beside(LoadAndAnalyse, settings, (Run.Count, Inputs.FrameCount, Inputs.Tr), Context.Loop());
        NoteSteps(outcome);

        var record = LagRecord.Of(outcome);
        string significant = outcome.Result.Search.Significance is { Share: double share }
            ? $"{100 * share:0.#} % have p < 0.05, where chance gives 5 %"
            : "significance was not tested";
        string summary = $"{Words.Count(outcome.Passes[^1].GoodFits, "good fit")} in {outcome.Result.Voxels.Count:N0} {Run.Space.Unit}; {significant}";
        return Result.Of(this, outcome, summary, LagMethods.Of(JsonRecord.Of(record, "record"), Context.Provenance.Version)) with
        {
            Record = record.With(RapidtideRecord.Of(outcome)).With(Options.Tags),
            Measures = () => LagMeasures.Of(outcome),
            View = manifest => LagView.Of(manifest, outcome),
        };
    }

    public static Run Open(RunRequest request, bool overrulesTr, AnalysisContext context)
    {
        // rapidtide finds a NIfTI file by its name without the extension.
        if (!File.Exists(request.Input) && Extensions.Existing(request.Input, ".nii.gz", ".nii") is { } completed)
        {
            request = request with { Input = completed };
        }

        bool mayOverrule = overrulesTr && DatasetName.Parse(request.Input).Kind != FileKind.Text;
        double? stored = mayOverrule ? Dataset.Open(request.Input, context.Cancellation).Header.Tr : null;
        if (request.Tr is not { } tr || stored is not (> 0 and <= Limits.PlausibleTr) || RepetitionTime.Agree(stored.Value, tr))
        {
            return Run.Open(context, request);
        }

        var run = Run.Open(context, request with { Tr = null });
        string text = $"{request.Input}: {request.TrSetting} sets the TR to {Numbers.Brief(tr)} s, in place of {Numbers.Brief(run.Tr)} s.";
        context.Warn("tr-overruled", text);
        return run;
    }

    /// <summary>The files that rapidtide's users look for. The marker of success comes last.</summary>
    private static Output[] Texts() =>
    [
        Text("commandline", "The command", context => context.Provenance.CommandLine + "\n"),
        Text("log", "The messages of the run", context => string.Concat(context.Transcript.Select(line => line + "\n"))),
        Text("DONE", "Marks a finished run", _ => ""),
    ];

    private static Output<LagOutcome> Text(string name, string description, Func<AnalysisContext, string> text) =>
        new(name, OutputRole.Text, description, of => new TextContent(text(of.Plan.Context)));

    private double BytesOfWork(double analysed) =>
        new LagMemory(Inputs.WithoutFrames, settings, Inputs.FrameCount, Run.Count, analysed) { IsOnDisk = SlowSeries.StaysOnDisk(Run) }
            .Bytes(Context.Jobs);

    private T NamingTheRun<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (LagException error)
        {
            throw new RunException($"{Options.Run.Input}: {error.Message}");
        }
    }

    private LagOutcome LoadAndAnalyse()
    {
        LagInput input = Inputs.Load();
        return new LagOutcome(this, input, settings, NamingTheRun(() => Analyse(input)));
    }

    private LagResult Analyse(LagInput input)
    {
        var analysis = new LagAnalysis(input, settings, Context.Loop(), Context.Report);
        if (Options.Cvr && analysis.Survey.ZeroMean)
        {
            throw new LagException($"{Setting.Named("CVR")} maps percent change, but this run has no baseline.");
        }

        int count = analysis.Survey.Voxels.Count;
        if (input.Mask is null && input.Grid is not null && !settings.KeepEveryVoxel)
        {
            MemoryCheck.Require(Run.Dataset.Name.Text, BytesOfWork(count));
        }

        Context.Note("analysed", $"analysing {count:N0} of {Words.Count(input.VoxelCount, input.Grid is null ? "series" : "voxel")}", count);
        UnsteadyStart.Diagnose(input.Frames[settings.SimilarityFrames.Start..], analysis.Survey.Voxels.Voxels, Context.Report);
        return Context.WithProgress("finding delays", analysis.Work, analysis.Run);
    }

    private void NoteSteps(LagOutcome outcome)
    {
        if (settings.EchoCancel)
        {
            Context.Note("echo", outcome.Result.Search.Echo is { } echo
                ? $"the global mean held a copy of the signal, {echo.Delay:0.0} s late and {echo.Size:0.00} of its size"
                : "the delays form one group, so the global mean held no distinct echo");
        }

        foreach ((int index, PassRecord pass) in outcome.Passes.Index())
        {
            string threshold = pass.Null is null ? "" : $"; p < 0.05 above {pass.Null.Thresholds[0]:0.000}";
            string probe = pass.Refiners == 0 ? "" : $"; a new probe from {pass.Refiners:N0}";
            Context.Note("pass", $"pass {index + 1}: {Words.Count(pass.GoodFits, "good fit")}{threshold}{probe}", pass.GoodFits);
        }
    }
}
