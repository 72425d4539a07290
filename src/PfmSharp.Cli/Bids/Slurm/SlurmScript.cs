using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Bids.Slurm;

/// <summary>
/// One script that submits itself and is each task of the array. Users' text stands in it only as quoted words in bash arrays: never in
/// a comment, and in no #SBATCH line but those that they ask for.
/// </summary>
internal static class SlurmScript
{
    public const string Signature = "# Written by pfm bids";
    public const string SubmitWord = "submit";

    public static string For(Study study, List<Job> jobs, ArrayPlan plan, SlurmRequest request)
    {
        string[] common = [.. Program(), "bids", study.Source, study.Out];
        string[] overwrite = study.Context.Overwrite ? [BidsFlags.Overwrite.Name] : [];
        string[] verbosity = [.. WordsOf(study.Arguments, CommonFlags.Verbosity)];
        string[] filterFile = [.. WordsOf(study.Arguments, BidsFlags.FilterFile)];
        string[] participant =
            [.. common, "participant", .. study.Settings, .. overwrite, .. verbosity, .. filterFile, BidsFlags.Jobs.Name, $"{request.Cores}"];
        string[] group = [.. common, "group", .. study.Settings, .. verbosity, .. WordsOf(study.Arguments, [.. BidsFlags.Filters, .. BidsFlags.OfGroup])];
        return $$"""
            #!/bin/bash
            {{Signature}} {{CommandContext.Version}}. 'bash FILE' submits the runs and then the group step.
            # 'sbatch FILE' does too, if the cluster lets a job submit another.
            {{string.Join('\n', Directives(plan, request).Select(option => "#SBATCH " + option))}}
            set -euo pipefail

            workdir={{ShellWords.Quote(Environment.CurrentDirectory)}}
            logs={{ShellWords.Quote(Path.Join(study.Logs, "slurm"))}}
            participant=({{ShellWords.Join(participant)}})
            group=({{ShellWords.Join(group)}})
            group_options=({{ShellWords.Join(GroupOptions(study, jobs, plan, request))}})
            # On the command line, options also beat the SBATCH_ variables.
            array_options=({{ShellWords.Join(["--parsable", .. request.Options])}})
            runs_per_task={{plan.RunsPerTask}}
            runs=(
            {{string.Concat(jobs.Select(job => $"    {ShellWords.Quote(job.Name)}\n"))}})

            # It follows the array however the tasks end, so that the table shows the failures.
            submit_group() {
                mkdir -p "$logs"
                printf '#!/bin/bash\ncd %q && exec %s\n' "$workdir" "$(printf '%q ' "${group[@]}")" |
                    sbatch --parsable --chdir="$logs" "${group_options[@]}" "$@"
            }

            # Another array's task may have started this, so its variables prove nothing. Only Slurm's own copy of a script has this name.
            if [[ ${1:-} != task && ${0##*/} != slurm_script || ${1:-} == {{SubmitWord}} || -z ${runs[0]:-} ]]; then
                unset "${!SLURM_ARRAY_@}" SBATCH_ARRAY_INX
                if [[ -z ${runs[0]:-} ]]; then
                    submit_group
                    exit
                fi
                mkdir -p "$logs"
                array=$(sbatch "${array_options[@]}" --chdir="$logs" "$(realpath -- "$0")" task)
                echo "${array%%;*}"

                # Of several clusters, the group step must go to the one that took the array.
                [[ $array != *';'* ]] || group_options+=(--clusters="${array#*;}")
                submit_group --dependency="afterany:${array%%;*}"
                exit
            fi

            if [[ ${1:-} != task && $SLURM_ARRAY_TASK_ID == "$SLURM_ARRAY_TASK_MIN" ]]; then
                [[ ${group_options[*]} != *--clusters=* ]] || group_options+=(--clusters="$SLURM_CLUSTER_NAME")
                submit_group --dependency="afterany:$SLURM_ARRAY_JOB_ID" || echo 'The group step is not queued; run it when the array has ended.' >&2
            fi
            cd "$workdir"
            exec "${participant[@]}" {{BidsFlags.Only}} "${runs[@]:SLURM_ARRAY_TASK_ID * runs_per_task:runs_per_task}"

            """;
    }

    /// <summary>The user's options come last, where they win.</summary>
    private static IEnumerable<string> Directives(ArrayPlan plan, SlurmRequest request) =>
    [
        "--job-name=pfm",
        .. plan.Tasks == 0 ? [] : (string[])[$"--array=0-{plan.Tasks - 1}{(request.Throttle is { } most ? $"%{most}" : "")}"],
        $"--cpus-per-task={request.Cores}",
        .. request.Options.Any(IsMemory) ? [] : (string[])[$"--mem={plan.Megabytes}M"],
        $"--time={plan.Minutes / 60}:{plan.Minutes % 60:00}:00",
        .. request.Options.Select(option => option.Split('=', 2) is [var name, var value] && ShellWords.Quote(value) != value ? $"{name}=\"{value}\"" : option),
    ];

    /// <summary>Some clusters take memory only by the core, so the user's request holds for the group step too.</summary>
    private static string[] GroupOptions(Study study, List<Job> jobs, ArrayPlan plan, SlurmRequest request)
    {
        // It reads a map or two of each run. For networks it may have to find each run's moments.
        bool networks = study.Arguments.Has(BidsFlags.Networks);
        long minutes = 30 + (networks ? 2L * jobs.Count : jobs.Count / 20);
        long megabytes = networks ? Math.Max(8000, plan.Megabytes) : 2000;
        return ["--job-name=pfm-group", $"--time={minutes}", .. request.Options.Any(IsMemory) ? [] : (string[])[$"--mem={megabytes}M"], .. request.Options];
    }

    private static bool IsMemory(string option) => option.Split('=')[0] is "--mem" or "--mem-per-cpu";

    private static IEnumerable<string> WordsOf(Arguments arguments, params Flag[] flags) =>
        flags.SelectMany(flag => arguments.Typed(used => used.Name == flag.Name));

    /// <summary>How this very build is started, by its full path.</summary>
    private static string[] Program() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Path.Join(AppContext.BaseDirectory, "pfm.dll")]
        : [Environment.ProcessPath!];
}
