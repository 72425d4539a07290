using System.Globalization;
using PfmSharp.Analyses;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.CommandLine;

/// <summary>What a running command is given.</summary>
internal sealed class CommandContext
{
    public CommandContext(CommandSpec spec, Arguments arguments, IReadOnlyList<string> words, Terminal terminal, CancellationToken cancellation)
    {
        Arguments = arguments;
        Words = words;
        Terminal = terminal;
        Cancellation = cancellation;
        Jobs = arguments.Get(CommonFlags.Jobs) ?? AvailableCores();
        Overwrite = arguments.Has(CommonFlags.Overwrite);
        Log = new Log(terminal, arguments.Get(CommonFlags.Verbosity), spec.FlagName)
        {
            ProgressLines = arguments.Get(CommonFlags.Segments),
            SparesProgress = !arguments.Has(CommonFlags.Segments),
        };
    }

    public static string Version => Provenance.CurrentVersion;

    public Arguments Arguments { get; }

    /// <summary>Everything after <c>pfm</c>, the subcommand included.</summary>
    public IReadOnlyList<string> Words { get; }

    /// <summary>The command as a POSIX shell would need it typed.</summary>
    public string CommandLine => "pfm " + ShellWords.Join(Words);

    public Provenance Provenance => new(Version, CommandLine);

    public Terminal Terminal { get; }

    /// <summary>Standard output, for results alone.</summary>
    public TextWriter Out => Terminal.Out;

    public Log Log { get; }

    /// <summary>From <c>-jobs</c>, or the cores available. A command with a flag of its own for this may set it.</summary>
    public int Jobs { get; set; }

    public bool Overwrite { get; set; }

    public AfniHabits Habits { get; set; } = new();

    /// <summary>Cancelled by Ctrl-C, SIGTERM and SIGHUP.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>For reading and writing files. Dispose of it.</summary>
    public AnalysisContext Begin(bool wantsView = false) =>
        new(Log, Provenance, new Workers(Jobs, Cancellation), Overwrite) { WantsView = wantsView, Outputs = { Habits = Habits } };

    public static int AvailableCores()
    {
        // The runtime has already applied the affinity mask and the cgroup limit.
        int cores = Environment.ProcessorCount;
        foreach (string name in (string[])["SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"])
        {
            if (int.TryParse(Environment.GetEnvironmentVariable(name)?.Split(',')[0], CultureInfo.InvariantCulture, out int limit) && limit > 0)
            {
                cores = Math.Min(cores, limit);
            }
        }

        return cores;
    }
}
