namespace PfmSharp.Cli.Tests.Lag;

/// <summary>Each mask and each limit selects exactly the voxels that it should. The label of a voxel in labels.nii is its x.</summary>
public sealed class MaskOptionTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const string Noisy = "@noisy.nii --spatialfilt 0";

    /// <summary>FreeSurfer's labels at the edges of the named sets and beside them.</summary>
    private static readonly int[] Labels =
    [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 13, 14, 15, 16, 17, 20, 21, 24, 25, 26, 28, 29, 31, 41, 42, 43, 44, 45, 46, 47, 56, 57, 58, 60, 61, 63,
        72, 95, 96, 97, 98, 177, 219, 999, 1000, 1035, 1036, 2000, 2035, 2036, 3000, 3035, 3036, 4000, 4035, 4036, 5001, 5002, 5003,
    ];

    [Theory]
    [InlineData("APARC_SUBCORTGRAY", new[] { 8, 13, 17, 20, 26, 28, 47, 56, 58, 60, 96, 97 })]
    [InlineData("APARC_CORTGRAY", new[] { 1000, 1035, 2000, 2035 })]
    [InlineData("APARC_GRAY", new[] { 8, 13, 17, 20, 26, 28, 47, 56, 58, 60, 96, 97, 1000, 1035, 2000, 2035 })]
    [InlineData("APARC_WHITE", new[] { 2, 7, 41, 46, 177, 219, 3000, 3035, 4000, 4035, 5001, 5002 })]
    [InlineData("APARC_CSF", new[] { 4, 5, 14, 15, 24, 31, 43, 44, 63, 72 })]
    [InlineData("16,APARC_CORTGRAY,1-3", new[] { 1, 2, 3, 16, 1000, 1035, 2000, 2035 })]
    public void A_named_set_selects_its_labels(string set, int[] labels)
    {
        static int Label(int voxel) => Labels[voxel % Labels.Length];
        study.SaveMap("aparc.nii", voxel => Label(voxel));

        AssertMask(voxel => labels.Contains(Label(voxel)), study.Lag($"--corrmask @aparc.nii:{set} --passes 1").Map("processed_mask"));
    }

    [Theory]
    [InlineData("--brainmask @labels.nii:2-5", "processed", "2345")]
    [InlineData("--brainmask @labels.nii:2-5", "initregressor", "2345")]
    [InlineData("--brainmask @labels.nii:2-5 --corrmask @labels.nii:1,4", "processed", "14")]
    [InlineData("--nothresh", "processed", "01234567")]
    [InlineData("--graymattermask @labels.nii:6", "initregressor", "6")]
    [InlineData("--graymattermask @labels.nii:6 --globalmeaninclude @labels.nii:3", "initregressor", "3")]
    [InlineData("--globalmeanexclude @labels.nii:3", "initregressor", "0124567")]
    [InlineData("--refineinclude @labels.nii:2-4 --lagminthresh 0 --lagmaxthresh 9", "refine", "234")]
    [InlineData("--refineexclude @labels.nii:2-4 --lagminthresh 0 --lagmaxthresh 9", "refine", "01567")]
    public void A_mask_governs_its_step(string options, string mask, string labels) =>
        AssertMask(voxel => labels.Contains($"{LagStudy.Grid.Position(voxel).X}"), study.Lag(options).Map(mask + "_mask"));

    [Fact]
    public void Without_a_baseline_the_head_is_where_series_vary()
    {
        bool[] head = new LagPhantom(study.Phantom.Plan with { Grid = new(12, 12, 10, 3, 3, 3), HasAir = true }).Head;

        float[] found = study.Lag("@head.nii --dataiszeromean --passes 1").Map("processed_mask");

        Assert.All(head.Zip(found).Where(voxel => voxel.First), voxel => Assert.Equal(1, voxel.Second));
        Assert.InRange(head.Zip(found).Where(voxel => !voxel.First).Average(voxel => voxel.Second), 0, 0.8);
    }

    [Theory]
    [InlineData("--whitemattermask @labels.nii:2", 2)]
    [InlineData("--csfmask @labels.nii:7", 7)]
    public void A_tissues_series_is_its_mean(string option, int label)
    {
        int[] region = [.. Enumerable.Range(0, LagStudy.Grid.Count).Where(voxel => LagStudy.Grid.Position(voxel).X == label)];
        IEnumerable<float> means = study.Phantom.Frames().Select(frame => region.Average(voxel => frame[voxel]));

        Assert.Equal(means, study.Lag(option).Map("regionalprefilter_timeseries"), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Theory]
    [InlineData("--lagminthresh 1", 1, 3, 0, 0.3, 100)]
    [InlineData("--lagmaxthresh 1", 0.25, 1, 0, 0.3, 100)]
    [InlineData("--refineupperlag", 0.25, 3, 1, 0.3, 100)]
    [InlineData("--refinelowerlag", 0.25, 3, -1, 0.3, 100)]
    [InlineData("--ampthresh 0.4", 0.25, 3, 0, 0.4, 100)]
    [InlineData("--sigmathresh 2.2", 0.25, 3, 0, 0.3, 2.2)]
    public void A_limit_admits_to_the_new_probe(string option, double shortest, double longest, int side, double least, double widest)
    {
        LagRun first = study.Lag(Noisy + " --passes 1");
        (float[] delays, float[] heights, float[] widths) = (first.Map("maxtime_map"), first.Map("maxcorr_map"), first.Map("maxwidth_map"));
        bool Admitted(int voxel) => Math.Abs(delays[voxel]) > shortest && Math.Abs(delays[voxel]) < longest
            && side * delays[voxel] >= 0 && heights[voxel] >= least && widths[voxel] < widest;

        AssertMask(Admitted, study.Lag($"{Noisy} --passes 2 {option}").Map("refine_mask"));
    }

    [Fact]
    public void Significance_can_take_the_place_of_the_least_height()
    {
        const string AnyDelay = Noisy + " --lagminthresh 0 --lagmaxthresh 99 --numnull 200";
        float[] heights = study.Lag(AnyDelay + " --passes 1").Map("maxcorr_map");

        LagRun run = study.Lag(AnyDelay + " --passes 2 --refinesignificant");

        double threshold = run.Pass(0, "p_lt_0p05_thresh");
        AssertMask(voxel => heights[voxel] >= threshold, run.Map("refine_mask"));
    }

    [Fact]
    public void A_peak_that_is_too_wide_fails()
    {
        const string Once = "--passes 1 --despecklepasses 0";
        float[] widths = study.Lag(Once).Map("maxwidth_map");
        double limit = widths.Average();

        AssertMask(voxel => widths[voxel] <= limit, study.Lag($"{Once} --sigmalimit {limit}").Map("corrfit_mask"));
    }

    private static void AssertMask(Func<int, bool> isInside, float[] mask)
    {
        Assert.Contains(1, mask);
        Assert.Equal(mask.Select((_, voxel) => isInside(voxel) ? 1f : 0), mask);
    }
}
