using PfmSharp.IO;

namespace PfmSharp.Cli.Tests.Simulate;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_sample_is_what_its_stated_command_makes()
    {
        const string Command = "    pfm simulate ";
        string samples = Path.Combine(Repository.Root, "samples");
        string line = File.ReadLines(Path.Combine(samples, "README.md")).First(line => line.StartsWith(Command, StringComparison.Ordinal));
        Run(line[Command.Length..]).Succeeds();
        Assert.Equal(["run.nii.gz", "run_mask.nii.gz", "run_truth.nii.gz"], folder.Names());
        Assert.All(folder.Names(), name =>
        {
            var (stored, made) = (Open(Path.Combine(samples, name)), Open(folder[name]));
            Assert.Equal((stored.Space.Describe(), stored.Header.Tr), (made.Space.Describe(), made.Header.Tr));
            Assert.True(Values(stored).SequenceEqual(Values(made)));
        });
    }

    [Fact]
    public void A_kernel_from_a_file_shapes_the_run()
    {
        File.WriteAllText(folder["delay.1D"], "0\n0\n5\n");
        Run("-prefix sim+orig -size 1 1 1 -scans 40 -TR 0.5 -hrf delay.1D -model block -duration 3 -nevents 2 -noise 0 -baseline 0").Succeeds();
        var run = Open(folder["sim+orig"]);
        float[] truth = Values(Open(folder["sim_truth+orig"]));
        Assert.Equal(0.5, run.Header.Tr);
        Assert.Equal(6, truth.Count(value => value > 0));
        Assert.Equal([0, 0, .. truth[..^2]], Values(run));
    }

    [Fact]
    public void The_noise_has_the_size_and_the_correlation_that_were_asked_for()
    {
        Run("-prefix sim.nii -size 1 1 1 -scans 8000 -regions 0 -baseline 0 -noise 2 -ar 0.6").Succeeds();
        float[] noise = Values(Open(folder["sim.nii"]));

        double variance = noise.Average(value => value * value);
        Assert.Equal(2, Math.Sqrt(variance), 0.1);
        Assert.Equal(0.6, noise.Zip(noise[1..], (a, b) => a * b).Average() / variance, 0.04);
    }

    [Theory]
    [InlineData("-scans 20", 2, "-prefix")]
    [InlineData("-prefix a.nii -duration 3", 2, "-model block")]
    [InlineData("-prefix a.nii -nevents 100", 2, "would fit")]
    [InlineData("-prefix a.nii -regions 0 -amplitude 2", 2, "no effect")]
    [InlineData("-prefix a.nii -ar 1", 2, "-ar")]
    [InlineData("-prefix a.nii -size 9000 9000 9000", 2, "at most")]
    [InlineData("-prefix a.nii -size 600 600 600 -scans 100000", 1, "memory")]
    [InlineData("-prefix a.nii -size 3 3 3 -datum short -baseline 40000", 2, "-baseline")]
    [InlineData("-prefix a.nii -hrf BLOCK", 2, "duration")]
    [InlineData("-prefix a.nii -hrf absent.1D", 1, "absent.1D")]
    public void A_bad_request_leaves_no_file(string words, int exitCode, string reason)
    {
        Run(words).Fails(exitCode, reason);
        Assert.Empty(folder.Names());
    }

    private static Dataset Open(string name) => Dataset.Open(name, TestContext.Current.CancellationToken);

    private static float[] Values(Dataset dataset) => [.. dataset.Load(null, new Workers(1, default)).SelectMany(frame => frame)];

    private Outcome Run(string words) => PfmProcess.Run(folder.Path, ["simulate", .. words.Split(' ')]);
}
