using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Saved;

namespace PfmSharp.Cli.Report;

/// <summary><c>pfm report</c>: the page of a run that has already ended, from the files that it left.</summary>
internal static class ReportCommand
{
    public static CommandSpec Spec => new()
    {
        Name = "report",
        Summary = "Write a page on which to judge an earlier result by eye.",
        Usage = "PREFIX [options]",
        Positionals = ["PREFIX"],
        Description = """
            Writes one HTML file that needs no network: the command and its warnings, the activation time series, a carpet plot, maps in which to
            click a voxel or a moment, and a methods paragraph. Nothing is solved again. docs/report.md explains each plot.

            PREFIX is that of 'pfm -outALL PREFIX', 'pfm detect -prefix PREFIX' or 'pfm lag INPUT PREFIX'. It may also name one file of the run:
            the record of detect or lag, or any dataset that plain pfm wrote.
            """,
        Groups = [new("Options", ReportFlags.Page, ReportFlags.Events, ReportFlags.Input, CommonFlags.Overwrite, CommonFlags.Jobs, CommonFlags.Verbosity)],
        Sections =
        [
            new("Examples", """
                  pfm report out/sub-01
                  pfm report out/sub-01 -events sub-01_task-motor_events.tsv -report sub-01.html
                """),
        ],
        Run = Execute,
    };

    private static int Execute(CommandContext context)
    {
        using var files = new RunFiles(context);
        SavedRun saved = SavedRuns.Find(files, context.Arguments.Positionals[0]);
        var plan = new ReportPlan(files, context.Arguments.Text(ReportFlags.Page) ?? $"{saved.Root}_report.html", saved.Input);
        ReportModel model = saved.Load();
        plan.Write(model with { Account = model.Account with { Lacks = saved.Lacks } });
        context.Log.Info($"wrote {files.Commit()[0]}");
        return ExitCode.Done;
    }
}
