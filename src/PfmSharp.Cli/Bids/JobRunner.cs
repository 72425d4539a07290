using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>
/// Runs one job in this process. Its files are written to a hidden folder, and move to the run's own when all are there. So a failure leaves
/// the earlier results alone, and whatever a killed run left is found and removed by the next.
/// </summary>
internal static class JobRunner
{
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

    private static RunRecord Run(Job job, Terminal terminal)
    {
        // As deep as the final folder, so that relative paths in the outputs stay right.
        string stage = Path.Join(Path.GetDirectoryName(job.Folder), $".{Path.GetFileNameWithoutExtension(job.RecordPath)}");
        var log = new Log(terminal, verbosity: 1, job.Command.Spec.FlagName);
        RunRecord record;
        try
        {
            Remove(stage);
            Directory.CreateDirectory(stage);
            record = Analyse(job, stage, terminal, log);
        }
        catch (Exception error) when (error.GetBaseException() is not OperationCanceledException)
        {
            string message = Failure.Of(error, job.Command.Spec).Message;
            record = RunRecord.Failure(job.Study, message, EarlierOutputs(job));
            log.Error(Failure.IsExpected(error) ? message : error.ToString());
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
        Study study = job.Study;
        Invocation invocation = job.Invocation(log);
        List<FileStamp> inputs = job.Inputs().ConvertAll(input => FileStamp.Of(input, study.Source, study.Context.Cancellation));
        CommandContext context = job.ContextFor(invocation, terminal, study.Context.Jobs);
        context.Log.Copy = study.Log.Detail;
        log.Info(context.CommandLine);

        // The memory check counts what the run before has left.
        GC.Collect();
        var naming = new BidsNaming(Path.Join(stage, job.Name), [.. job.Sources.Select(source => DatasetDescription.Uri(study, source))]);
        string? page = study.WritesReports ? Path.Join(stage, job.ReportName) : null;
        Result result = job.Command.Method.Analyse(context, invocation.Options, naming, page);
        Dictionary<string, double> measures = Measures.Of(result, Displacement(job, log));
        return new RunRecord(
            CommandContext.Version, ShellWords.Join(study.Settings), Error: null, [.. log.Warnings, .. context.Log.Warnings], inputs,
            Install(job, stage), measures);
    }

    private static double[]? Displacement(Job job, Log log)
    {
        try
        {
            return Confounds.Displacement(job.Run);
        }
        catch (DatasetException error)
        {
            // The analysis did without this table, so its fault costs only a column of the group's.
            log.Warn(error.Message);
            return null;
        }
    }

    private static Dictionary<string, long> Install(Job job, string stage)
    {
        Dictionary<string, long> earlier = EarlierOutputs(job);
        var outputs = new DirectoryInfo(stage).GetFiles()
            .OrderBy(file => file.Name, StringComparer.Ordinal)
            .ToDictionary(file => file.Name, file => file.Length);

        // While old and new files are mixed, no record may call the run finished.
        var mixed = outputs.UnionBy(earlier, output => output.Key).ToDictionary();
        RunRecord.Failure(job.Study, "stopped while its outputs were renamed.", mixed).Write(job.RecordPath);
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
