using PfmSharp.Analyses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;

namespace PfmSharp.Cli.Bids.Slurm;

/// <summary>The shape of a job array. Slurm gives all its tasks the same memory and time, so those are the largest run's.</summary>
internal sealed record ArrayPlan(int Tasks, int RunsPerTask, long Megabytes, long Minutes)
{
    /// <summary>The runtime, its compiled code and the buffers of readers and writers.</summary>
    private const double BaseBytes = 250e6;

    /// <summary>Under a memory limit the runtime gives its heap three quarters; the rest is for garbage that is not yet collected.</summary>
    private const double MemoryMargin = 1.75;

    /// <summary>A task that hits its limit loses its work, while one that ends early costs nothing; and a node may be old and its disk busy.</summary>
    private const double TimeMargin = 5;

    private const int StartMinutes = 5;
    private const double Megabyte = 1 << 20;

    public static ArrayPlan For(List<Job> jobs, int mostTasks, int cores)
    {
        Cost[] costs = [.. jobs.Select(job => CostOf(job, cores)).DefaultIfEmpty(new Cost(0, 0))];
        int runsPerTask = Math.Max(1, DivideUp(jobs.Count, mostTasks));

        // Reading and compressing do not speed up with every core.
        double seconds = runsPerTask * costs.Max(cost => cost.Seconds) / Math.Sqrt(cores);
        return new ArrayPlan(
            DivideUp(jobs.Count, runsPerTask), runsPerTask, (long)Math.Ceiling(MemoryMargin * (BaseBytes + costs.Max(cost => cost.Bytes)) / Megabyte),
            StartMinutes + (long)Math.Ceiling(TimeMargin * seconds / 60));
    }

    private static int DivideUp(int count, int size) => (int)(((long)count + size - 1) / size);

    /// <summary>A table of confounds may well be mended before the job starts, and it hardly changes the cost.</summary>
    private static Invocation InvocationOf(Job job)
    {
        try
        {
            return job.Invocation(Log.Silent);
        }
        catch (Exception error) when (Failure.IsExpected(error))
        {
            return job.InvocationWith(confounds: null);
        }
    }

    private static Cost CostOf(Job job, int cores)
    {
        try
        {
            return job.Plan(InvocationOf(job), cores);
        }
        catch (Exception error) when (Failure.IsExpected(error))
        {
            // It is submitted all the same, so that its failure is on record like any other.
            job.Study.Log.Warn($"{job.Name} is left out of the estimates: {Failure.Of(error, job.Command.Spec).Message}");
            return new Cost(0, 0);
        }
    }
}
