using System.ComponentModel;
using System.Diagnostics;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids.Slurm;

/// <summary>Calls Slurm's own programs.</summary>
internal static class Cluster
{
    /// <summary>Slurm's default allows 1001.</summary>
    public const int UsualArrayLimit = 1000;

    /// <summary>Null where there is no cluster to ask.</summary>
    /// <param name="clusters">The option that names other clusters, if any. The first is asked.</param>
    /// <param name="log">For details.</param>
    public static int? MostArrayTasks(string? clusters, Log log)
    {
        if (Run("scontrol", [.. clusters?.Split(',')[..1] ?? [], "show", "config"]) is not (0, string config, _))
        {
            log.Detail("scontrol does not answer, so the limit on arrays is not known");
            return null;
        }

        // The first bounds the indices, which start at 0; the second, among the SchedulerParameters, their number.
        string[] words = config.Split([' ', '\t', '\n', '=', ','], StringSplitOptions.RemoveEmptyEntries);
        long? limit = words.Zip(words.Skip(1)).Where(pair => pair.First is "MaxArraySize" or "max_array_tasks").Min(pair => Numbers.Integer(pair.Second));
        return limit < 1 ? throw new RunException("this cluster allows no job arrays (its MaxArraySize is 0).") : (int?)limit;
    }

    public static void RequireSbatch()
    {
        if (Run("sbatch", "--usage") is null)
        {
            throw new RunException($"{BidsFlags.Slurm}: sbatch is not on the PATH. Run this on the cluster, or write the script with {BidsFlags.SlurmScript}.");
        }
    }

    /// <summary>Lets the script submit itself, and gives what it prints: the jobs' numbers.</summary>
    public static string RunScript(string path, Log log)
    {
        (int code, string output, string error) =
            Run("bash", path, SlurmScript.SubmitWord) ?? throw new RunException($"{BidsFlags.Slurm}: bash is not on the PATH.");
        if (code != 0)
        {
            string queued = output.Length == 0 ? "" : $" The runs are queued as job {output.Trim()}, but the group step is not.";
            throw new RunException($"Slurm refused {path}: {error.Trim().TrimEnd('.')}.{queued}");
        }

        Array.ForEach(error.Split('\n', StringSplitOptions.RemoveEmptyEntries), log.Warn);
        return output;
    }

    /// <summary>Null where there is no such program.</summary>
    private static (int Code, string Out, string Error)? Run(string program, params string[] words)
    {
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(program, words) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, error.Result);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}
