using System.Diagnostics;
using PfmSharp.Cli.Bids.Slurm;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>Does, lists or submits the runs that are not finished.</summary>
internal static class ParticipantLevel
{
    public static int Run(Study study, SlurmRequest? slurm)
    {
        List<(Job Job, string? Reason)> all = study.Jobs(study.Command).ConvertAll(job => (job, study.Context.Overwrite ? "to be overwritten" : job.Outstanding()));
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
        return RunAll(study, open, skipped: all.Count - open.Count);
    }

    private static int RunAll(Study study, List<Job> jobs, int skipped)
    {
        var failed = new List<string>();
        foreach ((int index, Job job) in jobs.Index())
        {
            long started = Stopwatch.GetTimestamp();
            string place = $"[{index + 1}/{jobs.Count}] {job.Name}";
            RunRecord record = JobRunner.Run(job);
            record.Warnings.ForEach(warning => study.Log.Warn($"{job.Name}: {warning}"));
            if (record.Error is null)
            {
                study.Log.Info($"{place}: done in {Stopwatch.GetElapsedTime(started).TotalSeconds:0.0} s");
            }
            else
            {
                study.Log.Warn($"{place} failed: {record.Error}");
                failed.Add(job.Name);
            }
        }

        string summary = $"{Words.Count(jobs.Count - failed.Count, "run")} done, {skipped:N0} skipped, {failed.Count:N0} failed";
        if (failed.Count > 0)
        {
            throw new RunException($"{summary}: {string.Join(", ", failed)}. The logs are in {study.Logs}.");
        }

        study.Log.Info($"{summary}; {study.Log.Elapsed.TotalSeconds:0.0} s");
        return ExitCode.Done;
    }

    /// <summary>Prints one line of a dry run. False if the run is bound to fail.</summary>
    private static bool List(Job job, string? reason)
    {
        (string state, string detail) = ("skip", "finished");
        try
        {
            if (reason is not null)
            {
                Invocation invocation = job.Invocation(Log.Silent);
                job.Plan(invocation);
                (state, detail) = ("run", $"{reason}\tpfm {ShellWords.Join(invocation.Words)}");
            }
        }
        catch (Exception error) when (Failure.IsExpected(error))
        {
            (state, detail) = ("fail", Failure.Of(error, job.Command.Spec).Message);
        }

        job.Study.Context.Out.WriteLine(string.Join('\t', $"{state}\t{job.Name}\t{detail}".Split('\t').Select(InertText.OneLine)));
        return state != "fail";
    }
}
