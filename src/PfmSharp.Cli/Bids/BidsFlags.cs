using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Bids;

internal static class BidsFlags
{
    public static readonly Flag Participants = List("--participant-label", "LABEL...", "These subjects, with or without 'sub-'. Default: all.", "--participant_label");

    public static readonly Flag Sessions = List("--session-label", "LABEL...", "These sessions. Default: all.", "--session_label");

    public static readonly Flag Tasks = List("--task", "LABEL...", "These tasks. Default: all.", "--task-id");

    public static readonly Flag Spaces = List(
        "--space", "SPACE...", $"These spaces, such as T1w, fsLR or MNI152NLin6Asym:res-2; '{BoldRun.NativeSpace}' is the runs with no space in their name. Default: each one found.");

    public static readonly Flag Only = List("--only", "RUN...", "Only these runs, named as --dry-run lists them.");

    public static readonly Flag Command = new(
        "--command",
        "detect|lag|pfm",
        "What to run. Default: detect. Its own options may follow within the same quotes, as in --command 'detect -model block -alpha 0.01'.");

    public static readonly Flag Confounds = List(
        "--confounds",
        "none|motion6|motion24|acompcor|COLUMN...",
        "The confounds to fit, in any mix: motion6 (default) is the six motion parameters, motion24 adds their derivatives and the squares of both, "
        + "and acompcor is the first five anatomical components with the cosines. A COLUMN is a name, or a pattern such as 'non_steady_state*'.");

    public static readonly Flag NoReport = Flag.Switch("--no-report", "Do not write the page of each run, which takes up to 15 MB.");

    public static readonly Flag DryRun = Flag.Switch("--dry-run", "List each run with its state and its command, and write nothing.");

    public static readonly Flag Overwrite = CommonFlags.Overwrite with { Help = "Do finished runs again too." };

    public static readonly Flag Slurm = Flag.Switch("--slurm", "Submit the unfinished runs as a job array, and the group step after it. Prints the two job numbers.");

    public static readonly Flag SlurmScript = new("--slurm-script", "FILE", "Write that script for review, and submit nothing. Start it with 'bash FILE' or 'sbatch FILE'.");

    public static readonly Flag SlurmOptions = List(
        "--slurm-option", "NAME=VALUE...", "Long options of sbatch without their dashes, as in partition=short account=lab. mem and time replace the estimates.");

    public static readonly Flag SlurmTasks = new(
        "--slurm-tasks", "N", "The most tasks in the array; with more runs, each task does several. Default: the cluster's limit, or 1000 where it cannot be asked.");

    public static readonly Flag Jobs = CommonFlags.Jobs with { Help = CommonFlags.Jobs.Help + " On Slurm, the cores of each task, by default 1.", Aliases = ["--nprocs"] };

    public static FlagGroup[] Groups =>
    [
        new("Which runs", Participants, Sessions, Tasks, Spaces, Only),
        new("The analysis", Command, Confounds, NoReport),
        new("Running", DryRun, Overwrite, Jobs, CommonFlags.Verbosity),
        new("Slurm", Slurm, SlurmScript, SlurmOptions, SlurmTasks),
    ];

    private static Flag List(string name, string values, string help, params string[] aliases) => new(name, values, help) { Repeatable = true, Aliases = aliases };
}
