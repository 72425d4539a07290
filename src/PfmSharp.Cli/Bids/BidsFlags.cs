using PfmSharp.Cli.Bids.Finding;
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
        $"These spaces, spelled as for fMRIPrep: anat, fsaverage:den-10k, MNI152NLin6Asym:res-2. '{BoldRun.NativeSpace}' or func is the runs "
        + "with no space in their name. Default: each one found.",
        "--output-spaces");

    public static readonly Flag<string?> FilterFile = Flag.Text(
        "--bids-filter-file", "FILE.json", "Only the runs whose entities match the file's query 'bold', as in {\"bold\": {\"run\": [1, 2]}}.");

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

    public static readonly Flag<Marks> Censor = Flag.Choice<Marks>(
        "--censor",
        "Which of the scans that fMRIPrep marks to leave out: all is its non_steady_state_outlier and motion_outlier columns, and unsteady "
        + "the first kind. lag leaves out only the first kind, and plain pfm none.",
        new("all", Marks.All), new("unsteady", Marks.Unsteady), new("none", Marks.None)).Or(Marks.All);

    public static readonly Flag<double?> FdThreshold = Flag.Number(
        "--fd-threshold", "MM", Bounds.Positive(), "For detect, also leave out each scan whose framewise displacement is above this.");

    public static readonly Flag<string?> Parcels = Flag.Text(
        "--parcels", "DSET", "The atlas for the table by run and parcel. Default: that of the command's -parcels or -atlas, else the whole mask.");

    public static readonly Flag<string?> ParticipantsFile = Flag.Text(
        "--participants-file", "FILE.tsv", "Its columns join the tables. Default: participants.tsv in DERIVATIVES, or in the study above it.");

    public static readonly Flag<bool> Networks = Flag.Switch(
        "--networks", "Also find the recurring patterns of detect's runs in each task and space, as pfm networks does.");

    public static readonly Flag<int?> NetworkCount = Flag.Whole("--networks-k", "K", new(1), "How many. Default: chosen by stability.");

    public static readonly Flag<bool> SkipValidation = Flag.Switch(
        "--skip-bids-validator", "For scripts written for other BIDS Apps. It changes nothing, since pfm runs no validator.") with
    {
        Aliases = ["--skip_bids_validator", "--skip-bids-validation", "--skip_bids_validation"],
    };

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

    public static readonly Flag<int?> SlurmThrottle = Flag.Whole("--slurm-throttle", "N", new(1), "The most tasks of the array that run at once.");

    public static readonly Flag<int?> Jobs = CommonFlags.Jobs with
    {
        Help = CommonFlags.Jobs.Help + " On Slurm, the cores of each task, by default 1.",
        Aliases = ["--nprocs", "--n_cpus", "--n-cpus", "--nthreads"],
    };

    /// <summary>Those that choose runs.</summary>
    public static Flag[] Filters => [Participants, Sessions, Tasks, Spaces, FilterFile, Only];

    /// <summary>Those of the group level alone, which a job array passes on to it.</summary>
    public static Flag[] OfGroup => [Parcels, ParticipantsFile, Networks, NetworkCount];

    public static (string Name, string Reason)[] Refused =>
    [
        .. "work-dir work_dir w".Split(' ').Select(name => (name, "pfm needs no working folder.")),
        .. "mem mem-mb mem_mb mem-gb mem_gb".Split(' ').Select(name => (name, $"a run takes the memory that it needs; on Slurm, see {SlurmOptions}.")),
    ];

    /// <param name="methods">The names of those that a study can run.</param>
    public static FlagGroup[] Groups(IEnumerable<string> methods) =>
    [
        new("Which runs", Filters),
        new("The analysis", Command with { Values = string.Join('|', methods) }, Confounds, Censor, FdThreshold, NoReport),
        new("The group level", OfGroup),
        new("Running", DryRun, Overwrite, Jobs, CommonFlags.Verbosity, SkipValidation),
        new("Slurm", Slurm, SlurmScript, SlurmOptions, SlurmTasks, SlurmThrottle),
    ];

    private static Flag<string[]> List(string name, string values, string help, params string[] aliases) =>
        Flag.Texts(name, values, help) with { Aliases = aliases };
}
