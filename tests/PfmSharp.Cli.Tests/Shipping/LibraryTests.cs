using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Core;
using PfmSharp.IO;

namespace PfmSharp.Cli.Tests.Shipping;

/// <summary>The public API, held to the commands' numbers bit for bit.</summary>
public sealed class LibraryTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string Input => folder["run.nii"];

    private string Mask => folder["run_mask.nii"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(PathAlgorithm.Dantzig, KnotCriterion.Bic)]
    [InlineData(PathAlgorithm.Dantzig, KnotCriterion.Aic)]
    [InlineData(PathAlgorithm.Lasso, KnotCriterion.Aic)]
    public void The_deconvolver_gives_the_main_commands_numbers(PathAlgorithm algorithm, KnotCriterion criterion)
    {
        LoadedDataset run = Simulate(scans: 60);
        Command("-algorithm", $"{algorithm}", "-criteria", $"{criterion}", "-beta", folder["beta.nii"], "-fitts", folder["fit.nii"]);

        var deconvolver = new Deconvolver { Algorithm = algorithm, Criterion = criterion, Regressors = [Regressor(60)] };
        DeconvolvedRun found = deconvolver.Deconvolve(run.Frames, ResponseKernel.Sample("GAM", 2));

        AssertSame("beta.nii", run, found.GetActivity());
        AssertSame("fit.nii", run, found.GetFit());
    }

    [Theory]
    [InlineData(35, "auto", 1000)]
    [InlineData(100, "block", 0)]
    [InlineData(400, "auto", 1000)]
    public void The_detector_gives_the_numbers_of_pfm_detect(int scans, string model, int baseline)
    {
        LoadedDataset run = Simulate(scans, "-baseline", $"{baseline}");

        // The library knows no grid, so the command gets the same series as a table.
        File.WriteAllLines(folder["table.1D"], run.Frames.Select(frame => string.Join(' ', frame)));
        InProcess.Pfm("detect", "-input", folder["table.1D"], "-TR", "2", "-LHS", folder["lhs.1D"], "-model", model, "-alpha", "0.1", "-prefix", folder["own"])
            .Succeeds();

        var detector = new EventDetector { Alpha = 0.1, Blocks = model == "block", Regressors = [Regressor(scans)] };
        DetectedRun found = detector.Detect(run.Frames, ResponseKernel.Sample("SPMG1", 2), 2);

        Assert.NotEmpty(found.Events);
        Assert.Equal(LoadedDataset.Read(folder["own_activity.1D"]).Frames, found.GetActivity());
        Assert.Equal(baseline > 0, found.ScaledToPercent);
        Assert.Equal(
            File.ReadLines(folder["own_events.tsv"]).Skip(1).Select(line => line.Split('\t')).Select(cells => $"{cells[4]} {cells[1]} {cells[5]}"),
            found.Events.Select(one => $"{one.Onset} {2 * one.Duration} {one.Series}"));
    }

    [Fact]
    public void The_commands_warnings_reach_a_program()
    {
        float[][] frames = Simulate(scans: 60).Frames;
        double[] kernel = ResponseKernel.Sample("SPMG2", 2, out IReadOnlyList<string> ofKernel);
        double[][] twice = [Regressor(60), Regressor(60)];
        Assert.Contains(Assert.Single(ofKernel)["SPMG2".Length..], InProcess.Pfm("hrf", "SPMG2", "-TR", "2").Error);
        Assert.Empty(new Deconvolver().Deconvolve(frames, ResponseKernel.Sample("GAM", 2)).Warnings);
        frames[7][1] = float.NaN;

        IReadOnlyList<string> deconvolving = new Deconvolver { Regressors = twice }.Deconvolve(frames, ResponseKernel.Sample("SPMG2", 2)).Warnings;
        IReadOnlyList<string> detecting = new EventDetector { Regressors = twice }.Detect(frames, kernel, 2).Warnings;

        Assert.Equal([ofKernel[0], "Regressors: duplicate columns share their effect: #0 and #1"], deconvolving.Take(2));
        Assert.Contains("1 series with NaN or infinity", deconvolving[^1]);
        Assert.Equal(ofKernel[0], detecting[0]);
        Assert.Contains(detecting, warning => warning.StartsWith("1 Regressors column left out", StringComparison.Ordinal));
        Assert.Contains(detecting, warning => warning.EndsWith("series skipped for NaN or infinity", StringComparison.Ordinal));
    }

    [Fact]
    public void Series_that_cannot_be_analysed_are_listed()
    {
        float[][] frames = Simulate(scans: 60).Frames;
        frames[7][1] = float.NaN;
        Array.ForEach(frames, frame => frame[3] = 5);

        Assert.Equal([1, 3], new Deconvolver().Deconvolve(frames, [0, 3, 1]).SkippedSeries);
        Assert.Equal([1, 3], new EventDetector().Detect(frames, [0, 3, 1], 2).SkippedSeries);
    }

    [Fact]
    public void Bad_arguments_are_refused()
    {
        float[][] frames = Simulate(scans: 60).Frames;
        Action[] calls =
        [
            () => new Deconvolver().Deconvolve([], [1]),
            () => new Deconvolver().Deconvolve([.. frames, [1]], [1]),
            () => new Deconvolver().Deconvolve([null, .. frames], [1]),
            () => new Deconvolver().Deconvolve(frames, []),
            () => new Deconvolver().Deconvolve(frames, [1, double.NaN]),
            () => new Deconvolver { Threads = 0 }.Deconvolve(frames, [1]),
            () => new Deconvolver { Algorithm = (PathAlgorithm)7 }.Deconvolve(frames, [1]),
            () => new Deconvolver { Regressors = [new double[59]] }.Deconvolve(frames, [1]),
            () => new Deconvolver { Regressors = [[1, 2]] }.Deconvolve(frames[..2], [1]),
            () => new EventDetector().Detect(frames[..8], [1], 2),
            () => new EventDetector().Detect(frames, [.. new double[60], 1], 2),
            () => new EventDetector().Detect(frames, [1], 0),
            () => new EventDetector { Alpha = double.NaN }.Detect(frames, [1], 2),
        ];

        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
        Assert.Throws<FormatException>(() => ResponseKernel.Sample("GAMMA(", 2));
        Assert.Throws<OperationCanceledException>(() => new Deconvolver().Deconvolve(frames, [1], new CancellationToken(canceled: true)));
    }

    [Fact]
    public void A_refused_read_or_write_names_the_file_and_leaves_nothing()
    {
        LoadedDataset run = Simulate(scans: 60);
        run.Write(folder["map.nii"], run.Frames[..1]);
        string[] before = folder.Names();

        Assert.Contains("absent.nii", Assert.Throws<IOException>(() => LoadedDataset.Read(folder["absent.nii"])).Message);
        Assert.Contains("choose one", Assert.Throws<IOException>(() => LoadedDataset.Read(Input, mask: Input)).Message);
        Assert.Contains("already exists", Assert.Throws<IOException>(() => run.Write(folder["map.nii"], run.Frames)).Message);
        Assert.Contains("would replace", Assert.Throws<IOException>(() => run.Write(Input, run.Frames, overwrite: true)).Message);
        Assert.Throws<ArgumentException>(() => run.Write(folder["short.nii"], [[1]]));
        run.Frames[3][0] = float.NaN;
        Assert.Throws<ArgumentException>(() => run.Write(folder["nan.nii"], run.Frames));
        Assert.Equal(before, folder.Names());
    }

    [Fact]
    public void A_sidecars_TR_wins_with_a_warning()
    {
        Assert.Empty(Simulate(scans: 60).Warnings);
        File.WriteAllText(folder["run.json"], """{"RepetitionTime": 1.5}""");

        var run = LoadedDataset.Read(Input);

        Assert.Equal(1.5, run.Tr);
        Assert.Contains("its header has a TR of 2 s", Assert.Single(run.Warnings));
    }

    [Fact]
    public void The_sample_program_runs()
    {
        Simulate(scans: 60);

        Outcome outcome = Shell.Run(folder.Path, "dotnet", Path.Join(AppContext.BaseDirectory, "FindEvents.dll"), Input, Mask, "sample").Succeeds();

        Assert.Matches(@"^(voxel \d+ at \d+ s: \d+\.\d %, t = \d+\.\d\r?\n){3}$", outcome.Out);
        Assert.All(["sample_beta.nii.gz", "sample_activity.nii.gz"], name => Assert.Equal(60, Volumes.Read(folder[name]).Length));
    }

    private static double[] Regressor(int scans) => [.. Enumerable.Range(0, scans).Select(scan => (double)(scan * scan % 7))];

    private LoadedDataset Simulate(int scans, params string[] options)
    {
        InProcess.Pfm(["simulate", "-prefix", Input, "-size", "8", "8", "5", "-scans", $"{scans}", "-regions", "2", "-amplitude", "6", .. options]).Succeeds();
        File.WriteAllLines(folder["lhs.1D"], Regressor(scans).Select(value => $"{value}"));
        return LoadedDataset.Read(Input, Mask);
    }

    private void Command(params string[] words) => InProcess.Pfm([.. words, "-input", Input, "-mask", Mask, "-LHS", folder["lhs.1D"]]).Succeeds();

    private void AssertSame(string commandOutput, LoadedDataset run, float[][] frames)
    {
        Assert.Contains(frames, frame => frame.Any(value => value != 0));
        Assert.Equal(Volumes.Read(folder[commandOutput]), Volumes.Read(run.Write(folder["library.nii"], frames, overwrite: true)));
    }
}
