namespace PfmSharp.Cli.CommandLine;

/// <summary>Options that mean the same in every command that lists them. <see cref="CommandContext"/> acts on them.</summary>
internal static class CommonFlags
{
    public static readonly Flag Help = new("-help", "", "Show this help.") { Aliases = ["-h"] };

    public static readonly Flag Jobs = new(
        "-jobs",
        "J",
        "Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.");

    public static readonly Flag Verbosity = new("-verb", "V", "0 prints only warnings and errors, 1 (default) also progress and a summary, 2 also details.");

    public static readonly Flag Segments = new("-nSeg", "S", "How many progress lines to print when standard error is not a terminal. Default: 10.");

    public static readonly Flag Overwrite = Flag.Switch("-overwrite", "Replace existing outputs. Without it, an existing output is an error before any work starts.");
}
