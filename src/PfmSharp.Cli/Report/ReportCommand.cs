using PfmSharp.Analyses;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Report;

/// <summary><c>pfm report</c>: the page of a run that has already ended, from the files that it left.</summary>
internal static class ReportCommand
{
    private static readonly Flag<bool> List = Flag.Switch("-list", "Write no page, and print the result's manifest and the path of each output as JSON.");

    public static CommandSpec Declare(Commands commands) => new()
    {
        Name = "report",
        Summary = "Write a page on which to judge an earlier result by eye.",
        Usage = "PREFIX [options]",
        Positionals = ["PREFIX"],
        Description = """
            Writes one HTML file that needs no network: the command and its warnings, the activation time series, a carpet plot, maps in which to
            click a voxel or a time, and a methods paragraph. Nothing is solved again. docs/report.md explains each plot.

            PREFIX is that of 'pfm -outALL PREFIX', 'pfm lag INPUT PREFIX' or another command's -prefix. It may also name one file of the run:
            its JSON record, or any dataset that plain pfm wrote.
            """,
        Groups =
        [
            new("Options", [ReportFlags.Page, .. ReportFlags.Contents, ReportFlags.Parcels, ReportFlags.Input, List, CommonFlags.Overwrite, CommonFlags.Jobs, CommonFlags.Verbosity]),
        ],
        Sections =
        [
            new("Examples", """
                  pfm report out/sub-01
                  pfm report out/sub-01 -events sub-01_task-motor_events.tsv -report sub-01.html
                """),
        ],
        Run = context => Execute(context, commands.Methods),
    };

    private static int Execute(CommandContext context, MethodCommand[] methods)
    {
        Arguments given = context.Arguments;
        using AnalysisContext files = context.Begin();
        (Method method, FoundResult found) = Find(files, methods, given.Positionals[0]);
        JsonRecord manifest = found.Manifest();
        Manifest.CheckVersion(manifest, method);

        if (given.Get(List))
        {
            Fields outputs = [.. manifest["outputs"].Keys.Select(name => new Field(name, Path.GetFullPath(manifest["outputs"].File(name))))];
            context.Out.Write(JsonText.Format(new Fields { ["file"] = Path.GetFullPath(found.File), ["outputs"] = outputs, ["manifest"] = manifest }, found.File));
            return ExitCode.Done;
        }

        SavedResult saved = method.Open(new SavedSource(method, manifest, files, given.Get(ReportFlags.Input)));
        var request = ReportRequest.Of(given.Get(ReportFlags.Page) ?? $"{found.Root}_report.html", given);
        new ReportPlan(files, request, saved.Input).Write(saved.View(), manifest);
        context.Log.Info($"wrote {files.Outputs.Commit()[0]}");
        return ExitCode.Done;
    }

    /// <summary>The one result that a prefix stands for.</summary>
    private static (Method Method, FoundResult Found) Find(AnalysisContext files, MethodCommand[] methods, string prefix)
    {
        List<(Method, FoundResult Found)> all = [.. methods.SelectMany(command => command.FindSaved(files, prefix).Select(found => (command.Method, found)))];
        if (all.Count == 0)
        {
            throw new RunException($"{prefix}: no run has this prefix. There is no {string.Join(", no ", methods.Select(command => command.Sought(prefix)))}.");
        }

        if (all.Count > 1)
        {
            throw new RunException($"{prefix}: several runs have this prefix; name one by its file: {string.Join(", ", all.Select(one => one.Found.File))}");
        }

        return all[0];
    }
}
