using PfmSharp.Cli.Bids.Analyses;
using PfmSharp.IO;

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
        (double Bytes, double Seconds)[] costs = [.. jobs.Select(Cost).DefaultIfEmpty()];
        int runsPerTask = Math.Max(1, DivideUp(jobs.Count, mostTasks));

        // Reading and compressing do not speed up with every core.
        double seconds = runsPerTask * costs.Max(cost => cost.Seconds) / Math.Sqrt(cores);
        return new ArrayPlan(
            DivideUp(jobs.Count, runsPerTask), runsPerTask, (long)Math.Ceiling(MemoryMargin * (BaseBytes + costs.Max(cost => cost.Bytes)) / Megabyte),
            StartMinutes + (long)Math.Ceiling(TimeMargin * seconds / 60));
    }

    private static int DivideUp(int count, int size) => (int)(((long)count + size - 1) / size);

    private static (double Bytes, double Seconds) Cost(Job job)
    {
        try
        {
            Datasets.Run run = job.Analysis.OpenInput(job);
            return job.Analysis.Cost(new RunSize(run.Space.Count, run.Count, run.FrameCount, job.Run.Images.Length));
        }
        catch (DatasetException error)
        {
            // It is submitted all the same, so that its failure is on record like any other.
            job.Study.Log.Warn($"{job.Name} is left out of the estimates: {error.Message}");
            return default;
        }
    }
}
