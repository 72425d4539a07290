using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>The files hold what the manual says.</summary>
public sealed class OutputTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const string Full = "--brainmask @labels.nii:1-6 --numnull 1000 --outputlevel max --whitemattermask @labels.nii:2 --csfmask @labels.nii:7";
    private const string Cleaned = "lfofilterCleaned_bold";

    private static readonly int[] Inside = [.. Enumerable.Range(0, LagStudy.Grid.Count).Where(voxel => LagStudy.Grid.Position(voxel).X is >= 1 and <= 6)];

    [Fact]
    public void Every_file_of_rapidtide_is_written()
    {
        const string Maps = "maxtime maxtimerefined delayoffset maxcorr maxcorrsq maxwidth maxcorrrefined timepercentile MTT neglog10p lfofilterR2 "
            + "lfofilterR lfofilterCoeff "
            + "lfofilterMean lfofilterNorm lfofilterInbandVarianceBefore lfofilterInbandVarianceAfter lfofilterInbandVarianceChange "
            + "mean unfiltmean std CoV";
        const string Images = "corrfit_mask refine_mask initregressor_mask corrfitfailreason_info corrout_info lfofilterCleaned_bold lfofilterRemoved_bold "
            + "brainmask_mask WM_mask CSF_mask";
        const string Series = "movingregressor oversampledmovingregressor lagtcgenerator initialmovingregressor refinedmovingregressor autocorr "
            + "regionalprefilter regionalpostfilter "
            + "sLFOamplitude";
        const string Tables = "simdistdata_info maxtime_hist maxcorr_hist maxwidth_hist lfofilterR2_hist";
        static IEnumerable<string> Pairs(string names, string suffix, string extension) =>
            names.Split(' ').SelectMany(name => new[] { $"x_desc-{name}{suffix}{extension}", $"x_desc-{name}{suffix}.json" });
        string[] expected =
        [
            .. Pairs(Maps, "_map", ".nii.gz"), .. Pairs(Images, "", ".nii.gz"), .. Pairs(Series, "_timeseries", ".tsv.gz"), .. Pairs(Tables, "", ".tsv.gz"),
            "x_desc-processed_mask.nii.gz", "x_desc-runoptions_info.json", "x_log.txt", "x_commandline.txt", "x_DONE.txt",
        ];
        Assert.Equal(expected.Order(StringComparer.Ordinal), study.Lag(Full).Files);
    }

    [Theory]
    [InlineData("--outputlevel min", "")]
    [InlineData("--outputlevel less", "Cleaned")]
    [InlineData("", "corrout Cleaned")]
    [InlineData("--outputlevel more", "corrout Cleaned Removed")]
    [InlineData("--outputlevel more --noglm", "corrout")]
    public void The_level_chooses_the_large_files(string options, string expected)
    {
        string[] files = study.Lag(options).Files;
        Assert.Contains("x_DONE.txt", files);
        Assert.Equal(expected, string.Join(' ', "corrout Cleaned Removed".Split(' ').Where(name => files.Any(file => file.Contains(name)))));
    }

    [Fact]
    public void The_maps_agree_with_each_other()
    {
        LagRun run = study.Lag(Full);
        void Holds(string name, string first, string second, Func<double, double, double> rule)
        {
            (float[] map, float[] a, float[] b) = (run.Map(name + "_map"), run.Map(first + "_map"), run.Map(second + "_map"));
            Assert.All(Inside, voxel => Assert.Equal(rule(a[voxel], b[voxel]), map[voxel], 1e-4));
            Assert.All(Enumerable.Range(0, map.Length).Except(Inside), voxel => Assert.Equal(0, map[voxel]));
        }

        double own = run.Options.GetProperty("passes")[2].GetProperty("acwidth").GetDouble();
        Holds("delayoffset", "maxtimerefined", "maxtime", (refined, plain) => refined - plain);
        Holds("maxcorrsq", "maxcorr", "maxcorr", (a, b) => a * b);
        Holds("MTT", "maxwidth", "maxwidth", (a, b) => Math.Sqrt(Math.Max(0, (a * b) - (own * own / 2))));
        Holds("lfofilterR2", "lfofilterR", "lfofilterR", (a, b) => a * b);
        Holds("lfofilterNorm", "lfofilterCoeff", "lfofilterMean", (b, mean) => b / mean);
        Holds("lfofilterInbandVarianceChange", "lfofilterInbandVarianceAfter", "lfofilterInbandVarianceBefore", (after, before) =>
            100 * ((after / before) - 1));
        Assert.InRange(run.Sidecar("lfofilterInbandVarianceChange_map").GetProperty("fit_median").GetDouble(), -100, -60);
        float[] delays = run.Map("maxtime_map");
        Assert.Equal(Inside.Average(voxel => delays[voxel]), run.Sidecar("maxtime_map").GetProperty("fit_mean").GetDouble(), 1e-5);
        Assert.Equal(Inside.Length, run.Frames("maxtime_hist").Sum(bin => bin[0]));
    }

    [Theory]
    [InlineData(Full)]
    [InlineData(Full + " --regressderivs 2 --sharp")]
    public void Cleaned_plus_removed_is_the_input_and_the_outside_is_untouched(string options)
    {
        LagRun run = study.Lag(options);
        (float[][] input, float[][] cleaned, float[][] removed, float[] r2) =
            (study.Phantom.Frames(), run.Frames(Cleaned), run.Frames("lfofilterRemoved_bold"), run.Map("lfofilterR2_map"));
        static double Variance(float[] series) =>
            series.Average(value => (double)value) is var mean ? series.Average(value => (value - mean) * (value - mean)) : 0;
        for (int voxel = 0; voxel < r2.Length; voxel++)
        {
            double tolerance = Inside.Contains(voxel) ? 1e-3 : 0;
            Assert.Equal(input.SeriesOf(voxel), cleaned.SeriesOf(voxel).Zip(removed.SeriesOf(voxel), (a, b) => a + b), (a, b) => Math.Abs(a - b) <= tolerance);
            Assert.Equal(1 - r2[voxel], Variance(cleaned.SeriesOf(voxel)) / Variance(input.SeriesOf(voxel)), 1e-4);
        }
    }

    [Theory]
    [InlineData(Full)]
    [InlineData(Full + " --zeropeak")]
    [InlineData(Full + " --zeropeak --passes 1")]
    public void The_time_axes_of_the_similarity_function_and_the_generator_fit_the_delays(string options)
    {
        LagRun run = study.Lag(options);
        (float[] delays, float[] refined, float[] sizes) = (run.Map("maxtime_map"), run.Map("maxtimerefined_map"), run.Map("lfofilterCoeff_map"));
        (DatasetHeader header, float[][] curves, float[][] removed) =
            (Dataset.Open(run.PathOf("corrout_info")).Header, run.Frames("corrout_info"), run.Frames("lfofilterRemoved_bold"));
        var sidecar = run.Sidecar("lagtcgenerator_timeseries");
        var generator = new Core.Signals.Waveform(
            [.. run.Frames("lagtcgenerator_timeseries").Select(row => (double)row[0])], sidecar.GetProperty("SamplingFrequency").GetDouble(),
            sidecar.GetProperty("StartTime").GetDouble());
        foreach (int voxel in Inside)
        {
            Assert.Equal(delays[voxel], header.TimeOffset + (header.Tr.Value * curves.SeriesOf(voxel).Index().MaxBy(lag => lag.Item).Index), 0.35);
            Assert.Equal(generator.Resampled(-refined[voxel], generator.Rate, removed.Length).Values,
                removed.SeriesOf(voxel).Select(value => (double)value / sizes[voxel]), (a, b) => Math.Abs(a - b) < 0.04);
        }
    }

    /// <summary>A recording fixes the zero of delay, so these maps must match the truth with no shift.</summary>
    [Theory]
    [InlineData("--regressor @signal.txt", 0)]
    [InlineData("--regressor @long.txt --regressorfreq 1 --regressorstart 10", 0)]
    [InlineData("--regressor @long.txt --regressorfreq 1 --regressorstart 7 --numskip 2", 0)]
    [InlineData("--regressor @long.txt --regressorfreq 1 --regressorstart 10 --offsettime 2", -2)]
    [InlineData("--regressor @long.txt --regressorfreq 1 --regressorstart 25 --timerange 10 -1", 0)]
    [InlineData("--regressor @physio.tsv:co2", 0)]
    [InlineData("--regressor @signal.txt --invert --bipolar", 0)]
    [InlineData("--regressor @signal.txt --similaritymetric hybrid --simcalcrange 20 130", 0)]
    [InlineData("@sliced.nii --regressor @signal.txt --slicetimes @slices.txt", 0)]
    public void Delays_from_a_recording_are_the_true_ones(string options, double shift)
    {
        LagPhantom phantom = study.Phantom;
        study.SaveTable("physio.tsv", 2400, i => $"0\t{40 + (5 * phantom.Signal((i / 10.0) - 12))}");
        File.WriteAllText(study["physio.json"], """{"SamplingFrequency": 10, "StartTime": -12, "Columns": ["pulse", "co2"]}""");
        study.Save("sliced.nii", new LagPhantom(phantom.Plan with { ExtraDelay = (_, _, z) => -0.3 * (z + 2) }).Frames());

        double[] errors = [.. study.Lag(options + " --sharp").Map("maxtimerefined_map").Zip(phantom.Delays, (found, truth) => found - truth - shift)];
        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, 0.15);
    }

    [Fact]
    public void Given_delays_are_kept_and_a_peak_can_be_made_the_zero()
    {
        study.SaveMap("delays.nii", voxel => study.Phantom.Delays[voxel]);
        Assert.Equal(Volumes.Read(study["delays.nii"])[0], study.Lag("--initialdelay @delays.nii --nodelayfit").Map("maxtime_map"));

        LagRun run = study.Lag("--regressor @signal.txt --offsettime 0.5 --passes 1 --zeropeak --nopickleft");
        var bins = run.Sidecar("maxtime_hist");
        int tallest = run.Frames("maxtime_hist").Index().MaxBy(bin => bin.Item[0]).Index;
        Assert.Equal(0, bins.GetProperty("StartTime").GetDouble() + (tallest / bins.GetProperty("SamplingFrequency").GetDouble()), 1e-6);
    }

    [Fact]
    public void Reactivity_is_in_percent_for_each_unit_of_the_recording()
    {
        var gas = new LagPhantom(study.Phantom.Plan with { Frames = 600, Band = (0.004, 0.008), Delays = (2, 10) });
        study.Save("gas.nii", gas.Frames());
        study.SaveTable("co2.txt", 600, t => $"{40 + (5 * gas.Signal(1.5 * t))}");
        float[] map = study.Lag("@gas.nii --CVR --regressor @co2.txt").Map("CVR_map");
        Assert.Equal(1, map.Zip(gas.Strengths, (found, strength) => found / (strength / 5)).Average(), 0.05);
    }

    [Theory]
    [InlineData("table.1D")]
    [InlineData("table.tsv")]
    [InlineData("surface.func.gii")]
    public void A_table_or_a_surface_gets_the_delays_of_a_volume_that_is_not_smoothed(string name)
    {
        float[][] frames = study.Phantom.Frames();
        if (name.EndsWith(".gii", StringComparison.Ordinal))
        {
            study.Save(name, frames, new SurfaceSpace(frames[0].Length));
        }
        else
        {
            study.SaveTable(name, frames.Length, t => string.Join('\t', frames[t]));
        }

        LagRun run = study.Lag($"@{name} -TR 1.5");
        Assert.Equal(study.Lag("--spatialfilt 0 --despecklepasses 0").Map("maxtime_map"), run.Map("maxtime_map"), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(frames.Length, run.Frames(Cleaned).Length);
        Assert.EndsWith(Path.GetExtension(name), run.PathOf(Cleaned));
    }

    [Theory]
    [InlineData("@holes.nii --sharp --echocancel --periodic --numnull 1000")]
    [InlineData("@holes.nii --similaritymetric hybrid --bipolar --refinetype ica --refineprenorm mean --globalsignalmethod meanscale "
        + "--preservefiltering --regressderivs 5")]
    [InlineData("@centred.nii --sharp")]
    [InlineData("@signal.txt -TR 1.5 --sharp --echocancel --zeropeak")]
    [InlineData("--sigmalimit 0.06 --sharp --zeropeak --periodic --echocancel --numnull 1000")]
    [InlineData("--searchrange 10 20 --sharp --nofitfilt")]
    [InlineData("--searchrange -104 -90 --sharp")]
    [InlineData("--timerange 0 12 --searchrange -3 3 --filterband None --sharp --padseconds 0 --oversampfac 2")]
    [InlineData("--corrmask @one.nii --sharp --periodic --spatialfilt 100")]
    [InlineData("--initialdelay 0 --nodelayfit --sharp --similaritymetric mutualinfo --numnull 1")]
    public void Odd_runs_and_requests_give_finite_files(string options)
    {
        float[][] frames = study.Phantom.Frames();
        study.Save("centred.nii", [.. frames.Select(frame => frame.Zip(frames[0], (value, first) => value - first - 20).ToArray())]);
        study.Save("holes.nii",
            [.. frames.Select(frame => frame.Select((value, voxel) => (voxel % 7) switch { 0 => 0, 1 => 500, 2 => float.NaN, _ => value }).ToArray())]);
        study.SaveMap("one.nii", voxel => voxel == 100 ? 1 : 0);

        LagRun run = study.Lag(options);
        run.Outcome.Succeeds();
        foreach (string file in run.Files.Where(file => Path.GetExtension(file) is ".gz" or ".1D"))
        {
            Assert.True(Volumes.Read(Path.Combine(Path.GetDirectoryName(run.Root), file)).All(frame => frame.All(float.IsFinite)), file);
        }
    }

    [Fact]
    public void Files_are_kept_without_overwrite_and_a_killed_runs_marker_is_cleared()
    {
        LagRun first = study.Lag("--passes 1");
        string[] again = ["lag", study["run.nii"], first.Root, "--passes", "1", "--numnull", "0", "--nothresh"], files = first.Files;
        InProcess.Pfm(again).Fails(1, "-overwrite");
        File.WriteAllText(first.Root + "_ISRUNNING.txt", "");
        InProcess.Pfm([.. again, "-overwrite"]).Succeeds();
        Assert.Equal(files, first.Files);
    }
}
