using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli;

/// <summary>The commands. Each is declared only when asked for, which keeps start-up short.</summary>
/// <param name="methods">Those that analyse data. <c>bids</c> and <c>report</c> serve whichever are here.</param>
internal sealed class Commands(params MethodCommand[] methods)
{
    private readonly Pfm.PfmCommand main = new();

    public static Commands Standard => new(
        new Detect.DetectCommand(), new Responses.ResponseCommand(), new Lag.LagCommand(), new Compare.CompareCommand(),
        new Ppi.PpiCommand(), new Networks.NetworksCommand());

    /// <summary>With plain <c>pfm</c> last.</summary>
    public MethodCommand[] Methods => [.. methods, main];

    public CommandSpec Main => main.Spec;

    public IEnumerable<string> Names => Subcommands().Select(command => command.Name);

    public IEnumerable<CommandSpec> All => [Main, .. Subcommands().Select(command => command.Declare())];

    public Commands With(MethodCommand method) => new([.. methods, method]);

    /// <summary>The command that the words ask for, and the words left for it. A subcommand counts only as the first word.</summary>
    public (CommandSpec Spec, string[] Words) Find(string[] words)
    {
        Subcommand? named = words is [[not '-', ..] first, ..] ? Subcommands().Find(command => command.Name == first) : null;

        // A BIDS App is called with its two folders and its level, and no command.
        if (named is null && words is [[not '-', ..], [not '-', ..], "participant" or "group", ..])
        {
            return Find(["bids", .. words]);
        }

        return named is null ? (Main, words) : (named.Declare(), words[1..]);
    }

    private List<Subcommand> Subcommands() =>
    [
        .. Array.ConvertAll(methods, method => new Subcommand(method.Name, () => method.Spec)),
        new("bids", () => Bids.BidsCommand.Declare(this)),
        new("report", () => Report.ReportCommand.Declare(this)),
        new("hrf", () => Hrf.HrfCommand.Spec),
        new("simulate", () => Simulate.SimulateCommand.Spec),
        new("info", () => Info.InfoCommand.Spec),
        new("completion", () => Completion.CompletionCommand.Declare(this)),
    ];

    private sealed record Subcommand(string Name, Func<CommandSpec> Declare);
}
