using System.Text.RegularExpressions;
using PfmSharp.Cli.Lag;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>No option is accepted and ignored in silence.</summary>
public sealed class OptionTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const string Delay = "maxtime_map", Refined = "maxtimerefined_map";
    private const string Long = "--regressor @long.txt --regressorfreq 1", Noisy = "@noisy.nii --spatialfilt 0";

    [Fact]
    public void Every_option_that_does_something_is_named_in_a_test()
    {
        string[] files = [.. Directory.GetFiles(Shell.Script("Lag")), .. Directory.GetFiles(Repository.Data("lag"), "*.tsv")];
        var tested = files.SelectMany(file => Regex.Matches(File.ReadAllText(file), @"--\w+")).Select(match => match.Value);
        string reference = File.ReadAllText(Path.Join(Repository.Root, "docs", "options.md"));
        string[] rows = reference.Split("\n## ").Single(part => part.StartsWith("pfm lag", StringComparison.Ordinal)).Split('\n');
        string[] options =
        [
            .. from row in rows
               where row.StartsWith("| `--", StringComparison.Ordinal) && !row.Contains("| Ignored")
               select Regex.Match(row, @"--\w+").Value,
        ];

        Assert.InRange(options.Length, 80, int.MaxValue);
        Assert.Empty(options.Except(tested));
    }

    [Theory]
    [InlineData(Noisy + " --denoising", Noisy + " --searchrange -10 10 --nofitfilt")]
    [InlineData("--delaymapping", "--searchrange -10 30 --spatialfilt 2.5")]
    [InlineData("--delaymapping --spatialfilt -1 --searchrange -30 30", "")]
    [InlineData("--CVR --regressor @signal.txt", "--regressor @signal.txt --searchrange -5 20 --filterfreqs 0 0.01 --passes 1 --preservefiltering")]
    [InlineData("--corrweighting eckart --refinetype unweighted_average --nprocs 3 --noprogressbar", "")]
    [InlineData("--regressor @long.txt --regressortstep 1", Long)]
    [InlineData("--convergencethresh 1", "--passes 2")]
    [InlineData("--zeropadding 0", "--corrtype circular")]
    [InlineData("-mask @labels.nii", "--brainmask @labels.nii:1-7")]
    [InlineData("--brainmask @all.nii --globalmeanexclude @labels.nii:0-2", "--brainmask @all.nii --globalmeaninclude @labels.nii:3-7")]
    [InlineData("--norefinedelay", "--nofilterwithrefineddelay")]
    public void These_say_the_same(string one, string other)
    {
        Assert.Equal(study.Lag(other).Map(Delay), study.Lag(one).Map(Delay));
        Assert.Equal(study.Lag(other).Map("lfofilterR2_map"), study.Lag(one).Map("lfofilterR2_map"));
    }

    [Fact]
    public void An_option_with_nothing_to_do_is_warned_of_and_changes_nothing()
    {
        string[] idle = ["--debug", "--mklthreads 2", "--pcacomponents 0.5", "--numskip 3", "--offsetinclude @labels.nii:1", "--maxpasses 9", "--seed 4",
            "--mutualinfosmoothingtime 1"];
        LagRun run = study.Lag(string.Join(' ', idle));
        Assert.All(idle, option => Assert.Contains($"warning: {option.Split(' ')[0]} changes no map", run.Outcome.Error));
        Assert.Equal(study.Lag("").Map(Refined), run.Map(Refined));
    }

    [Fact]
    public void The_rest_of_rapidtides_options_are_refused_by_name() =>
        Assert.All(RefusedFlags.All, flag => study.Lag($"--{flag.Name}").Outcome.Fails(2, $"--{flag.Name}", flag.Reason));

    [Theory]
    [InlineData("--timerange 0 30", 1, "too short for a search range")]
    [InlineData("--timerange 0 5 --searchrange -2 2", 1, "too short")]
    [InlineData("--filterband hrv_ulf", 1, "too short for a filter band")]
    [InlineData("--filterband cardiac", 1, "a TR of 1.5 s")]
    [InlineData("--timerange 0 140", 1, "--timerange")]
    [InlineData("--searchrange 0 1", 1, "--searchrange")]
    [InlineData("--brainmask @labels.nii:99", 1, "is empty")]
    [InlineData("--brainmask @all.nii --refineexclude @all.nii", 1, "leaves no voxel")]
    [InlineData("--corrmask @absent.nii", 1, "absent.nii")]
    [InlineData("--regressor @signal.txt --regressorstart 5", 1, "does not cover")]
    [InlineData("--regressor @signal.txt --regressorfreq 2", 1, "does not cover")]
    [InlineData("--regressor @motion.txt", 1, "6 columns")]
    [InlineData("--regressor @motion.txt:co2", 1, "no column 'co2'")]
    [InlineData("--motionfile @signal.txt", 1, "takes six")]
    [InlineData("--confoundfile @long.txt", 1, "280 rows")]
    [InlineData("--slicetimes @signal.txt", 1, "5 slices")]
    [InlineData("--denoisesourcefile @all.nii", 1, "all.nii")]
    [InlineData("--initialdelay 45", 1, "outside the search range")]
    [InlineData("--brainmask @labels.nii:gray", 2, "'gray'")]
    [InlineData("--searchrange 5 -5", 2, "--searchrange")]
    [InlineData("--sharp --norefinedelay", 2, "--sharp")]
    [InlineData("--CVR", 2, "--regressor")]
    [InlineData("--refinesignificant", 2, "--numnull")]
    [InlineData("--lagminthresh 4", 2, "--lagmaxthresh")]
    public void Bad_input_gets_one_message_and_leaves_nothing(string options, int exitCode, string words) => AssertRefused(study.Lag(options), exitCode, words);

    [Fact]
    public void A_mask_on_another_grid_or_a_run_with_no_signal_is_refused()
    {
        study.Save("coarse.nii", [[1, 1, 1, 1, 1, 1, 1, 1]], LagStudy.Space with { Nx = 2, Ny = 2, Nz = 2 });
        study.Save("stretched.nii", Volumes.Read(study["all.nii"]), LagStudy.Space with { Affine = IO.Spaces.Affine.Diagonal(3, 3, 4) });
        study.Save("flat.nii", [.. Enumerable.Repeat(Volumes.Read(study["all.nii"])[0], 100)]);
        study.SaveMap("empty.nii", _ => 0);
        study.SaveTable("flat.txt", 140, _ => "40");

        AssertRefused(study.Lag("-mask @coarse.nii"), 1, "coarse.nii");
        AssertRefused(study.Lag("--refineinclude @stretched.nii"), 1, "stretched.nii");
        AssertRefused(study.Lag("-mask @empty.nii"), 1, "is empty");
        AssertRefused(study.Lag("@flat.nii"), 1, "constant");
        AssertRefused(study.Lag("--regressor @flat.txt"), 1, "no signal");
    }

    private static void AssertRefused(LagRun run, int exitCode, string words)
    {
        run.Outcome.Fails(exitCode, words);
        Assert.Empty(run.Files);
    }
}
