using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli;

/// <summary>The commands. Each is declared only when asked for, which keeps start-up short.</summary>
internal static class Commands
{
    public static readonly (string Name, Func<CommandSpec> Declare)[] Subcommands =
    [
        ("detect", () => Detect.DetectCommand.Spec),
        ("lag", () => Lag.LagCommand.Spec),
        ("bids", () => Bids.BidsCommand.Spec),
        ("report", () => Report.ReportCommand.Spec),
        ("hrf", () => Hrf.HrfCommand.Spec),
        ("simulate", () => Simulate.SimulateCommand.Spec),
        ("info", () => Info.InfoCommand.Spec),
        ("completion", () => Completion.CompletionCommand.Spec),
    ];

    public static CommandSpec Main => Pfm.PfmCommand.Spec;

    public static IEnumerable<CommandSpec> All => [Main, .. Subcommands.Select(command => command.Declare())];

    /// <summary>The command that the words ask for, and the words left for it. A subcommand counts only as the first word.</summary>
    public static (CommandSpec Spec, string[] Words) Find(string[] words)
    {
        foreach ((string name, Func<CommandSpec> declare) in Subcommands)
        {
            if (words.Length > 0 && words[0] == name)
            {
                return (declare(), words[1..]);
            }
        }

        return (Main, words);
    }
}
