using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids.Slurm;

/// <summary>What the command line asks of Slurm.</summary>
/// <param name="ScriptFile">Where to write the script in place of submitting it.</param>
/// <param name="Options">For sbatch, each as <c>--name=value</c> or <c>--name</c>.</param>
/// <param name="MostTasks">The user's limit on the array.</param>
/// <param name="Throttle">The most tasks that run at once.</param>
/// <param name="Cores">Of each task.</param>
internal sealed record SlurmRequest(string? ScriptFile, string[] Options, int? MostTasks, int? Throttle, int Cores)
{
    private static readonly string[] SetByScript = ["array", "wrap", "chdir", "parsable", "dependency", "cpus-per-task", "wait"];

    /// <summary>Null where Slurm is not asked for.</summary>
    public static SlurmRequest? From(Arguments arguments)
    {
        arguments.AtMostOne(BidsFlags.Slurm, BidsFlags.SlurmScript);
        arguments.AtMostOne(BidsFlags.DryRun, BidsFlags.SlurmScript);
        if (!arguments.Has(BidsFlags.SlurmScript))
        {
            arguments.Needs(BidsFlags.SlurmOptions, BidsFlags.Slurm);
            arguments.Needs(BidsFlags.SlurmTasks, BidsFlags.Slurm);
            arguments.Needs(BidsFlags.SlurmThrottle, BidsFlags.Slurm);
        }

        return !arguments.Has(BidsFlags.Slurm) && !arguments.Has(BidsFlags.SlurmScript) ? null : new SlurmRequest(
            arguments.Get(BidsFlags.SlurmScript), [.. arguments.Get(BidsFlags.SlurmOptions).Select(ToOption)], arguments.Get(BidsFlags.SlurmTasks),
            arguments.Get(BidsFlags.SlurmThrottle),
            arguments.Get(BidsFlags.Jobs) ?? 1);
    }

    /// <summary>Says what would be submitted.</summary>
    public ArrayPlan Describe(Study study, List<Job> jobs)
    {
        int limit = Cluster.MostArrayTasks(Array.FindLast(Options, IsClusters), study.Log) ?? MostTasks ?? Cluster.UsualArrayLimit;
        var plan = ArrayPlan.For(jobs, Math.Min(MostTasks ?? int.MaxValue, limit), Cores);
        study.Log.Info(plan.Tasks == 0 ? "no run is left for Slurm, only the group step"
            : $"{Words.Count(plan.Tasks, "array task")} of up to {Words.Count(plan.RunsPerTask, "run")}, each with {Words.Count(Cores, "core")}; "
            + $"the estimates are {plan.Megabytes:N0} MB and {plan.Minutes:N0} min");
        return plan;
    }

    public void Submit(Study study, List<Job> jobs)
    {
        string script = SlurmScript.For(study, jobs, Describe(study, jobs), this);
        if (ScriptFile is not null)
        {
            // -overwrite would also redo every run, so a script of ours is replaced without it.
            bool ours = File.Exists(ScriptFile)
                && File.ReadLines(ScriptFile).Take(2).Any(line => line.StartsWith(SlurmScript.Signature, StringComparison.Ordinal));
            using var outputs = new OutputSet(ours || study.Context.Overwrite, study.Context.Provenance, study.Context.Cancellation);
            outputs.PlanFile(ScriptFile).WriteText(script);
            outputs.Commit();
            study.Log.Info($"wrote {ScriptFile}; submit it with: bash {ShellWords.Quote(ScriptFile)}");
            return;
        }

        Cluster.RequireSbatch();
        DatasetDescription.Write(study);
        string path = Path.Join(study.Logs, "slurm", $"submitted-{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}.sh");
        SharedFile.Write(path, script);
        study.Context.Out.Write(Cluster.RunScript(path, study.Log));
        study.Log.Info($"submitted {path}; the tasks' output goes to the same folder");
    }

    private static bool IsClusters(string option) => option.StartsWith("--clusters=", StringComparison.Ordinal);

    private static string ToOption(string text)
    {
        string name = text.Split('=')[0];
        bool isName = name.Length >= 2 && name.All(letter => char.IsAsciiLetterLower(letter) || letter == '-');
        bool fitsALine = !text.Any(letter => char.IsControl(letter) || letter is '"' or '\\');
        string ownFlags = $"{BidsFlags.Jobs}, {BidsFlags.SlurmTasks} and {BidsFlags.SlurmThrottle}";
        string? fault = !isName ? "is not of the form NAME=VALUE, as in partition=short"
            : SetByScript.Contains(name) ? $"is decided by pfm bids; see {ownFlags}, or edit the file of {BidsFlags.SlurmScript}"
            : !fitsALine ? "has a double quote, a backslash or a line break, which an #SBATCH line cannot hold"
            : null;
        return fault is null ? "--" + text : throw new UsageException($"{BidsFlags.SlurmOptions} '{text}' {fault}.");
    }
}
