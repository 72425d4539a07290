using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Report;
using PfmSharp.Cli.Report.Results;
using PfmSharp.Core.Detection;

namespace PfmSharp.Cli.Detect;

/// <summary><c>pfm detect</c>: events from a raw run, with defaults that need no tuning.</summary>
internal static class DetectCommand
{
    /// <summary>Unfiltered runs lie a little below 0, and even lightly filtered ones above 0.2.</summary>
    private const double MostLeftoverCorrelation = 0.12;

    /// <summary>Deactivation is seldom all that a run holds. Fewer voxels may well be a region chosen for it.</summary>
    private const double MostFallingShare = 0.9;

    private const int FewestVoxelsToJudgeSign = 100;

    public static CommandSpec Spec => new()
    {
        Name = "detect",
        Summary = "Find the events in a raw run, at a known rate of false voxels.",
        Usage = "-input DSET [DSET ...] -prefix P [options]",
        Description = """
            Finds when each voxel was active, without knowing the paradigm. Raw data become percent change; drift, confounds and serial
            correlation are fitted together with the events; and a voxel is flagged only if its evidence exceeds what simulated noise reaches
            in a share -alpha of voxels. Several inputs are the echoes of one run, and give changes of R2*.

            docs/detect.md says which options suit which data, and docs/detect-accuracy.md how well they do.
            """,
        Groups = DetectFlags.Groups,
        Refused = DetectFlags.Refused,
        Sections =
        [
            new("Rules", """
                Below, s is the noise s.d. from the finest wavelet details, a the largest norm of a column of the design, and F is -factor.
                  bic, aic, aicc, mdl   the knot of least cost, by the formulas of plain pfm
                  ebic                  BIC plus 2 gamma ln(the number of models of that size)
                  ut, lut               lambda = s a sqrt(2 ln N), or s a sqrt(2 ln N - ln(1 + 4 ln N))
                  factor                lambda = F s a; pySPFM calls F = 1 mad
                  pcg                   lambda = F times the largest lambda
                  mad, mad2             as in 3dMEPFM: the last knot with a residual s.d. of at least F s, or the nearest to it
                  mad_update            the lambda at which the residual s.d. is F s
                  stability             the scans that stay chosen over random subsets of the run
                  l21                   the LASSO over the mask, or each of -parcels, with a further penalty on every scan that any voxel uses
                """),
            new("Outputs", $"""
                {OutputTable.Describe(always: true)}
                  P_subsets.1D    with -criteria stability: a column for each subset, with 1 at its scans
                  P_events.tsv    a row for each event: onset and duration in seconds, amplitude, t and voxel
                  P_ats.tsv       the activation time series: active voxels and their squared amplitudes at each scan
                  P.json          the settings, warnings and files of the run

                With -save, as P_NAME.EXT:
                {OutputTable.Describe(always: false)}
                """),
            new("Examples", """
                  pfm detect -input bold.nii.gz -mask brain.nii.gz -prefix out/sub-01
                  pfm detect -input bold.nii.gz -mask brain.nii.gz -model block -LHS motion.1D -censor keep.1D -save fit ar -prefix out/sub-01
                  pfm detect -input e1.nii.gz e2.nii.gz e3.nii.gz -TE 15 30 45 -mask brain.nii.gz -prefix out/sub-01
                """),
        ],
        Run = Execute,
    };

    private static int Execute(CommandContext context)
    {
        context.Arguments.RequiredText(DetectFlags.Input);
        context.Arguments.RequiredText(DetectFlags.Prefix);
        DetectionSettings settings = SettingsReader.Read(context.Arguments);

        using var files = new RunFiles(context);
        var echoes = new EchoReader(files);
        var maps = new VoxelInputs(files, echoes.Run);
        settings = settings with { Tr = echoes.Run.Tr, Stability = maps.ReadStability(settings.Stability) };
        var outputs = new OutputWriter(files, echoes.Run, settings, echoes.Datasets.Length);
        ReportPlan? report = ReportPlan.IfAsked(files, echoes.Run);
        var design = new DesignReader(files, echoes.Run);
        Parcel[] parcels = maps.ReadParcels();
        float[]? phis = maps.ReadPhis();
        DetectionInput input = Load(context, echoes, design, settings, outputs.DenseCount) with { Phis = phis, Groups = maps.Groups(parcels, settings) };

        Findings found = Detect(context, new DetectionProblem(input, design.Design, settings), outputs.Dense);
        WarnOf(context.Log, found, echoes.Run);
        outputs.Write(found, parcels);
        var record = new RunRecord(context, found, design, outputs);
        outputs.Record.WriteJson(record.Write);
        report?.Write(DetectReport.Of(record.Write, found, echoes.Run, context.Loop()));
        int written = files.Commit().Count;
        context.Log.Info(
            $"{Log.Count(found.Result.EventCount, "event")} in {found.Result.Flagged:N0} of {found.Result.CountOf(SkipReason.None):N0} {echoes.Run.Space.Unit}; "
            + $"{Log.Count(written, "file")} written ({outputs.Files.First().Path}, ...); {context.Log.Elapsed.TotalSeconds:0.00} s");
        return ExitCode.Done;
    }

    private static DetectionInput Load(CommandContext context, EchoReader echoes, DesignReader design, DetectionSettings settings, int denseOutputs)
    {
        Run run = echoes.Run;
        bool lag = context.Arguments.Has(DetectFlags.Lag);
        DetectionInput input = echoes.Load(
            design.Design.Layout,
            DetectionMemory.PerVoxel(design.Design, settings, denseOutputs) + (lag ? LagConfound.Bytes(run) : 0),
            DetectionMemory.Shared(design.Design, settings, context.Jobs));

        List<VoxelConfound> confounds = [.. design.Regressors.Select(regressor => regressor.Frames).OfType<float[][]>()
            .Select(frames => new VoxelConfound((voxel, series) => Core.Voxels.Series.Gather(frames, voxel, series)))];
        if (lag)
        {
            confounds.Add(LagConfound.Estimate(context, run, input.Echoes[0], design.Design.Layout));
        }

        context.Log.Detail($"drift of degree {design.Polort}; {design.Design.Observations - confounds.Count} degrees of freedom left for events and noise");
        return input with { Confounds = [.. confounds] };
    }

    private static Findings Detect(CommandContext context, DetectionProblem problem, DenseSeries dense)
    {
        try
        {
            using Progress progress = context.Log.Progress("detecting", problem.Input.Voxels);
            return new Findings(problem, Detector.Run(problem, dense, context.Loop(progress)));
        }
        catch (DetectionException error)
        {
            throw new RunException($"{error.Message}.");
        }
    }

    private static void WarnOf(Log log, Findings found, Run run)
    {
        DetectionResult result = found.Result;
        void Warn(int count, string what)
        {
            if (count > 0)
            {
                log.Warn($"{count:N0} of the {run.Count:N0} {run.Space.Unit} {what}");
            }
        }

        Warn(result.CountOf(SkipReason.NotFinite), "skipped for NaN or infinity");
        Warn(result.CountOf(SkipReason.NoBaseline), $"skipped, since a mean at or below 0 gives no percent change (see {DetectFlags.Units})");
        Warn(result.CountOf(SkipReason.Constant) == run.Count ? run.Count : 0, "are constant, or all drift and confounds, so nothing was analysed");
        int wanted = found.Problem.Settings.EventCount;
        Warn(result.Events.Where((events, voxel) => events.Length < wanted && result.Skipped[voxel] == SkipReason.None).Count(), $"have room for fewer than {wanted} events");
        if (result.LeftoverCorrelation > MostLeftoverCorrelation)
        {
            log.Warn($"the whitened noise is still correlated ({result.LeftoverCorrelation:0.00}), as after a low-pass filter, so many events will be false "
                + $"and {DetectFlags.Alpha} does not hold; give unfiltered data");
        }

        if (found.Problem.Settings.Model == ActivityModel.Spike && result.Flagged >= FewestVoxelsToJudgeSign && result.FallingCount > MostFallingShare * result.EventCount)
        {
            log.Warn($"{result.FallingCount:N0} of the {result.EventCount:N0} events lower the signal. Where activity fills over half of a run, its pauses are "
                + $"found in its place; for sustained activity, use {DetectFlags.Model} block");
        }

        if (result.UnconvergedGroups > 0)
        {
            log.Warn($"l21 stopped short of its optimum in {Log.Count(result.UnconvergedGroups, "group")}; a larger {DetectFlags.Factor} converges sooner");
        }

        if (result.CountOf(SkipReason.Constant) is > 0 and int constant)
        {
            log.Info($"skipped as constant, or all drift and confounds: {constant:N0} of the {run.Count:N0} {run.Space.Unit}");
        }

        if (result.AucThreshold is { } threshold)
        {
            log.Info($"the AUC's threshold is {threshold:G4}");
        }
    }
}
