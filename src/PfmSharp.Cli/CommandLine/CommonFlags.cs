namespace PfmSharp.Cli.CommandLine;

/// <summary>Options that mean the same in every command that lists them. <see cref="CommandContext"/> acts on them.</summary>
internal static class CommonFlags
{
    public const int MostJobs = 4096;

    public static readonly Flag<bool> Help = Flag.Switch("-help", "Show this help.") with { Aliases = ["-h"] };

    public static readonly Flag<int?> Jobs = Flag.Whole(
        "-jobs", "J", new(1, MostJobs),
        "Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than SLURM_CPUS_PER_TASK "
        + "or OMP_NUM_THREADS.");

    public static readonly Flag<int> Verbosity = Flag.Whole(
        "-verb", "V", new(0), "0 prints only warnings and errors, 1 also progress and a summary, 2 also details.").Or(1);

    public static readonly Flag<int> Segments = Flag.Whole(
        "-nSeg", "S", new(1),
        "How many progress lines to print when standard error is not a terminal. Unless it is given, they are at least ten seconds apart.").Or(10);

    public static readonly Flag<bool> Overwrite = Flag.Switch(
        "-overwrite", "Replace existing outputs. Without it, an existing output is an error before any work starts.");
}
