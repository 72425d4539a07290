using System.Diagnostics;
using System.Runtime.InteropServices;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>Real processes that are stopped, or run out of disk, while they write.</summary>
public sealed class InterruptionTests : IDisposable
{
    private const int Terminate = 15, FileTooLarge = 25;

    private readonly TempFolder inputs = new();
    private readonly TempFolder outputs = new();

    /// <summary>One voxel in a large grid: the fit takes no time, and the text of the second output takes seconds.</summary>
    public InterruptionTests()
    {
        using var files = new OutputSet(false, new Provenance("1", "test"), CancellationToken.None);
        var template = new OutputTemplate(new VolumeSpace(128, 128, 64, Affine.Diagonal(1, 1, 1)), [5], 2);
        files.PlanDataset(inputs["run.nii"], template, true).Write(new OutputContent(100, (t, values) => values[0] = t * t % 7), Workers.Single);
        files.PlanDataset(inputs["mask.nii"], template, false).Write(OutputContent.Map("mask", [1]), Workers.Single);
        files.Commit();
    }

    private string[] Words => ["-input", inputs["run.nii"], "-mask", inputs["mask.nii"], "-overwrite", "-beta", "old.nii", "-fitts", "fitts.1D"];

    public void Dispose()
    {
        inputs.Dispose();
        outputs.Dispose();
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 130)]
    [InlineData("KILL", 137)]
    public async Task A_signal_in_mid_write_leaves_the_old_result_and_no_new_name(string signal, int exitCode)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill.");
        var cancellation = TestContext.Current.CancellationToken;
        File.WriteAllText(outputs["old.nii"], "old");
        using var process = Process.Start(PfmProcess.StartInfo(outputs.Path, Words));

        // The old result, the lock and two temporary files: the first output is complete, and the second begun.
        while (outputs.Names().Length < 4 && !process.HasExited)
        {
            await Task.Delay(5, cancellation);
        }

        bool ignored = signal == "INT" && IgnoresInterrupts();
        using var kill = Process.Start("sh", ["-c", $"kill -{(ignored ? "KILL" : signal)} {process.Id}"]);
        await process.WaitForExitAsync(cancellation);
        Assert.SkipWhen(ignored, "The tests run in the background of a shell, where SIGINT is ignored.");

        Assert.Equal(exitCode, process.ExitCode);
        Assert.Equal(["old.nii"], outputs.Names().Where(name => signal != "KILL" || !name.EndsWith(".tmp", StringComparison.Ordinal)));
        Assert.Equal("old", File.ReadAllText(outputs["old.nii"]));
    }

    [Theory]
    [InlineData(Terminate, 130)]
    [InlineData(FileTooLarge, 0)]
    public void Signals_that_arrive_while_the_process_ends_do_not_change_its_exit_code(int signal, int exitCode)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill.");

        // The run that is left to finish is spared the slow output.
        string[] words = signal == Terminate ? Words : Words[..^2];
        using var process = Process.Start(PfmProcess.StartInfo(outputs.Path, words));

        // Once it has spoken, its handlers are in place.
        process.StandardError.ReadLine();
        while (!process.HasExited)
        {
            _ = Kill(process.Id, signal);

            // About 0.2 ms. The shortest sleep is longer than the process takes to end.
            Thread.SpinWait(5000);
        }

        Assert.Equal(exitCode, process.ExitCode);
    }

    [Fact]
    public void A_full_disk_gives_one_message_and_leaves_the_old_result_alone()
    {
        const string Mount = "mount -t tmpfs -o size=12m none . && cd \"$PWD\"";
        Outcome Isolated(string script, params string[] words)
        {
            var start = PfmProcess.StartInfo(outputs.Path, ["-c", "exec unshare --map-root-user --mount sh -c \"$@\"", "sh", script, .. words]);
            start.FileName = "sh";
            return PfmProcess.Run(start);
        }

        Assert.SkipUnless(OperatingSystem.IsLinux() && Isolated(Mount).ExitCode == 0, "A small private disk cannot be mounted here.");
        var outcome = Isolated(Mount + " && echo old >old.nii; \"$0\" \"$@\"; code=$?; ls -A; cat old.nii; exit $code", [PfmProcess.Executable, .. Words]);

        outcome.Fails(1, "fitts.1D", "No space left");
        Assert.Equal("old.nii\nold\n", outcome.Out);
    }

    [Fact]
    public void A_limit_on_file_size_gives_one_message_and_leaves_nothing()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The limit is set with ulimit.");
        var start = PfmProcess.StartInfo(outputs.Path, ["-c", "ulimit -f 100000; exec \"$0\" \"$@\"", PfmProcess.Executable, .. Words]);
        start.FileName = "sh";

        PfmProcess.Run(start).Fails(1, "old.nii", "too large");
        Assert.Empty(outputs.Names());
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    /// <summary>Children inherit it, and then no program can be interrupted.</summary>
    private static bool IgnoresInterrupts()
    {
        using var probe = Process.Start("sh", ["-c", "kill -INT $$; exit 0"]);
        probe.WaitForExit();
        return probe.ExitCode == 0;
    }
}
