using System.Diagnostics;
using PfmSharp.Cli.Bids.Slurm;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>Does, lists or submits the runs that are not finished.</summary>
internal static class ParticipantLevel
{
    private const string Busy = "another process is working on it";

    public static int Run(Study study, SlurmRequest? slurm)
    {
        List<(Job Job, string? Reason)> all = study.Jobs(study.Command).ConvertAll(job => (job, job.Outstanding()));
        List<Job> open = [.. all.Where(item => item.Reason is not null).Select(item => item.Job)];
        OptionCheck.Require(open);
        study.Log.Info($"{Words.Count(all.Count, "run")} found: {open.Count:N0} to do, {all.Count - open.Count:N0} finished");
        if (study.Arguments.Has(BidsFlags.DryRun))
        {
            int faulty = all.Count(item => !List(item.Job, item.Reason));
            slurm?.Describe(study, open);
            return faulty == 0 ? ExitCode.Done : throw new RunException($"{Words.Count(faulty, "run")} would fail.");
        }

        if (slurm is not null)
        {
            slurm.Submit(study, open);
            return ExitCode.Done;
        }

        DatasetDescription.Write(study);
        JobRunner.ClearLeftovers(study, all.Where(item => item.Reason is null).Select(item => item.Job));
        return RunAll(study, open, skipped: all.Count - open.Count);
    }

    private static int RunAll(Study study, List<Job> jobs, int skipped)
    {
        var outcomes = jobs.Index().ToLookup(item => RunOne(item.Item, $"[{item.Index + 1}/{jobs.Count}]"), item => item.Item.Name);
        string[] failed = [.. outcomes[JobState.Failed]];
        string summary = $"{Words.Count(outcomes[JobState.Done].Count(), "run")} done, {skipped + outcomes[JobState.DoneByAnother].Count():N0} skipped, "
            + (outcomes.Contains(JobState.Busy) ? $"{outcomes[JobState.Busy].Count():N0} busy, " : "")
            + $"{failed.Length:N0} failed";
        if (failed.Length > 0)
        {
            throw new RunException($"{summary}: {string.Join(", ", failed)}. The logs are in {study.Logs}.");
        }

        study.Log.Info($"{summary}; {study.Log.Elapsed.TotalSeconds:0.0} s");
        return ExitCode.Done;
    }

    private static JobState RunOne(Job job, string place)
    {
        Log log = job.Study.Log;
        long started = Stopwatch.GetTimestamp();
        (JobState state, RunRecord? record) = JobRunner.Run(job);
        record?.Warnings.ForEach(warning => log.Warn($"{job.Name}: {warning}"));
        switch (state)
        {
            case JobState.Done:
                log.Info($"{place} {job.Name}: done in {Stopwatch.GetElapsedTime(started).TotalSeconds:0.0} s");
                break;
            case JobState.DoneByAnother:
                log.Info($"{place} {job.Name}: another process has finished it meanwhile");
                break;
            case JobState.Busy:
                log.Warn($"{place} {job.Name} is busy: {Busy}");
                break;
            default:
                log.Warn($"{place} {job.Name} failed: {record?.Error}");
                break;
        }

        return state;
    }

    /// <summary>Prints one line of a dry run. False if the run is bound to fail.</summary>
    private static bool List(Job job, string? reason)
    {
        string[] cells = reason is null ? ["skip", "finished"] : Forecast(job, reason);
        job.Study.Context.Out.WriteLine(string.Join('\t', cells[..1].Append(job.Name).Concat(cells[1..]).Select(InertText.OneLine)));
        return cells[0] != "fail";
    }

    private static string[] Forecast(Job job, string reason)
    {
        if (JobLock.IsHeld(job))
        {
            return ["busy", Busy];
        }

        try
        {
            Invocation invocation = job.Invocation(Log.Silent);
            job.Plan(invocation);
            return ["run", reason, $"pfm {ShellWords.Join(invocation.Words)}"];
        }
        catch (Exception error) when (Failure.IsExpected(error))
        {
            return ["fail", Failure.Of(error, job.Command.Spec).Message];
        }
    }
}
