using System.Diagnostics;
using PfmSharp.Cli.Tests.Report;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>Real processes under limits, with a broken log, or beside the files of others.</summary>
public sealed class SurvivalTests : IDisposable
{
    private const string Fit = "-input run.nii -mask run_mask.nii -overwrite -beta b.nii";

    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Theory]
    [InlineData("2>/dev/full")]
    [InlineData("2>&-")]
    public void A_log_that_cannot_be_written_costs_no_result(string redirection)
    {
        Bash($"pfm {Fit} {redirection}").Succeeds();

        Assert.Contains(work.Read("b.nii"), frame => frame.Any(value => value != 0));
    }

    [Theory]
    [InlineData("ulimit -c 0 -v 2000000;")]
    [InlineData("DOTNET_GCHeapHardLimit=0x4000000")]
    public void Under_a_limit_a_small_run_ends_well_and_a_large_one_is_refused(string limit)
    {
        // 840 MB of zeros, which take no room on disk.
        byte[] header = File.ReadAllBytes(work["run.nii"]);
        int start = (int)BitConverter.ToSingle(header, 108);
        Buffer.BlockCopy(new short[] { 128, 128, 64, 200 }, 0, header, 42, 8);
        using (FileStream large = File.Create(work["large.nii"]))
        {
            large.Write(header, 0, start);
            large.SetLength(start + (4L * 128 * 128 * 64 * 200));
        }

        Bash($"{limit} pfm {Fit}").Succeeds();
        Bash($"{limit} pfm detect -input large.nii -prefix d").Fails(1, "large.nii", "memory");
    }

    [Fact]
    public void A_signal_ends_a_command_that_waits_on_a_pipe()
    {
        // The writer's end opens once pfm reads, and stays open until pfm has ended.
        Outcome outcome = Bash($"mkfifo pipe.1D; pfm {Fit} -LHS pipe.1D & exec 3>pipe.1D; kill -TERM $!; timeout 60 tail --pid=$! -f /dev/null && wait $!");

        outcome.Fails(130, "interrupted");
        Assert.DoesNotContain(work.Names(), name => name.StartsWith('.') || name == "b.nii");
    }

    [Fact]
    public void The_temporary_files_of_a_dead_process_are_cleared_and_no_others()
    {
        using var ended = Process.Start(PfmProcess.StartInfo(work.Path, "-version"));
        ended.WaitForExit();
        string machine = Leftovers.NewOwner().Split('-')[0];
        string[] Put(string owner) => [Create(Leftovers.LockName(work.Path, owner)), Create(Leftovers.FileName(work.Path, owner, 1))];
        string[] dead = Put($"{machine}-{ended.Id:x}-1"), stale = Put("elsewhere-1-1");
        string[] running = Put($"{machine}-{Environment.ProcessId:x}-2"), recent = Put("elsewhere-1-2"), inContainer = Put($"{machine}-{ended.Id:x}-3");
        Array.ForEach(stale, path => File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddDays(-2)));
        using var held = new FileStream(inContainer[0], FileMode.Open, FileAccess.Write, FileShare.None);

        work.PfmHere(Fit).Succeeds();

        Assert.DoesNotContain([.. dead, .. stale], File.Exists);
        Assert.All([.. running, .. recent, .. inContainer], path => Assert.True(File.Exists(path), path));
    }

    private static string Create(string path)
    {
        File.WriteAllText(path, "");
        return path;
    }

    private Outcome Bash(string line)
    {
        Shell.Require("bash", "prlimit");
        return Shell.Run(work.Path, "bash", "-c", line);
    }
}
