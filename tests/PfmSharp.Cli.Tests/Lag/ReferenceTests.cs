using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>Against rapidtide 3.2.0's stored maps, and on real runs. The figures that they print are those of docs/lag.md.</summary>
public sealed class ReferenceTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a")]
    [InlineData("b")]
    public void The_defaults_give_rapidtides_maps(string phantom)
    {
        LagRun ours = Lag($"lag/{phantom}_bold.nii.gz");
        float[] fitted = ours.Map("corrfit_mask");
        Assert.Equal(Stored(phantom, "desc-corrfit_mask"), fitted);
        foreach ((string name, double limit) in new[] { ("maxtime", 0.001), ("maxtimerefined", 0.02), ("maxcorr", 0.001), ("lfofilterR2", 0.001) })
        {
            float[] differences = [.. ours.Map($"{name}_map").Zip(Stored(phantom, $"desc-{name}_map"), (a, b) => Math.Abs(a - b))
                .Where((_, voxel) => fitted[voxel] > 0).Order()];
            output.WriteLine($"{name}: 99 % within {differences[differences.Length * 99 / 100]:G2}");
            Assert.InRange(differences[differences.Length * 99 / 100], 0, limit);
        }
    }

    [Theory]
    [InlineData("a")]
    [InlineData("b")]
    public void Sharp_has_under_half_of_rapidtides_error(string phantom)
    {
        LagRun ours = Lag($"lag/{phantom}_bold.nii.gz", "--sharp");
        float[] fitted = ours.Map("corrfit_mask");
        double Error(float[] delays)
        {
            float[] errors = [.. delays.Zip(Stored(phantom, "truth-delay"), (a, b) => a - b).Where((_, voxel) => fitted[voxel] > 0).Order()];
            return Math.Sqrt(errors.Average(error => Math.Pow(error - errors[errors.Length / 2], 2)));
        }

        (double sharp, double theirs) = (Error(ours.Map("maxtimerefined_map")), Error(Stored(phantom, "desc-maxtimerefined_map")));
        output.WriteLine($"RMS error {sharp:0.000} s against {theirs:0.000} s");
        Assert.Equal(Stored(phantom, "desc-corrfit_mask"), fitted);
        Assert.InRange(sharp, 0, theirs / 2);
    }

    [Theory]
    [InlineData("real/localizer_bold.nii.gz", "")]
    [InlineData("real/rest_rois.1D", "-TR 1.89")]
    [InlineData("formats/same/nibabel.dtseries.nii", "")]
    [InlineData("formats/real/nitime_fmri1+orig", "--searchrange -10 10 --nothresh")]
    public void Cleaning_lowers_the_variance_in_the_band(string input, string options)
    {
        LagRun run = Lag(input, options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        double change = run.Sidecar("lfofilterInbandVarianceChange_map").GetProperty("fit_median").GetDouble();
        output.WriteLine($"median change {change:0.0} %");
        Assert.InRange(change, -100, -1);
        Assert.Equal(IO.Dataset.Open(Repository.Reference(input)).FrameCount, IO.Dataset.Open(run.PathOf("lfofilterCleaned_bold")).FrameCount);
    }

    [Theory]
    [InlineData("localizer_bold", "localizer_mask", 78)]
    [InlineData("haxby_slice_bold", "haxby_slice_mask", 121)]
    [InlineData("haxby_slice_bold", "haxby_slice_mask", 726)]
    public void Sharp_errors_cover_the_difference_between_two_parts_of_a_run(string run, string mask, int frames)
    {
        (float[] Delays, float[] Errors, float[] Good) Part(int first)
        {
            string[] range = ["--timerange", $"{first}", $"{first + frames - 1}"];
            LagRun part = Lag($"real/{run}.nii.gz", ["-mask", Repository.Reference($"real/{mask}.nii.gz"), "--sharp", "-overwrite", .. range]);
            return (part.Map("maxtimerefined_map"), part.Map("maxtimerefinedstderr_map"), part.Map("corrfit_mask"));
        }

        var (one, other) = (Part(0), Part(frames));
        int[] voxels = [.. Enumerable.Range(0, one.Good.Length).Where(voxel => one.Good[voxel] * other.Good[voxel] > 0)];
        float shift = voxels.Select(voxel => one.Delays[voxel] - other.Delays[voxel]).Order().ElementAt(voxels.Length / 2);
        double[] scores =
        [
            .. voxels.Select(voxel => Math.Abs(one.Delays[voxel] - other.Delays[voxel] - shift) / double.Hypot(one.Errors[voxel], other.Errors[voxel])).Order(),
        ];
        double beyond = scores.Average(score => score > 1.96 ? 1.0 : 0);
        output.WriteLine($"beyond 1.96 errors: {beyond:P1}; the median is {scores[scores.Length / 2]:0.00} errors");

        Assert.InRange(beyond, 0, 0.12);
        Assert.InRange(scores[scores.Length / 2], 0.3, 1);
    }

    [Fact]
    public void An_automatic_mask_that_misses_much_of_the_head_is_warned_of()
    {
        Assert.Contains("warning: the automatic mask leaves out", Lag("real/localizer_bold.nii.gz", "--passes", "1").Outcome.Error);
        Assert.DoesNotContain("warning", Lag("lag/a_bold.nii.gz", "--passes", "1", "-overwrite").Outcome.Succeeds().Error);
    }

    private static float[] Stored(string phantom, string name) => Volumes.Read(Repository.Reference($"lag/{phantom}_{name}.nii.gz"))[0];

    private LagRun Lag(string input, params string[] options) =>
        new(folder["x"], InProcess.Pfm(["lag", Repository.Reference(input), folder["x"], "--numnull", "0", "--outputlevel", "less", .. options]));
}
