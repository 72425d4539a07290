using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Bids;

internal static class BidsFlags
{
    public static readonly Flag<string[]> Participants = List(
        "--participant-label", "LABEL...", "These subjects, with or without 'sub-'. Default: all.", "--participant_label");

    public static readonly Flag<string[]> Sessions = List("--session-label", "LABEL...", "These sessions. Default: all.", "--session_label");

    public static readonly Flag<string[]> Tasks = List("--task", "LABEL...", "These tasks. Default: all.", "--task-id");

    public static readonly Flag<string[]> Spaces = List(
        "--space", "SPACE...",
        $"These spaces, such as T1w, fsLR or MNI152NLin6Asym:res-2; '{BoldRun.NativeSpace}' is the runs with no space in their name. "
        + "Default: each one found.");

    public static readonly Flag<string[]> Only = List("--only", "RUN...", "Only these runs, named as --dry-run lists them.");

    public static readonly Flag<string> Command = Flag.Text(
        "--command", "COMMAND",
        "What to run. Default: {default}. Its own options may follow within the same quotes, as in --command 'detect -model block -alpha 0.01'.")
        .Or("detect");

    public static readonly Flag<string[]> Confounds = List(
        "--confounds", "none|motion6|motion24|acompcor|COLUMN...",
        "The confounds to fit, in any mix: motion6 (default) is the six motion parameters, motion24 adds their derivatives and the squares "
        + "of both, and acompcor is the first five anatomical components with the cosines. A COLUMN is a name, or a pattern such as "
        + "'non_steady_state*'.");

    public static readonly Flag<bool> NoReport = Flag.Switch("--no-report", "Do not write the page of each run, which takes up to 15 MB.");

    public static readonly Flag<bool> DryRun = Flag.Switch(
        "--dry-run", "Check each run's headers and small files, list it with its state and its command, and write nothing.");

    public static readonly Flag<bool> Overwrite = CommonFlags.Overwrite with { Help = "Do finished runs again too." };

    public static readonly Flag<bool> Slurm = Flag.Switch(
        "--slurm", "Submit the unfinished runs as a job array, and the group step after it. Prints the two job numbers.");

    public static readonly Flag<string?> SlurmScript = Flag.Text(
        "--slurm-script", "FILE", "Write that script for review, and submit nothing. Start it with 'bash FILE' or 'sbatch FILE'.");

    public static readonly Flag<string[]> SlurmOptions = List(
        "--slurm-option", "NAME=VALUE...",
        "Long options of sbatch without their dashes, as in partition=short account=lab. mem and time replace the estimates.");

    public static readonly Flag<int?> SlurmTasks = Flag.Whole(
        "--slurm-tasks", "N", new(1),
        "The most tasks in the array; with more runs, each task does several. Default: the cluster's limit, or 1000 where it cannot be asked.");

    public static readonly Flag<int?> Jobs = CommonFlags.Jobs with
    {
        Help = CommonFlags.Jobs.Help + " On Slurm, the cores of each task, by default 1.",
        Aliases = ["--nprocs"],
    };

    /// <param name="methods">The names of those that a study can run.</param>
    public static FlagGroup[] Groups(IEnumerable<string> methods) =>
    [
        new("Which runs", Participants, Sessions, Tasks, Spaces, Only),
        new("The analysis", Command with { Values = string.Join('|', methods) }, Confounds, NoReport),
        new("Running", DryRun, Overwrite, Jobs, CommonFlags.Verbosity),
        new("Slurm", Slurm, SlurmScript, SlurmOptions, SlurmTasks),
    ];

    private static Flag<string[]> List(string name, string values, string help, params string[] aliases) =>
        Flag.Texts(name, values, help) with { Aliases = aliases };
}
