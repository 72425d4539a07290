using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>Refuses options that suit no kind of run in the study, before hundreds of runs fail on them.</summary>
internal static class OptionCheck
{
    public static void Require(IEnumerable<Job> jobs)
    {
        string?[] faults = [.. jobs.Where(job => job.Command.HasOptions).DistinctBy(job => (job.Run.IsVolume, job.Run.Images.Length)).Select(Fault)];
        if (faults.Length > 0 && !faults.Contains(null))
        {
            throw new UsageException($"{BidsFlags.Command}: {faults[0]}");
        }
    }

    private static string? Fault(Job job)
    {
        try
        {
            // First without any file, so that a fault of this run's own cannot hide one of the options.
            job.InvocationWith(job.Study.Confounds.IsNone ? null : "confounds.tsv");
            job.Plan(job.Invocation(Log.Silent));
        }
        catch (UsageException error)
        {
            return Failure.Of(error, job.Command.Spec).Message;
        }
        catch (Exception error) when (error is RunException or DatasetException)
        {
            // That is reported when the run's turn comes.
        }

        return null;
    }
}
