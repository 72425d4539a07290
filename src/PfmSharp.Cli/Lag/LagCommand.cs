using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Report;
using PfmSharp.Cli.Report.Results;
using PfmSharp.Core.Lag;

namespace PfmSharp.Cli.Lag;

/// <summary><c>pfm lag</c>: blood-arrival delays, and removal of the signal that carries them.</summary>
internal static class LagCommand
{
    public static CommandSpec Spec => new()
    {
        Name = "lag",
        Summary = "Map blood-arrival delays and remove the slow signal that carries them.",
        Usage = "INPUT OUTPUTROOT [options]",
        Positionals = ["INPUT", "OUTPUTROOT"],
        Description = """
            A slow signal travels with the blood and reaches each voxel at its own time. This estimates that signal (the probe), maps its delay
            and strength, and subtracts it from each voxel at that voxel's delay. It follows rapidtide, takes its options and writes its files.

            INPUT is a run in any format that pfm reads. A MASK is cut at 0.5; MASK:1,7-9 or MASK:APARC_GRAY takes only those labels.
            """,
        Groups = LagFlags.Groups,
        Refused = RefusedFlags.All,
        Sections =
        [
            new("Outputs", """
                Names are OUTPUTROOT_desc-NAME, as .nii.gz for a volume and otherwise in the input's format. docs/lag.md lists them all.
                  maxtime_map, maxtimerefined_map   the delay in seconds, positive for later; the second is the better
                  maxcorr_map, neglog10p_map        the height of the correlation peak, and its significance
                  corrfit_mask                      the voxels whose peak could be fitted
                  lfofilterCleaned_bold             the run without the moving signal
                  runoptions_info.json              every setting, and what each pass found
                """),
            new("Examples", """
                  pfm lag bold.nii.gz out/sub-01 -mask brain.nii.gz --sharp
                  pfm lag bold.nii.gz out/sub-01 --denoising --outputlevel less
                  pfm lag bold.nii.gz out/sub-01 --CVR --regressor physio.tsv.gz:co2
                """),
            new("Credit", "The method is that of rapidtide, by Blaise Frederick and its contributors. Please cite it too."),
        ],
        Run = Run,
    };

    private static int Run(CommandContext context)
    {
        (Arguments given, Log log) = (context.Arguments, context.Log);
        var lines = new List<string>();
        log.Copy = lines.Add;
        log.ProgressLines = given.Has(LagFlags.NoProgressBar) ? 0 : log.ProgressLines;
        context.Jobs = given.Integer(LagFlags.NProcs, most: 4096) is >= 1 and int jobs ? jobs : context.Jobs;
        LagSettings settings = SettingsReader.Read(given);

        using var files = new RunFiles(context);
        var reader = new InputReader(files);
        settings = settings with { SimilarityFrames = SettingsReader.Frames(given, LagFlags.SimCalcRange, reader.FrameCount) };
        FlagRules.WarnOfIdle(given, settings, reader.Grid is not null, log);
        var regions = reader.Masks.Regions;
        var choice = new OutputChoice(
            settings, given.Choice<OutputLevel>(LagFlags.OutputLevel) ?? OutputLevel.Normal, Denoise: !given.Has(LagFlags.NoDenoise), given.Has(LagFlags.Cvr),
            GlobalMean: !given.Has(LagFlags.RegressorFile), regions.Length > 0);
        ReportPlan? report = ReportPlan.IfAsked(files, reader.Run);
        var writer = new OutputWriter(files, reader, given.Positionals[1], choice);
        try
        {
            using var marker = MarkRunning(given.Positionals[1]);
            LagInput input = reader.Load(settings);
            var outcome = new LagOutcome(input, settings, Analyse(context, input, settings, choice.Cvr), regions);
            Summarise(log, outcome);
            report?.Write(LagReport.Of(context, reader, outcome));
            int count = writer.Write(outcome, reader.Kept, lines);
            log.Info($"wrote {count} files named {given.Positionals[1]}_* in {log.Elapsed.TotalSeconds:0.0} s");
            return ExitCode.Done;
        }
        catch (LagException error)
        {
            throw new RunException($"{given.Positionals[0]}: {error.Message}");
        }
    }

    /// <summary>The marker goes when the run ends in any way that it can see. One that a killed run left is taken over.</summary>
    private static FileStream MarkRunning(string root) =>
        new($"{root}_ISRUNNING.txt", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);

    private static LagResult Analyse(CommandContext context, LagInput input, LagSettings settings, bool needsBaseline)
    {
        var analysis = new LagAnalysis(input, settings, context.Loop(), context.Log.Warn);
        if (needsBaseline && analysis.Survey.ZeroMean)
        {
            throw new LagException($"{LagFlags.Cvr} maps percent change, but this run has no baseline.");
        }

        context.Log.Info($"analysing {analysis.Survey.Voxels.Count:N0} of {Log.Count(input.VoxelCount, input.Grid is null ? "series" : "voxel")}");
        using Progress progress = context.Log.Progress("finding delays", analysis.Work);
        return analysis.Run(context.Loop(progress));
    }

    private static void Summarise(Log log, LagOutcome outcome)
    {
        if (outcome.Settings.EchoCancel)
        {
            log.Info(outcome.Result.Search.Echo is { } echo
                ? $"the global mean held a copy of the signal, {echo.Delay:0.0} s late and {echo.Size:0.00} of its size"
                : "the delays form one group, so the global mean held no distinct echo");
        }

        foreach ((int index, PassRecord pass) in outcome.Passes.Index())
        {
            log.Info($"pass {index + 1}: {Log.Count(pass.GoodFits, "good fit")}" + (pass.Null is null ? "" : $"; p < 0.05 above {pass.Null.Thresholds[0]:0.000}")
                + (pass.Refiners == 0 ? "" : $"; a new probe from {pass.Refiners:N0}"));
        }
    }
}
