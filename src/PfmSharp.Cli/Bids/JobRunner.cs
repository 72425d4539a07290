using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.Bids.Group;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Report;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

internal enum JobState
{
    Done,
    Failed,
    Busy,
    DoneByAnother,
}

/// <summary>
/// Runs one job in this process. Its files are written to a hidden folder, and move to the run's own when all are there. So a failure leaves
/// the earlier results alone, and whatever a killed run left is found and removed by the next.
/// </summary>
internal static class JobRunner
{
    /// <summary>Throws only when interrupted; any other failure is in the record. There is none where this process did nothing.</summary>
    public static (JobState State, RunRecord? Record) Run(Job job)
    {
        try
        {
            using FileStream? logFile = JobLock.Take(job);
            if (logFile is null || job.Outstanding() is null)
            {
                return (logFile is null ? JobState.Busy : JobState.DoneByAnother, null);
            }

            // Never disposed: it holds nothing unwritten, and on a full disk closing it would fail too.
            logFile.SetLength(0);
            var lines = new StreamWriter(logFile) { AutoFlush = true, NewLine = "\n" };
            RunRecord record = Run(job, new Terminal(lines, lines, Interactive: false));
            return (record.Error is null ? JobState.Done : JobState.Failed, record);
        }
        catch (Exception error) when (error is DatasetException || FileErrors.IsSystemFailure(error))
        {
            return (JobState.Failed, RunRecord.Failure(job.Study, error.Message, []));
        }
    }

    /// <summary>Removes what killed processes left of records, and of runs that need no more work.</summary>
    public static void ClearLeftovers(Study study, IEnumerable<Job> finished)
    {
        Leftovers.Clear(study.Logs);
        foreach (Job job in finished.Where(job => Directory.Exists(job.Stage)))
        {
            TemporaryFiles.Quietly(() =>
            {
                using FileStream? held = JobLock.Take(job);
                if (held is not null)
                {
                    Directory.Delete(job.Stage, recursive: true);
                }
            });
        }
    }

    private static RunRecord Run(Job job, Terminal terminal)
    {
        using var temporary = new TemporaryFiles();
        temporary.Adopt(job.Stage);
        var log = new Log(terminal, verbosity: 1, job.Command.Spec.FlagName);
        RunRecord record;
        try
        {
            Remove(job.Stage);
            Directory.CreateDirectory(job.Stage);
            record = Analyse(job, job.Stage, terminal, log);
        }
        catch (Exception error) when (error.GetBaseException() is not OperationCanceledException)
        {
            string message = Failure.Of(error, job.Command.Spec).Message;
            record = RunRecord.Failure(job.Study, message, EarlierOutputs(job));
            log.Error(Failure.IsExpected(error) ? message : error.ToString());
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
        var link = new StudyLink(IndexPage.AddressFrom(study, job.Folder), log.Warnings, job.Run.Confounds);
        Result result = job.Command.Method.Analyse(context, invocation.Options, naming, page, link);
        Dictionary<string, double> measures = Measures.Of(result, invocation.Displacement, invocation.LeftOut);
        return new RunRecord(
            CommandContext.Version, ShellWords.Join(study.Settings), Error: null, [.. log.Warnings, .. context.Log.Warnings], inputs,
            Install(job, stage), measures);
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

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
