using System.Text.Json;
using PfmSharp.Cli.Lag;
using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>What a user of rapidtide types, and what its other programs read.</summary>
public sealed class WorkflowTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const string Delay = "maxtime_map", Refined = "maxtimerefined_map", Cleaned = "lfofilterCleaned_bold";

    [Theory]
    [InlineData("--pickleft --refinedelay --norefineoffset --globalmean --ampthresh -1 --outputlevel auto --refineweighting NIRS", "")]
    [InlineData("--passes auto --despecklepasses auto --datatstep auto --interptype univariate --butterorder 6 --baselinecutoff 0.0", "")]
    [InlineData("--corrmaskthresh 1.0 --despeckle-kernel 3 --spatialtolerance 0 --riptidestep 2 --prewhitenlags -1", "")]
    [InlineData("--preppass-lag-window 3.0 --sharpenregressor-thresh 0.1 --motpowers 1 --resolvepasses 3", "")]
    [InlineData("--preppass-r2-threshold 0.3 --sharpenregressor-max-iters 5 --sharpenregressor-noise-level 0.01", "")]
    [InlineData("--windowfunc hamming --peakfittype gauss --delaypatchthresh 3 --delayoffsetspatialfilt 1.5 -verb 0", "")]
    [InlineData("--venousrefine", "--lagminthresh 2.5 --lagmaxthresh 6 --ampthresh 0.5")]
    [InlineData("--datafreq 0.5", "--datatstep 2")]
    [InlineData("--filterband lfo --filterfreqs 0.02 0.1", "--filterfreqs 0.02 0.1")]
    [InlineData("--nirs", "--dataiszeromean --ampthresh 0.7 --lagminthresh 0.1 --despecklepasses 0")]
    [InlineData("--nodelayfit --passes 1", "--nodelayfit --initialdelay 0 --passes 1")]
    [InlineData("--globalpreselect", "--passes 1 --despecklepasses 0 --dofinalrefine")]
    [InlineData("--motionfile @motion.txt --nomotderiv --motpowers 2", "--confoundfile @motion.txt --noconfoundderiv --confoundpowers 2")]
    [InlineData("@run", "")]
    public void These_give_the_same_delays_with_no_warning(string one, string other)
    {
        Assert.Equal(study.Lag(other).Map(Refined), study.Lag(one).Map(Refined));
        Assert.DoesNotContain("changes no map", study.Lag(one).Outcome.Error);
    }

    [Fact]
    public void The_default_line_of_fMRIPost_rapidtide_runs()
    {
        const string Masks = "--brainmask @all.nii --graymattermask @labels.nii:2-7 --motionfile @motion.txt";
        LagRun run = study.Lag(
            "--noprogressbar --spcalculation --noglm --ampthresh -1.000000 --confoundpowers 1 --corrweighting phat --datatstep 1.500000 "
            + "--detrendorder 3 --filterband lfo --globalpcacomponents 0.800000 --globalsignalmethod sum --lagmaxthresh 3.000000 "
            + "--lagminthresh 0.250000 --maxpasses 15 --noconfoundderiv --nprocs 1 --numskip 0 --outputlevel normal --pcacomponents 0.800000 "
            + "--regressderivs 0 --searchrange -30 30 --sigmalimit 1000.000000 --sigmathresh 100.000000 --simcalcrange -1 -1 "
            + $"--spatialfilt -1.000000 --timerange -1 -1 --whitemattermask @labels.nii:1 --csfmask @labels.nii:0 {Masks}");

        Assert.Equal(study.Lag(Masks).Map(Refined), run.Map(Refined));
        Assert.Equal(2, run.Options.GetProperty("warnings").GetArrayLength());
        Assert.NotEmpty(run.PathOf("sLFOamplitude_timeseries"));
    }

    [Fact]
    public void Options_for_rapidtides_own_workings_are_ignored_with_a_warning()
    {
        LagRun run = study.Lag(
            "--debug --verbose --focaldebug --memprofile --showtimings --checkpoint --isatest --nonumba --spcalculation --nosharedmem "
            + "--alwaysmultiproc --reservecpu --disabledockermemfix --disablecontainermemfix --noconfoundorthogonalize --mklthreads 2 "
            + "--singleproc_confoundregress --singleproc_getNullDist --singleproc_calcsimilarity --singleproc_peakeval --singleproc_fitcorr "
            + "--singleproc_refine --singleproc_makelaggedtcs --singleproc_regressionfilt");
        Assert.All(CompatibilityFlags.Ignored, flag => Assert.Contains($"{flag} changes no map and is ignored", run.Outcome.Error));
        Assert.Equal(study.Lag("").Map(Refined), run.Map(Refined));
    }

    [Theory]
    [InlineData("--butterorder 4", 2, "has order 6")]
    [InlineData("--similaritymetric riptide", 2, "riptide is not supported")]
    [InlineData("--globalsignalmethod pca", 2, "pca is not supported")]
    [InlineData("--norefineoffset --zeropeak", 2, "--norefineoffset")]
    [InlineData("--tincludemask @motion.txt", 1, "6 columns")]
    [InlineData("--tincludemask @long.txt", 1, "280 values")]
    [InlineData("--tincludemask @signal.txt --texcludemask @signal.txt", 1, "only 0 of 140 frames")]
    [InlineData("--acfix --periodic", 2, "--acfix")]
    [InlineData("-events @signal.txt", 2, "-report")]
    [InlineData("-voxel 1,2,3", 2, "-report")]
    [InlineData("-displacement @signal.txt", 2, "-report")]
    [InlineData("--reuse @absent", 1, "absent_desc-runoptions_info.json")]
    [InlineData("--reuse @absent --nodenoise", 2, "--nodenoise")]
    public void What_cannot_be_done_is_refused_with_the_reason(string options, int exitCode, string words)
    {
        study.Lag(options).Outcome.Fails(exitCode, words);
        Assert.Empty(study.Lag(options).Files);
    }

    [Fact]
    public void A_time_mask_is_the_same_as_epochs_or_as_a_value_for_each_frame()
    {
        study.SaveTable("epoch.txt", 1, _ => "30 45");
        study.SaveTable("frames.txt", 140, t => t is >= 20 and <= 50 ? "0" : "1");
        LagRun run = study.Lag("--texcludemask @epoch.txt");

        Assert.Equal(study.Lag("--tincludemask @frames.txt").Map(Delay), run.Map(Delay));
        Assert.All(run.Frames("movingregressor_timeseries")[22..48], passes => Assert.All(passes, value => Assert.Equal(0, value, 0.02)));
    }

    [Fact]
    public void Epochs_are_found_by_the_names_of_their_columns()
    {
        File.WriteAllText(study["plain.txt"], "30 45\n150 20\n");
        File.WriteAllText(study["events.tsv"], "trial_type\tduration\tonset\ncough\t45\t30\nsneeze\t20\t150\n");
        Assert.Equal(study.Lag("--texcludemask @plain.txt").Map(Delay), study.Lag("--texcludemask @events.tsv").Map(Delay));
    }

    [Theory]
    [InlineData("--texcludemask", "onsets.tsv", "onset\n30\n150\n", "'duration'")]
    [InlineData("--texcludemask", "column.txt", "30\n150\n", "has 2 values")]
    [InlineData("--motionfile", "five.tsv", "csf\ttrans_x\ttrans_y\ttrans_z\trot_x\trot_y\n1\t2\t3\t4\t5\t6\n", "no column rot_z")]
    public void A_file_that_lacks_a_column_is_refused(string flag, string name, string text, string words)
    {
        File.WriteAllText(study[name], text);
        study.Lag($"{flag} @{name}").Outcome.Fails(1, name, words);
    }

    [Theory]
    [InlineData("SSEG_GRAY", "3,8,10-13,16-18,26,42,47,49-54,58")]
    [InlineData("SSEG_WHITE", "2,7,41,46")]
    [InlineData("SSEG_CSF", "4,5,14,15,24,43,44")]
    [InlineData("APARC_ALLBUTCSF", "2,7-13,17-20,26-28,41,46-56,58-60,96,97,177,219")]
    public void A_named_set_has_its_labels(string name, string labels)
    {
        study.SaveMap("numbers.nii", voxel => voxel);
        float[] Mask(string values) => study.Lag($"--csfmask @numbers.nii:{values} --passes 1").Map("CSF_mask");
        Assert.Equal(Mask(labels), Mask(name));
    }

    [Fact]
    public void Resolving_brings_back_the_delays_that_are_a_period_off()
    {
        const string Periodic = "@periodic.nii --spatialfilt 0 --despecklepasses 0 --passes 1";
        int Strays(string options)
        {
            float[] errors = [.. study.Lag($"{Periodic} {options}").Map(Delay).Zip(study.Phantom.Delays, (found, truth) => (float)(found - truth))];
            float median = errors.Order().ElementAt(errors.Length / 2);
            return errors.Count(error => Math.Abs(error - median) > 8);
        }

        Assert.InRange(Strays(""), 40, 280);
        Assert.InRange(Strays("--resolvedelays"), 0, Strays("") / 5);
        Assert.Contains("sidelobe", study.Lag($"{Periodic} ").Outcome.Error);
        Assert.DoesNotContain("sidelobe", study.Lag("").Outcome.Error);
    }

    [Fact]
    public void The_record_has_what_rapidtides_programs_read()
    {
        JsonElement record = study.Lag("--passes 2 --filterfreqs 0.02 0.1 --simcalcrange 10 -1 --infotag site A --infotag run 2").Options;
        string[] keys =
            ["actual_passes", "lowerpass", "upperpass", "inputfreq", "inputstarttime", "oversampfactor", "validsimcalcstart", "validsimcalcend"];

        Assert.Equal([2, 0.02, 0.1, 1 / 1.5, 0, 3, 10, 139], keys.Select(key => record.GetProperty(key).GetDouble()));
        Assert.Equal([0.02, 0.1, 0.95 * 0.02, 1.05 * 0.1], record.GetProperty("arbvec").EnumerateArray().Select(edge => edge.GetDouble()));
        Assert.Equal("trapezoidal", record.GetProperty("filtertype").GetString());
        Assert.True(record.GetProperty("retroregresscompatible").GetBoolean());
        Assert.Equal(2, record.GetProperty("passes").GetArrayLength());
        Assert.Equal(("A", "2"), (record.GetProperty("INFO_site").GetString(), record.GetProperty("INFO_run").GetString()));
    }

    [Fact]
    public void The_maps_of_moments_and_the_summaries_are_those_of_the_data()
    {
        LagRun run = study.Lag("--spatialfilt 0 --graymattermask @labels.nii:3 --histlen 20 --outputlevel min --savecorrout");
        double[] series = [.. Volumes.Read(study["run.nii"]).Select(frame => (double)frame[17])];
        double mean = series.Average(), deviation = Math.Sqrt(series.Average(value => (value - mean) * (value - mean)));
        float[] delays = run.Map(Delay);

        Assert.Equal(mean, run.Map("mean_map")[17], 1e-3);
        Assert.Equal(deviation, run.Map("std_map")[17], 1e-4);
        Assert.Equal(deviation / mean, run.Map("CoV_map")[17], 1e-7);
        Assert.Equal(run.Map("mean_map"), study.Lag("").Map("unfiltmean_map"));
        Assert.Equal(delays.Where((_, voxel) => voxel % 8 == 3).Average(), run.Sidecar(Delay).GetProperty("gray_mean").GetDouble(), 1e-5);
        Assert.Equal(delays.Order().ElementAt(70), run.Sidecar("maxtime_hist").GetProperty("pct25").GetDouble(), 1e-5);
        Assert.Equal(20, run.Map("maxtime_hist").Length);
        Assert.Equal(120, run.Frames("corrout_info").Length);
        Assert.NotEmpty(study.Lag("--nolimitoutput").PathOf("lfofilterRemoved_bold"));
    }

    [Fact]
    public void The_amplitude_follows_a_probe_that_doubles()
    {
        study.SaveTable("growing.txt", 140, t => $"{(1 + (t / 139.0)) * Math.Sin(0.6 * t)}");
        LagRun run = study.Lag("--regressor @growing.txt --passes 1 --sLFOnoiseampwindow 30");
        Assert.Equal(1.5 / Math.Sqrt(2), run.Frames("sLFOamplitude_timeseries")[209][0], 0.03);
        Assert.Equal(100, run.Options.GetProperty("sLFO_changepct").GetDouble(), 10.0);
    }

    [Fact]
    public void The_zero_is_the_earliest_peak_that_is_tall_enough()
    {
        double Offset(string options) => study.Lag($"--zeropeak --passes 1 {options}").Options.GetProperty("passes")[0].GetProperty("offset").GetDouble();
        Assert.Equal(Offset("--nopickleft"), Offset("--pickleftthresh 1"));
        Assert.InRange(Offset("--pickleftthresh 0.01"), -10, Offset("--nopickleft") - 1);
    }

    [Fact]
    public void Noise_is_called_noise_in_the_log_the_record_and_the_page()
    {
        study.Save("noise.nii", new LagPhantom(study.Phantom.Plan with { Strength = (0, 0) }).Frames());
        LagRun noise = study.Lag("@noise.nii --numnull 1000 -report @noise.html"), signal = study.Lag("--numnull 1000");
        double percent = noise.Options.GetProperty("significant_percent").GetDouble();

        Assert.Equal(100.0 * noise.Map("neglog10p_map").Count(value => value > -Math.Log10(0.05)) / 280, percent, 1e-9);
        Assert.InRange(percent, 0, 10);
        Assert.Contains($"warning: only {percent:0.#} % of the series have p < 0.05", noise.Outcome.Error);
        Assert.Contains($"(by chance 5 %)</dt><dd>{percent:0.#} %", File.ReadAllText(study["noise.html"]));
        Assert.Contains("100 % have p < 0.05", signal.Outcome.Error);
        Assert.DoesNotContain("warning", signal.Outcome.Error);
        Assert.Contains("--refinetype ica can ruin a map", study.Lag("--refinetype ica").Outcome.Error);
    }

    [Fact]
    public void The_methods_name_each_step_that_was_run()
    {
        string Methods(string options) => study.Lag(options).Options.GetProperty("methods").ToString();
        string all = Methods("--timerange 2 -1 --slicetimes @slices.txt --motionfile @motion.txt --echocancel --resolvedelays --sharp "
            + "--zeropeak --dofinalrefine --regressderivs 1 --numnull 100 --tincludemask @signal.txt");
        string none = Methods("--passes 1 --despecklepasses 0 --norefinedelay --nodenoise");
        string[] steps =
        [
            "Scans 2 to 139", "Slice timing", "motion parameters", "cancelled", "censored", "agreed best", "despeckling", "3 passes",
            "After the last pass", "zero of delay", "Significance", "standard errors", "first 1 derivative",
        ];

        Assert.All(steps, step => Assert.Contains(step, all));
        Assert.All(steps, step => Assert.DoesNotContain(step, none));
        Assert.Contains("doi:10.5281/zenodo.814990", none);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--timerange 5 130 --slicetimes @slices.txt --regressderivs 1 --zeropeak --sharp --corrmask @labels.nii:2-6")]
    [InlineData("--regressor @long.txt --regressorfreq 1 --regressorstart 10 --CVR --nofilterwithrefineddelay")]
    public void Saved_maps_give_the_cleaned_run_again(string options)
    {
        LagRun saved = study.Lag($"{options} --outputlevel min");
        string[] before = saved.Files;
        InProcess.Pfm(["lag", study["run.nii"], saved.Root, "--reuse", saved.Root]).Succeeds();

        Assert.Equal(3, saved.Files.Except(before).Count());
        AssertSame(study.Lag(options).Map(Cleaned), saved.Map(Cleaned));
    }

    [Fact]
    public void Reuse_takes_a_table_a_folder_and_other_derivatives()
    {
        float[][] frames = study.Phantom.Frames();
        study.SaveTable("table.txt", 140, t => string.Join(' ', frames[t][..30]));
        LagRun saved = study.Lag("@table.txt -TR 1.5");
        LagRun again = study.Lag($"@table.txt --reuse {Path.GetDirectoryName(saved.Root)} --regressderivs 2 --outputlevel more");

        AssertSame(study.Lag("@table.txt -TR 1.5 --regressderivs 2").Map(Cleaned), again.Map(Cleaned));
        AssertSame([.. frames.SelectMany(frame => frame[..30])], [.. again.Map(Cleaned).Zip(again.Map("lfofilterRemoved_bold"), (a, b) => a + b)]);
    }

    [Fact]
    public void Reuse_refuses_a_run_of_another_shape_and_warns_of_another_name()
    {
        string root = study.Lag("").Root;
        study.Save("short.nii", study.Phantom.Frames()[..100]);

        study.Lag($"@short.nii --reuse {root}").Outcome.Fails(1, "has 100 frames");
        study.Lag($"@head.nii --reuse {root}").Outcome.Fails(1, "processed_mask");
        study.Lag($"--reuse {root} -TR 2").Outcome.Fails(1, "a TR of 2 s");
        Assert.Contains("only if that is a version of the same run", study.Lag($"@noisy.nii --reuse {root}").Outcome.Succeeds().Error);
    }

    private static void AssertSame(float[] expected, float[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-3);
    }
}
