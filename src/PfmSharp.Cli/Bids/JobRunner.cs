using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>
/// Runs one job in this process. Its command writes to a hidden folder, from which the files move to their BIDS names when all are there.
/// So a failure leaves the earlier results alone, and whatever a killed run left is found and removed by the next.
/// </summary>
internal static class JobRunner
{
    public static readonly Terminal Nowhere = new(TextWriter.Null, TextWriter.Null, Interactive: false);

    public static Log Silence() => new(Nowhere, verbosity: 0);

    /// <summary>Refuses options that suit no kind of run in the study, before hundreds of runs fail on them.</summary>
    public static void CheckOptions(IEnumerable<Job> jobs)
    {
        string?[] faults = [.. jobs.Where(job => job.Analysis.HasOptions).DistinctBy(job => (job.Run.IsVolume, job.Run.Images.Length)).Select(FaultOfOptions)];
        if (faults.Length > 0 && !faults.Contains(null))
        {
            throw new UsageException($"{BidsFlags.Command}: {faults[0]}");
        }
    }

    /// <summary>Throws only when interrupted; any other failure is in the record.</summary>
    public static RunRecord Run(Job job)
    {
        try
        {
            using StreamWriter logFile = Claim(job);
            return Run(job, new Terminal(logFile, logFile, Interactive: false));
        }
        catch (Exception error) when (error is DatasetException || FileErrors.IsSystemFailure(error))
        {
            return RunRecord.Failure(job.Study, error.Message, []);
        }
    }

    /// <summary>The command is aimed at a folder that does not exist, so it checks its options and stops as soon as it plans its outputs.</summary>
    private static string? FaultOfOptions(Job job)
    {
        try
        {
            string[] words = job.Command(Silence())(Path.Join(job.Study.Out, Guid.NewGuid().ToString("N")));
            job.Analysis.Spec.Run(ContextFor(job, words, words, Nowhere));
        }
        catch (UsageException error)
        {
            return error.Message;
        }
        catch (Exception error) when (error is RunException or DatasetException)
        {
            // A fault of this run's own files is reported when its turn comes.
        }

        return null;
    }

    private static RunRecord Run(Job job, Terminal terminal)
    {
        // As deep as the final folder, so that relative paths in the outputs stay right.
        string stage = Path.Join(Path.GetDirectoryName(job.Folder), $".{Path.GetFileNameWithoutExtension(job.RecordPath)}");
        var log = new Log(terminal, verbosity: 1);
        RunRecord record;
        try
        {
            Remove(stage);
            Directory.CreateDirectory(stage);
            record = Analyse(job, stage, terminal, log);
        }
        catch (Exception error) when (error.GetBaseException() is not OperationCanceledException)
        {
            record = RunRecord.Failure(job.Study, error is OutOfMemoryException ? "out of memory." : error.Message, EarlierOutputs(job));
            log.Error(error is RunException or UsageException or DatasetException ? error.Message : error.ToString());
        }
        finally
        {
            Remove(stage);
        }

        record.Write(job.RecordPath);
        return record;
    }

    private static RunRecord Analyse(Job job, string stage, Terminal terminal, Log log)
    {
        Func<string, string[]> command = job.Command(log);
        List<FileStamp> inputs = job.Inputs().ConvertAll(input => FileStamp.Of(input, job.Study.Source, job.Study.Context.Cancellation));
        CommandContext context = ContextFor(job, command(stage), command(job.Folder), terminal);
        context.Log.Copy = job.Study.Log.Detail;
        log.Info(context.CommandLine);

        // The commands' memory checks count what the step before has left.
        GC.Collect();
        if (job.Analysis.Spec.Run(context) is not ExitCode.Done and int code)
        {
            throw new RunException($"{job.Analysis.Spec.FullName} ended with code {code}.");
        }

        GC.Collect();
        Derivatives.Rename(job, stage);
        Dictionary<string, double> measures = job.Analysis.Measure(job, Path.Join(stage, job.Name), log);
        Derivatives.WriteSidecars(job, stage, context.CommandLine, measures);
        return new RunRecord(
            RunRecord.CurrentFormat, CommandContext.Version, ShellWords.Join(job.Study.Settings), Error: null, [.. log.Warnings, .. context.Log.Warnings],
            inputs, Install(job, stage), measures.Where(measure => double.IsFinite(measure.Value)).ToDictionary());
    }

    /// <summary>The command runs with <paramref name="words"/>, and its outputs record <paramref name="recorded"/>.</summary>
    private static CommandContext ContextFor(Job job, string[] words, string[] recorded, Terminal terminal) =>
        new(ArgumentParser.Parse(job.Analysis.Spec, Commands.Find(words).Words), recorded, terminal, job.Study.Context.Cancellation) { Jobs = job.Study.Context.Jobs };

    private static Dictionary<string, long> Install(Job job, string stage)
    {
        Dictionary<string, long> earlier = EarlierOutputs(job);
        var outputs = new DirectoryInfo(stage).GetFiles().OrderBy(file => file.Name, StringComparer.Ordinal).ToDictionary(file => file.Name, file => file.Length);

        // While old and new files are mixed, no record may call the run finished.
        RunRecord.Failure(job.Study, "stopped while its outputs were renamed.", outputs.UnionBy(earlier, output => output.Key).ToDictionary()).Write(job.RecordPath);
        Directory.CreateDirectory(job.Folder);
        foreach (string name in outputs.Keys)
        {
            File.Move(Path.Join(stage, name), Path.Join(job.Folder, name), overwrite: true);
        }

        foreach (string stale in earlier.Keys.Except(outputs.Keys))
        {
            File.Delete(Path.Join(job.Folder, stale));
        }

        return outputs;
    }

    private static Dictionary<string, long> EarlierOutputs(Job job) => RunRecord.Read(job.RecordPath)?.Outputs ?? [];

    /// <summary>Opens the job's log for this process alone. The system lifts that lock however the process ends.</summary>
    private static StreamWriter Claim(Job job)
    {
        Directory.CreateDirectory(job.Study.Logs);
        try
        {
            var file = new FileStream(job.LogPath, FileMode.Create, FileAccess.Write, FileShare.None);
            return new StreamWriter(file) { AutoFlush = true, NewLine = "\n" };
        }
        catch (IOException error) when (File.Exists(job.LogPath))
        {
            throw new DatasetException(job.LogPath, "is locked, so another process is working on this run", error);
        }
    }

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
