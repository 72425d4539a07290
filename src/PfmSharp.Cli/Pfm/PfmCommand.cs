using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Report;
using PfmSharp.Cli.Report.Results;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Simd;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Pfm;

/// <summary>The main command, which stands in for 3dPFM.</summary>
internal static class PfmCommand
{
    /// <summary>Under this many samples in all, compiling wide kernels takes longer than they save.</summary>
    private const int TinyRun = 10_000;

    public static CommandSpec Spec => new()
    {
        Name = "",
        Summary = "Find when an fMRI run was active, in place of AFNI's 3dPFM.",
        Usage = "-input DSET [options]",
        Description = PfmManual.Description,
        Groups =
        [
            new("Data", RunFlags.Input, RunFlags.Mask, RunFlags.Atlas, RunFlags.Tr),
            new("Response", PfmFlags.Hrf, PfmFlags.HrfIndex, PfmFlags.HrfVolume),
            new("Path and selection", PfmFlags.Algorithm, PfmFlags.Criteria, PfmFlags.Nonzeros, PfmFlags.Events, PfmFlags.MaxDf, PfmFlags.MaxIter, PfmFlags.MaxIterFactor),
            new("Final fit", RunFlags.Lhs, PfmFlags.NoCondition, PfmFlags.NoSvd),
            new("Outputs", [.. Array.ConvertAll(OutputTable.All, output => output.Flag), PfmFlags.OutAll, PfmFlags.OutZAll, CommonFlags.Overwrite]),
            ReportFlags.Group,
            new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity, PfmFlags.ShowOptions, PfmFlags.Version),
        ],
        Sections = PfmManual.Sections,
        Run = Execute,
    };

    private static int Execute(CommandContext context)
    {
        if (context.Arguments.Has(PfmFlags.Version))
        {
            context.Out.WriteLine($"pfm {CommandContext.Version}");
        }
        else if (context.Arguments.Has(PfmFlags.ShowOptions))
        {
            Spec.Flags().ForEach(flag => context.Out.WriteLine(flag.Name));
        }
        else
        {
            Deconvolve(context);
        }

        return ExitCode.Done;
    }

    private static void Deconvolve(CommandContext context)
    {
        Arguments arguments = context.Arguments;
        var settings = new PfmSettings(arguments);
        KernelInput.Check(arguments);
        OutputChoice.Check(arguments);

        using var files = new RunFiles(context);
        Run run = Run.Open(files, RunRequest.From(arguments));
        List<PlannedOutput> outputs = OutputChoice.Plan(arguments, run);
        ReportPlan? report = ReportPlan.IfAsked(files, run);
        KernelBank kernels = KernelInput.Load(files, run);
        List<Regressor> lhs = Regressors.Load(files, run, arguments.Texts(RunFlags.Lhs));
        DeconvolutionProblem problem = Load(context, settings, run, kernels, lhs, outputs);

        DeconvolutionResult result;
        using (Progress progress = context.Log.Progress("fitting", problem.Voxels))
        {
            result = DeconvolutionResult.Solve(problem, context.Loop(progress));
        }

        var tally = new Tally(result, run.Space is VolumeSpace ? "voxel" : "series");
        tally.Warn(context.Log, settings.AllowsSaturation(problem.Scans), skipsOnPurpose: arguments.Has(PfmFlags.HrfIndex));
        var contents = new Contents(result, lhs);
        foreach (PlannedOutput output in outputs)
        {
            files.Write(output.Dataset, output.Output.Content(contents));
            context.Log.Detail($"{output.Output.Name}: {output.Dataset.Path}");
        }

        report?.Write(PfmReport.Of(context, run, result));
        int written = files.Commit().Count;
        string first = outputs.Count == 0 ? "" : $" ({outputs[0].Dataset.Path}{(outputs.Count > 1 ? ", ..." : "")})";
        context.Log.Info($"{tally.Summary()}; {Log.Count(written, "file")} written{first}; {context.Log.Elapsed.TotalSeconds:0.00} s");
    }

    private static DeconvolutionProblem Load(
        CommandContext context, PfmSettings settings, Run run, KernelBank kernels, List<Regressor> lhs, List<PlannedOutput> outputs)
    {
        int scans = run.FrameCount, largestFit = scans - 2 - lhs.Count;
        if (largestFit < 0)
        {
            throw new RunException($"{RunFlags.Lhs} has {Log.Count(lhs.Count, "column")}, and {scans} scans allow at most {scans - 2}.");
        }

        if (largestFit == 0)
        {
            context.Log.Warn($"{scans} scans and {Log.Count(lhs.Count, "regressor")} leave no room for any event");
        }

        KnotRule rule = settings.Rule(scans, largestFit);
        var design = DesignCheck.Build(context, lhs, scans);
        Extras extras = context.Arguments.Has(ReportFlags.Report) ? Extras.Fit : Extras.None;
        outputs.ForEach(output => extras |= output.Output.Needs);
        context.Log.Detail($"{settings.Algorithm}: at most {rule.MaxSteps} steps and {rule.MaxDf} df; a response of {kernels.Length} samples; {Log.Count(context.Jobs, "thread")}");

        float[][] frames = run.Load(
            DeconvolutionResult.BytesPerVoxel(scans, lhs.Count, rule, extras), context.Jobs * DeconvolutionResult.BytesPerThread(scans, kernels.Length, rule));
        return new DeconvolutionProblem(frames, kernels, [.. lhs.ConvertAll(column => new LhsColumn(column.Values, column.Frames))], design, settings.Algorithm, rule)
        {
            Extras = extras,
            Width = (long)run.Count * scans < TinyRun ? VectorWidth.Bits128 : VectorWidths.Widest,
        };
    }
}
