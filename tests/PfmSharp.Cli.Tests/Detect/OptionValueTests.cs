using System.Globalization;
using MathNet.Numerics;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>What each option must give, on a slice of 6 x 5 voxels with little noise.</summary>
public sealed class OptionValueTests : DetectRun
{
    private const int Scans = 80, Voxels = 30, First = 15, Second = 55;
    private const string Run = "-input @run.nii";

    /// <summary>Rising clusters of 4, 2, 1 and 1 voxels, and falling ones of 3 and 1. Corners do not join.</summary>
    private const string Signs =
        "++-..+" +
        "++-..." +
        "..-+.+" +
        "....-+" +
        "......";

    private static readonly double[] Kernel = ResponseModel.Parse("SPMG1").SampleBasis(2).Functions[0];

    public OptionValueTests() => Save("run.nii", (t, voxel) => 1000 + (10 * Percent(t, voxel)));

    [Theory]
    [InlineData(1, 8, 4)]
    [InlineData(2, 6, 3)]
    [InlineData(3, 4, 3)]
    [InlineData(4, 4, 0)]
    [InlineData(5, 0, 0)]
    public void The_activation_time_series_counts_only_large_clusters(int smallest, int rising, int falling)
    {
        SaveMap("mask.nii", voxel => Sign(voxel) == 0 ? 0 : 1);

        float[] activity = Activity($"{Run} -mask @mask.nii -ats_cluster {smallest}")[First];

        Dictionary<string, double> row = Table("p_ats.tsv")[First];
        Assert.Equal((rising, falling), (row["positive_count"], row["negative_count"]));
        Assert.Equal(4 * 4 * rising, row["positive_energy"], 1.5 * rising);
        Assert.Equal(Enumerable.Range(0, Voxels).Select(Sign), activity.Select(value => Math.Sign(value)));
    }

    [Theory]
    [InlineData(1000, 10, "raw", 4)]
    [InlineData(1000, 10, "percent", 40)]
    [InlineData(0, 1, "percent", 4)]
    [InlineData(0, 0.01, "fraction", 4)]
    [InlineData(0, 0.01, "percent", 0.04)]
    public void The_units_set_the_scale_of_the_amplitudes(double baseline, double scale, string units, double amplitude)
    {
        Save("scaled.nii", (t, voxel) => baseline + (scale * Percent(t, voxel)));

        Assert.Equal(1, Activity($"-input @scaled.nii -units {units}")[First][0] / amplitude, 0.05);
        Assert.Equal(units, Record.GetProperty("settings").GetProperty("units").GetString());
    }

    [Theory]
    [InlineData("-nevents 1")]
    [InlineData("-criteria bic -maxdf 1")]
    [InlineData("-criteria pcg -factor 0.9")]
    public void A_limit_leaves_the_larger_event_alone(string options)
    {
        float[] activity = Activity($"{Run} {options} -ar 0").SeriesOf(0);

        Assert.Equal([First], Enumerable.Range(0, Scans).Where(t => activity[t] != 0));
    }

    [Fact]
    public void Positive_keeps_the_rising_events_and_has_no_falling_one()
    {
        float[][] activity = Activity(Run + " -positive");

        Assert.Equal(4, activity[First][0], 0.2);
        Assert.Equal(0, activity.Min(frame => frame.Min()));
    }

    [Fact]
    public void Onescan_tells_a_long_event_as_single_scans()
    {
        Save("long.nii", (t, voxel) => 1000 + Enumerable.Range(First, 5).Sum(onset => 20 * Response(t, onset)) + Noise(t, voxel));

        Detect("-input @long.nii -onescan").Succeeds();

        Assert.Equal([2], Table("p_events.tsv").Select(row => row["duration"]).Distinct());
    }

    [Theory]
    [InlineData("-LHS @artefact.1D", "spike")]
    [InlineData("-censor @keep.1D", "spike")]
    [InlineData("-concat @runs.1D", "step")]
    [InlineData("-polort 9", "drift")]
    public void An_artefact_that_is_modelled_makes_no_event(string option, string kind)
    {
        double Artefact(int t) => kind switch
        {
            "spike" => Response(t, 30),
            "step" => t < 40 ? 0 : 1,
            _ => Math.Cos(9 * Math.Acos((2.0 * t / (Scans - 1)) - 1)),
        };
        Save("spoilt.nii", (t, voxel) => 1000 + (10 * Percent(t, voxel)) + (30 * Artefact(t)));
        WriteColumn("artefact.1D", Enumerable.Range(0, Scans).Select(Artefact));
        WriteColumn("keep.1D", Enumerable.Range(0, Scans).Select(t => Artefact(t) == 0 ? 1.0 : 0));
        WriteColumn("runs.1D", [0, 40]);

        float[] activity = Activity($"-input @spoilt.nii {option}").SeriesOf(0);

        var expected = new float[Scans];
        (expected[First], expected[Second]) = (4, 2);
        Assert.Equal(expected, activity, (a, b) => Math.Abs(a - b) < 0.5);
    }

    [Fact]
    public void The_noise_coefficient_is_the_given_one_and_keeps_under_its_limit()
    {
        float[] Coefficients(string options)
        {
            Detect(options + " -save ar").Succeeds();
            return Read("p_ar.nii")[0];
        }

        SaveMap("ar.nii", voxel => 0.1 * (voxel % 5));
        Save("red.nii", (t, voxel) => 1000 + Enumerable.Range(0, 20).Sum(back => Math.Pow(0.7, back) * Noise(t + 20 - back, voxel)));

        Assert.All(Coefficients(Run + " -ar 0.3"), phi => Assert.Equal(0.3, phi, 1e-6));
        Assert.Equal(Read("ar.nii")[0], Coefficients(Run + " -ar @ar.nii"), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(0.2, Coefficients("-input @red.nii -ar_max 0.2").Max(), 0.05);
    }

    [Theory]
    [InlineData("-criteria ebic -gamma 0", "-criteria bic -rss refit")]
    [InlineData("-criteria ebic -gamma 0 -rss lasso", "-criteria bic")]
    [InlineData("-criteria ut", "-criteria factor -factor 2.96041437")]
    [InlineData("-criteria lut", "-criteria factor -factor 2.41759476")]
    [InlineData("-criteria stability -subsets 4 -seed 1", "-criteria stability -subsets 4")]
    public void Rules_with_the_same_formula_choose_the_same_events(string one, string other) =>
        Assert.Equal(Activity($"{Run} {one}"), Activity($"{Run} {other}"));

    [Theory]
    [InlineData("-threshold 0.3")]
    [InlineData("-threshold 0.3 -grid knots")]
    [InlineData("-null_mask @quiet.nii -percentile 90")]
    [InlineData("-null_mask @quiet.nii -percentile 90 -per_scan")]
    public void Stability_keeps_the_peaks_of_the_auc_that_pass_the_threshold(string options)
    {
        SaveMap("quiet.nii", voxel => Sign(voxel) == 0 ? 1 : 0);

        float[][] activity = Activity($"{Run} -criteria stability -subsets 7 {options}"), auc = Read("p_auc.nii");

        // A percentile lies between two of the sorted values, so those that are near it are not judged.
        (float Low, float High) Threshold(int scan)
        {
            float[][] frames = options.Contains("-per_scan") ? [auc[scan]] : auc;
            float[] sorted = [.. frames.SelectMany(frame => frame.Where((_, voxel) => Sign(voxel) == 0)).Order()];
            int rank = (int)(0.9 * (sorted.Length - 1));
            return options.Contains("-threshold") ? (0.3f, 0.3f) : (sorted[rank], sorted[rank + 1]);
        }

        Assert.Equal(7, Read("p_subsets.1D")[0].Length);
        Assert.NotEqual(0, activity[First][0]);
        foreach (int scan in Enumerable.Range(1, Scans - 4))
        {
            (float low, float high) = Threshold(scan);
            foreach ((int voxel, float area) in auc[scan].Index().Where(voxel => voxel.Item <= low || voxel.Item > high))
            {
                bool isPeak = area > auc[scan - 1][voxel] && area >= auc[scan + 1][voxel];
                Assert.Equal(isPeak && area > high, activity[scan][voxel] != 0);
            }
        }
    }

    [Theory]
    [InlineData("0.02", 1)]
    [InlineData("0.3", 2)]
    public void Alpha_is_the_share_of_empty_voxels_with_events(string alpha, int seed)
    {
        const int Many = 600;
        float[] Frame(int t) => [.. Enumerable.Range(0, Many).Select(voxel => (float)(1000 + Noise(t, voxel)))];
        Write("noise.nii", [.. Enumerable.Range(0, Scans).Select(Frame)], (30, 20, 1));
        double expected = double.Parse(alpha, CultureInfo.InvariantCulture);

        Detect($"-input @noise.nii -alpha {alpha} -seed {seed}").Succeeds();

        Assert.Equal(expected, Read("p_count.nii")[0].Average(count => count > 0 ? 1 : 0), 4 * Math.Sqrt(expected / Many));
    }

    /// <summary>All echoes jump by 1 % at one scan, which is ten times their noise.</summary>
    [Theory]
    [InlineData("-S0 free", 1)]
    [InlineData("-S0 sparse", 1)]
    [InlineData("-S0 sparse -S0_threshold 50", 0)]
    public void A_change_of_S0_is_fitted_if_it_passes_the_threshold(string options, double fitted)
    {
        Array.ForEach([1, 2, 3], echo => Save($"e{echo}.nii", (t, voxel) => 1000 + (t == 40 ? 10 : 0) + Noise(t, voxel + (echo * Voxels))));

        Detect($"-input @e1.nii @e2.nii @e3.nii -TE 15 30 45 {options} -save S0").Succeeds();

        Assert.Equal(fitted, Read("p_S0.nii")[40].Average(), 0.25);
    }

    [Fact]
    public void The_blood_borne_signal_goes_into_the_baseline()
    {
        var plan = new PhantomPlan(1, 2, 150) { Grid = new(6, 5, 4, 3, 3, 3), HasAir = false, Delays = (-2, 2), Noise = 0.2 };
        var phantom = new LagPhantom(plan);
        Write("blood.nii", phantom.Frames(), (6, 5, 4));

        Detect("-input @blood.nii -lag -save baseline").Succeeds();

        float[][] baseline = Read("p_baseline.nii");
        double Slope(int voxel) => Fit.Line(
            [.. Enumerable.Range(0, baseline.Length).Select(t => phantom.Signal((2 * t) - phantom.Delays[voxel]))],
            [.. baseline.Select(frame => (double)frame[voxel])]).B;
        Assert.Equal(1, phantom.Strengths.Select((strength, voxel) => Slope(voxel) / strength).Average(), 0.1);
    }

    private static int Sign(int voxel) => "-.+".IndexOf(Signs[voxel]) - 1;

    private static double Response(int t, int onset) => Kernel.ElementAtOrDefault(t - onset);

    private static double Noise(int t, int voxel) => new SeededRandom(voxel, t).NextNormal();

    private static double Percent(int t, int voxel) =>
        (Sign(voxel) * ((4 * Response(t, First)) + (2 * Response(t, Second)))) + (0.1 * Noise(t, voxel));

    private void Save(string name, Func<int, int, double> value, int scans = Scans) => Write(
        name,
        [.. Enumerable.Range(0, scans).Select(t => Enumerable.Range(0, Voxels).Select(voxel => (float)value(t, voxel)).ToArray())],
        (6, 5, 1));

    private void SaveMap(string name, Func<int, double> value) => Save(name, (_, voxel) => value(voxel), scans: 1);
}
