using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Info;

/// <summary><c>pfm info</c>: what the readers understand of a file.</summary>
internal static class InfoCommand
{
    private static readonly Flag Json = Flag.Switch("-json", "Print one JSON object, with the same facts and the sums of the values.");

    private static readonly Flag HeaderOnly = Flag.Switch(
        "-header", "Do not read the values. This is quick, but finds no NaN and no damage inside compressed data.");

    public static CommandSpec Spec => new()
    {
        Name = "info",
        Summary = "Show what pfm understands of a file.",
        Usage = "DSET [-json] [-header]",
        Description = """
            Reads a dataset or a table, with any selectors, as the other commands would, and prints its format, grid, TR and where that came from,
            scaling, labels, range of values and history. Doubts are warnings; a file that cannot be read is an error.
            """,
        Positionals = ["DSET"],
        Groups = [new FlagGroup("Options", Json, HeaderOnly, CommonFlags.Jobs)],
        Sections =
        [
            new HelpSection("Examples", """
                  pfm info run.nii.gz
                  pfm info 'confounds.tsv[trans_*]' -json
                """),
        ],
        Run = Run,
    };

    private static int Run(CommandContext context)
    {
        var facts = DatasetFacts.Gather(context, context.Arguments.Positionals[0], readValues: !context.Arguments.Has(HeaderOnly));
        context.Out.Write(context.Arguments.Has(Json) ? InfoJson.Format(facts) : InfoText.Format(facts));
        return ExitCode.Done;
    }
}
