using PfmSharp.Cli.Bids.Finding;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Bids;

/// <summary>The two folders, and the settings that are the same for all runs.</summary>
internal sealed class Study
{
    public Study(CommandContext context, MethodCommand[] methods)
    {
        (Context, Methods) = (context, methods);
        Command = StudyCommand.Parse(Arguments.Get(BidsFlags.Command), methods);
        Confounds = new Confounds(Arguments, Command);
        Censoring = new Censoring(Arguments, Command);

        // In full, so that no name can look like an option to the command that gets it.
        Source = Path.GetFullPath(Discovery.Root(Arguments.Positionals[0]));
        Out = Path.GetFullPath(Arguments.Positionals[1]);
        DatasetDescription.CheckFolder(this);
    }

    public CommandContext Context { get; }

    public Arguments Arguments => Context.Arguments;

    public Log Log => Context.Log;

    /// <summary>The folder of fMRIPrep's subjects.</summary>
    public string Source { get; }

    public string Out { get; }

    public string Logs => Path.Join(Out, "logs");

    /// <summary>Those that a study can run.</summary>
    public MethodCommand[] Methods { get; }

    public StudyCommand Command { get; }

    public Confounds Confounds { get; }

    public Censoring Censoring { get; }

    public bool WritesReports => !Arguments.Has(BidsFlags.NoReport);

    /// <summary>The options that decide a run's results, as a command line spells them.</summary>
    public string[] Settings =>
    [
        BidsFlags.Command.Name, Command.Text, BidsFlags.Confounds.Name, .. Confounds.Items, .. Censoring.Settings,
        .. WritesReports ? [] : (string[])[BidsFlags.NoReport.Name],
    ];

    public List<Job> Jobs(StudyCommand command) =>
        new Discovery(Source, Arguments, Log).Find(command.Method.JoinsEchoes).ConvertAll(run => new Job(this, command, run));
}
