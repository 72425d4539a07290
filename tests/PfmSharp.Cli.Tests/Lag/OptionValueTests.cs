using MathNet.Numerics.Statistics;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>What each option must give on a phantom, where rapidtide lacks the option or computes something else.</summary>
public sealed class OptionValueTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const string Delay = "maxtime_map", FirstProbe = "initialmovingregressor_timeseries";

    /// <summary>With the true signal as the probe, delays have their true zero.</summary>
    private const string Known = "--regressor @signal.txt --passes 1";

    private const string Rivals = "@periodic.nii --spatialfilt 0";

    private double[] Truth => study.Phantom.Delays;

    [Theory]
    [InlineData("--motionfile @motion.txt")]
    [InlineData("--confoundfile @motion.txt:1-2")]
    public void A_confound_that_is_regressed_out_moves_no_delay(string option)
    {
        SaveChanged("moved.nii", (t, voxel, value) => value + (10 * (voxel % 5) * Math.Sin(0.1 * t * 2)));

        AssertNear(study.Lag($"{Known} {option}").Map(Delay), study.Lag($"@moved.nii {Known} {option}").Map(Delay), 1e-3);
        Assert.InRange(Error(study.Lag($"@moved.nii {Known}")), 2 * Error(study.Lag(Known)), 100);
    }

    [Fact]
    public void Scaled_by_their_means_bright_voxels_count_no_more_than_others()
    {
        const string Scaled = "--spatialfilt 0 --passes 2 --globalsignalmethod meanscale --refineprenorm mean";
        SaveChanged("bright.nii", (_, voxel, value) => Truth[voxel] > 1 ? 8 * value : value);

        AssertNear(study.Lag(Scaled).Map(Delay), study.Lag("@bright.nii " + Scaled).Map(Delay), 1e-4);
    }

    [Theory]
    [InlineData("", 0.05, 1)]
    [InlineData("--filterfreqs 0.02 0.1 --filtertype butterworth", 0.1, 0.5)]
    [InlineData("--filterfreqs 0.02 0.1 --filterstopfreqs 0.01 0.14", 0.11, 0.75)]
    [InlineData("--filterband None", 0.25, 0)]
    [InlineData("--filterband None --noantialias", 0.25, 1)]
    public void A_tone_in_the_recording_passes_with_the_filters_gain(string options, double hertz, double gain)
    {
        study.SaveTable($"tone{hertz}.txt", 600, t => $"{double.SinPi(2 * hertz * t)}");

        float[] filtered = study.Lag($"--regressor @tone{hertz}.txt --regressorfreq 1 --passes 1 {options}").Frames(FirstProbe).SeriesOf(1);

        Assert.Equal(gain, Enumerable.Range(200, 200).Average(t => 2 * filtered[t] * double.SinPi(2 * hertz * t)), 0.03);
    }

    /// <summary>At its last sample, a low-passed series is halfway between what lies before the end and what the padding holds.</summary>
    [Theory]
    [InlineData("reflect", 1)]
    [InlineData("zero", 0.5)]
    [InlineData("constant", 1.5)]
    public void The_padding_shows_at_the_end_of_the_probe(string padding, double end)
    {
        study.SaveTable("step.txt", 3000, t => t < 1500 ? "-1" : t < 2999 ? "1" : "2");

        LagRun run = study.Lag(
            $"--regressor @step.txt --regressorfreq 10 --passes 1 --detrendorder 0 --filterfreqs 0 0.1 --noantialias --padtype {padding}");

        Assert.Equal(end, run.Frames(FirstProbe)[^1][1], 0.1);
    }

    [Fact]
    public void An_inverted_probe_turns_every_peak_over()
    {
        float[] heights = study.Lag(Known + " --bipolar").Map("maxcorr_map");

        AssertNear([.. heights.Select(height => -height)], study.Lag(Known + " --bipolar --invert").Map("maxcorr_map"), 1e-6);
    }

    [Theory]
    [InlineData("--passes 1 --similaritymetric mutualinfo --searchrange -8 8")]
    [InlineData("--passes 1 --zeropadding 700")]
    [InlineData("--passes 3 --refinetype weighted_average")]
    [InlineData("--passes 1 --echocancel")]
    public void Another_method_finds_the_true_delays_but_for_their_zero(string options)
    {
        double[] errors = [.. study.Lag(options + " --spatialfilt 0").Map(Delay).Zip(Truth, (found, truth) => found - truth)];

        Assert.InRange(Rms(errors.Select(error => error - errors.Average())), 0, 0.35);
    }

    /// <summary>Aligned copies of one signal differ most in their size, so their principal axis is the signal.</summary>
    [Fact]
    public void The_independent_component_of_unscaled_voxels_is_the_signal()
    {
        LagRun run = study.Lag("--regressor @signal.txt --spatialfilt 0 --passes 2 --refinetype ica --refineprenorm None");

        Assert.InRange(Error(run), 0, 0.3);
    }

    [Fact]
    public void Smoothing_takes_short_periods_out_of_the_mutual_information()
    {
        const string Mutual = Known + " --corrmask @labels.nii:4 --similaritymetric mutualinfo --searchrange -20 20";
        double SizeAt(double period, string smoothing)
        {
            float[] curve = study.Lag($"{Mutual} --mutualinfosmoothingtime {smoothing}").Frames("corrout_info").SeriesOf(100);
            double Part(Func<double, double> wave) =>
                curve.Select((value, i) => value * Math.Pow(double.SinPi(i / (curve.Length - 1.0)), 2) * wave(i / period)).Sum();
            return double.Hypot(Part(double.SinPi), Part(double.CosPi));
        }

        Assert.Equal(0, SizeAt(4, "6") / SizeAt(4, "0"), 0.1);
        Assert.Equal(1, SizeAt(12, "6") / SizeAt(12, "0"), 0.1);
    }

    [Fact]
    public void A_delay_beyond_the_search_range_is_zero_or_else_the_limit()
    {
        const string Narrow = Known + " --spatialfilt 0 --despecklepasses 0 --searchrange -6 1";
        (float[] zeroed, float[] kept) = (study.Lag(Narrow).Map(Delay), study.Lag(Narrow + " --nofitfilt").Map(Delay));

        int[] late = [.. Enumerable.Range(0, Truth.Length).Where(voxel => Truth[voxel] is > 1.7 and < 2.5)];
        Assert.NotEmpty(late);
        Assert.All(late, voxel => Assert.Equal((0, 1), (zeroed[voxel], kept[voxel])));
    }

    [Theory]
    [InlineData("--passes 2", 2)]
    [InlineData("--convergencethresh 1", 2)]
    [InlineData("--convergencethresh 1e-30 --maxpasses 4", 4)]
    public void Each_pass_has_its_probe(string options, int passes) =>
        Assert.Equal(passes, study.Lag(options).Frames("movingregressor_timeseries")[0].Length);

    [Theory]
    [InlineData("--offsetinclude @groups.nii:2", 6)]
    [InlineData("--offsetexclude @groups.nii:1", 6)]
    [InlineData("--nopickleft", 6)]
    [InlineData("", 0)]
    public void The_zero_of_delay_is_the_peak_of_the_chosen_voxels(string option, double zero)
    {
        static bool IsLate(int voxel) => voxel % 8 >= 3;
        study.SaveMap("groups.nii", voxel => IsLate(voxel) ? 2 : 1);
        SaveChanged("two.nii", (t, voxel, _) => 1000 + (10 * study.Phantom.Signal((1.5 * t) - (IsLate(voxel) ? 6 : 0))));

        float[] delays = study.Lag($"@two.nii {Known} --spatialfilt 0 --despecklepasses 0 --zeropeak {option}").Map(Delay);

        AssertNear([.. delays.Select((_, voxel) => (float)((IsLate(voxel) ? 6 : 0) - zero))], delays, 0.3);
    }

    /// <summary>A lone voxel has a copy of the signal at its neighbours' delay, and a stronger one 12 s later.</summary>
    [Theory]
    [InlineData("", 0, true)]
    [InlineData("--norefinedespeckled --despecklepasses 1", 0, false)]
    [InlineData("--despecklepasses 0", 12, true)]
    [InlineData("--despecklethresh 15", 12, true)]
    [InlineData("--despecklepasses 0 --initialdelay 1", 0, true)]
    public void A_lone_delay_is_fitted_again_near_its_neighbours(string options, double delay, bool joinsProbe)
    {
        const int Lone = 140;
        const string Line = "@speckle.nii --regressor @signal.txt --spatialfilt 0 --noautodespecklethresh --passes 2";
        double Copy(int t, double seconds) => study.Phantom.Signal((1.5 * t) - seconds);
        SaveChanged("speckle.nii", (t, voxel, _) => 1000 + (10 * Copy(t, 0)) + (voxel == Lone ? 14 * Copy(t, 12) : 0));

        LagRun run = study.Lag($"{Line} --lagminthresh 0 --lagmaxthresh 20 {options}");

        // The copies pull each other's peaks by a second or so.
        Assert.Equal(delay, run.Map(Delay)[Lone], 2.0);
        Assert.Equal(joinsProbe, run.Map("refine_mask")[Lone] == 1);
    }

    [Fact]
    public void A_periodic_probe_raises_the_despeckling_threshold_to_half_its_period()
    {
        Assert.Equal(8, study.Lag(Rivals).Pass(0, "despecklethresh"), 0.5);
        Assert.Equal(5, study.Lag(Rivals + " --noautodespecklethresh").Pass(0, "despecklethresh"));
    }

    [Fact]
    public void Choosing_among_rival_peaks_leaves_few_delays_a_period_off()
    {
        double ShareOff(string option) =>
            study.Lag($"{Rivals} --despecklepasses 0 {option}").Map(Delay).Average(delay => Math.Abs(delay) > 8 ? 1 : 0);

        Assert.InRange(ShareOff("--periodic"), 0, ShareOff("") / 2);
    }

    [Fact]
    public void A_seed_fixes_the_draws_and_another_gives_the_same_threshold_by_other_draws()
    {
        const string Null = Known + " --numnull 1000 --seed ", Draws = "simdistdata_info";
        (LagRun one, LagRun other) = (study.Lag(Null + "1"), study.Lag(Null + "2"));

        Assert.Equal(one.Map(Draws), study.Lag(Null + "1 --nprocs 2").Map(Draws));
        Assert.InRange(one.Map(Draws).Intersect(other.Map(Draws)).Count(), 0, 10);
        Assert.Equal(one.Pass(0, "p_lt_0p05_thresh"), other.Pass(0, "p_lt_0p05_thresh"), 0.03);
    }

    /// <summary>With random phases a narrow-band probe stays as narrow, and so still resembles itself at some lag.</summary>
    [Theory]
    [InlineData("phaserandom", 0.8, 1)]
    [InlineData("shuffle", 0.2, 0.5)]
    public void The_null_of_a_periodic_probe_depends_on_how_it_is_scrambled(string method, double low, double high) => Assert.InRange(
        study.Lag($"{Rivals} --passes 1 --numnull 200 --permutationmethod {method}").Pass(0, "p_lt_0p05_thresh"), low, high);

    [Fact]
    public void Another_source_is_the_run_that_is_cleaned()
    {
        LagRun run = study.Lag("--denoisesourcefile @noisy.nii --outputlevel more");

        float[] sum = [.. run.Map("lfofilterCleaned_bold").Zip(run.Map("lfofilterRemoved_bold"), (a, b) => a + b)];
        AssertNear([.. Volumes.Read(study["noisy.nii"]).SelectMany(frame => frame)], sum, 1e-3);
    }

    [Theory]
    [InlineData("", 20)]
    [InlineData("--preservefiltering", 0)]
    public void A_fast_tone_stays_in_the_cleaned_run_unless_that_is_filtered(string option, double size)
    {
        SaveChanged("fast.nii", (t, _, value) => value + (20 * double.CosPi(t)));

        float[] cleaned = study.Lag($"@fast.nii {Known} {option}").Frames("lfofilterCleaned_bold").SeriesOf(100);

        Assert.Equal(size, cleaned.Select((value, t) => value * double.CosPi(t)).Average(), 1.0);
    }

    /// <summary>Every delay is given as 0, and is truly 0.6 s. A derivative takes up the shift, as the refined delay does.</summary>
    [Theory]
    [InlineData("--nofilterwithrefineddelay", false)]
    [InlineData("--nofilterwithrefineddelay --regressderivs 1", true)]
    [InlineData("", true)]
    public void A_wrong_delay_explains_less_unless_it_is_corrected(string options, bool corrected)
    {
        SaveChanged("late.nii", (t, _, _) => 1000 + (10 * study.Phantom.Signal((1.5 * t) - 0.6)));

        const string Unfiltered = Known + " --filterband None --detrendorder 0 --noantialias";
        double[] Shifted(double seconds) => [.. Enumerable.Range(0, 140).Select(t => study.Phantom.Signal((1.5 * t) - seconds))];

        float[] explained = study.Lag($"@late.nii {Unfiltered} --initialdelay 0 --nodelayfit {options}").Map("lfofilterR2_map");

        Assert.Equal(corrected ? 1 : Math.Pow(Correlation.Pearson(Shifted(0), Shifted(0.6)), 2), explained[100], 0.005);
    }

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    private static void AssertNear(float[] expected, float[] actual, double limit) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= limit);

    private double Error(LagRun run) => Rms(run.Map(Delay).Zip(Truth, (found, truth) => found - truth));

    private void SaveChanged(string name, Func<int, int, float, double> change) => study.Save(
        name, [.. study.Phantom.Frames().Select((frame, t) => frame.Select((value, voxel) => (float)change(t, voxel, value)).ToArray())]);
}
