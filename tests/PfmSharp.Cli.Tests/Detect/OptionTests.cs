using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>Options and outputs, on three small raw echoes whose first 20 voxels have events at scans 15 and 55.</summary>
public sealed class OptionTests : DetectRun
{
    private const int Scans = 80, Voxels = 40, Active = 20;
    private const string One = "-input @e2.nii", Three = "-input @e1.nii @e2.nii @e3.nii";

    private static readonly (int, int, int) Size = (5, 4, 2);
    private static readonly int[] Onsets = [15, 55];

    public OptionTests()
    {
        double[] kernel = ResponseModel.Parse("SPMG1").SampleBasis(2).Functions[0];
        var random = new SeededRandom(1);
        for (int echo = 1; echo <= 3; echo++)
        {
            Write($"e{echo}.nii", Frames(Scans, (t, voxel) =>
                1000 + (voxel < Active ? Onsets.Sum(onset => 15 * echo * kernel.ElementAtOrDefault(t - onset)) : 0) + (2 * random.NextNormal())), Size);
        }

        Write("labels.nii", Frames(1, (_, voxel) => voxel < Active ? 7 : 2), Size);
        Write("quiet.nii", Frames(1, (_, voxel) => voxel < Active ? 0 : 1), Size);
        WriteColumn("motion.1D", Enumerable.Range(0, Scans).Select(_ => random.NextNormal()));
        WriteColumn("keep.1D", Enumerable.Range(0, Scans).Select(t => t is 30 or 31 ? 0.0 : 1));
        WriteColumn("runs.1D", [0, 40]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-onescan -positive -alpha 0.02 -seed 5")]
    [InlineData("-LHS @motion.1D -censor @keep.1D -concat @runs.1D -polort A")]
    [InlineData("-hrf SPMG3 -ar 0.1 -concat @runs.1D")]
    [InlineData("-pool -parcels @labels.nii -ar_max 0.3")]
    [InlineData("-nevents 2")]
    [InlineData("-criteria bic -rss refit -maxdf 4")]
    [InlineData("-criteria aic -hrf SPMG2")]
    [InlineData("-criteria aicc")]
    [InlineData("-criteria mdl")]
    [InlineData("-criteria ebic -gamma 0.5 -censor @keep.1D")]
    [InlineData("-criteria ut")]
    [InlineData("-criteria lut")]
    [InlineData("-criteria factor -factor 4")]
    [InlineData("-criteria pcg -factor 0.5")]
    [InlineData("-criteria mad -factor 0.7")]
    [InlineData("-criteria mad2")]
    [InlineData("-criteria mad_update")]
    [InlineData("-criteria l21 -kappa 0.3 -parcels @labels.nii")]
    [InlineData("-criteria stability -subsets 8 -percentile 90 -grid knots -null_mask @quiet.nii -per_scan")]
    public void Each_option_finds_the_events_and_its_parts_add_up_to_the_data(string options)
    {
        float[][] activity = Activity($"{One} {options} -save all"), data = Read("e2.nii");
        float[][] fit = Read("p_fit.nii"), baseline = Read("p_baseline.nii"), residual = Read("p_resid.nii");
        Assert.All(Onsets, onset => Assert.InRange(activity[onset][..Active].Average(), 2.4, 3.6));

        int[] kept = [.. Enumerable.Range(0, options.Contains("-concat") ? 40 : Scans).Except(Record.Numbers("censored").Select(scan => (int)scan))];
        foreach (int voxel in (int[])[3, 33])
        {
            double mean = kept.Average(t => (double)data[t][voxel]);
            Assert.All(kept, t => Assert.Equal(100 * (data[t][voxel] - mean) / mean, fit[t][voxel] + baseline[t][voxel] + residual[t][voxel], 1e-4));
        }
    }

    [Theory]
    [InlineData("-model spike")]
    [InlineData("-model block")]
    [InlineData("-model block -criteria ebic")]
    public void The_tables_and_maps_tell_of_the_same_events(string options)
    {
        float[][] activity = Activity($"{One} {options} -parcels @labels.nii -save innovation"), steps = Read("p_innovation.nii");
        Dictionary<string, double>[] events = Table("p_events.tsv"), ats = Table("p_ats.tsv");
        float[][] listed = Frames(Scans, (t, voxel) =>
            events.Where(row => row["voxel"] == voxel && row["onset"] <= 2 * t && 2 * t < row["onset"] + row["duration"]).Sum(row => row["amplitude"]));

        Assert.Equal(listed.SelectMany(frame => frame), activity.SelectMany(frame => frame), (a, b) => Math.Abs(a - b) < 1e-4);
        Assert.Equal(Enumerable.Range(0, Voxels).Select(voxel => (float)events.Count(row => row["voxel"] == voxel)), Read("p_count.nii")[0]);
        Assert.Equal(activity[15][0], steps[..16].Sum(frame => frame[0]), 1e-4);
        Assert.Equal(activity.Select(frame => (double)frame.Count(value => value > 0)), ats.Select(row => row["positive_count"]));
        Assert.Equal(activity[15][..Active].Sum(value => Math.Pow(Math.Max(0, value), 2)), ats[15]["positive_energy_label_7"], 1e-2);
        Assert.Equal(1, Record.GetProperty("format_version").GetInt32());
        Assert.Equal(events.Length, Record.GetProperty("summary").GetProperty("events").GetInt32());
    }

    [Fact]
    public void Echo_times_come_in_either_unit_or_from_sidecars()
    {
        float[][] activity = Activity($"{Three} -TE 15 30 45");
        Assert.Equal(-1, activity[15][..Active].Average(), 0.03);
        Assert.Equal("1/s", Record.GetProperty("activity_units").GetString());
        Assert.Equal(Active, Table("p_ats.tsv")[15]["positive_count"]);
        Assert.Equal(activity, Activity($"{Three} -TE 0.015 0.03 0.045"));

        Array.ForEach([1, 2, 3], echo => File.WriteAllText(Folder[$"e{echo}.json"], $$"""{"EchoTime": 0.0{{15 * echo}}}"""));
        Assert.Equal(activity, Activity(Three));
    }

    [Fact]
    public void Centred_data_are_left_as_they_are()
    {
        Write("centred.nii", [.. Read("e2.nii").Select(frame => Array.ConvertAll(frame, value => value - 1000))], Size);
        Assert.Contains("centred", Detect("-input @centred.nii").Succeeds().Error);
        Assert.Equal(30, Read("p_activity.nii")[15][..Active].Average(), 1.0);
    }

    [Fact]
    public void A_saved_auc_is_thresholded_again()
    {
        float[][] strict = Activity($"{One} -criteria stability -subsets 5 -threshold 0.4");
        Assert.NotEqual(strict, Activity($"{One} -criteria stability -subsets 5 -threshold 0.05"));
        File.Move(Folder["p_auc.nii"], Folder["saved.nii"]);
        Assert.Equal(strict, Activity($"{One} -criteria stability -auc @saved.nii -threshold 0.4"));
    }

    [Fact]
    public void Bad_voxels_are_skipped_and_counted()
    {
        float[][] data = Read("e2.nii");
        Array.ForEach(data, frame => (frame[1], frame[2]) = (5, -frame[2]));
        Write("bad.nii", data, Size);

        // The writer lets no NaN through, so it is put into the last scan of voxel 0 afterwards.
        byte[] bytes = File.ReadAllBytes(Folder["bad.nii"]);
        BitConverter.GetBytes(float.NaN).CopyTo(bytes, bytes.Length - (Voxels * sizeof(float)));
        File.WriteAllBytes(Folder["bad.nii"], bytes);

        Assert.Equal([0, 0, 0], Activity("-input @bad.nii")[15][..3]);
        Assert.All(["not_finite", "constant", "no_baseline"], name => Assert.Equal(1, Record.GetProperty("summary").GetProperty(name).GetInt32()));
    }

    [Fact]
    public void Vector_widths_change_no_bit()
    {
        float[][] Run(string disabled)
        {
            var start = PfmProcess.StartInfo(Folder.Path, "detect -input e2.nii -LHS motion.1D -save evidence -prefix p.nii -overwrite".Split(' '));
            start.Environment[disabled] = "0";
            PfmProcess.Run(start).Succeeds();
            return [.. Read("p_activity.nii"), .. Read("p_evidence.nii")];
        }

        Assert.Equal(Run("UNUSED"), Run("DOTNET_EnableAVX2"));
    }

    [Theory]
    [InlineData("-input @e1.nii @other.nii -TE 15 30", 1, "other.nii")]
    [InlineData("-input @e1.nii @brief.nii -TE 15 30", 1, "brief.nii")]
    [InlineData(Three + " -TE 15 0.03 45", 2, "mixes units")]
    [InlineData(Three + " -TE 15 30", 2, "-TE has 2 values")]
    [InlineData(Three + " -TE 15 15 30", 1, "same echo time")]
    [InlineData(Three, 1, "EchoTime")]
    [InlineData(One + " -censor @runs.1D", 1, "has 2 values, but the input has 80")]
    [InlineData(One + " -censor @motion.1D", 1, "1 (keep) and 0")]
    [InlineData(One + " -censor @few.1D", 1, "too few scans left")]
    [InlineData("-input @brief.nii", 1, "too few scans")]
    [InlineData(One + " -concat @keep.1D", 1, "rise from 0")]
    [InlineData(One + " -S0 free", 2, "two or more echoes")]
    [InlineData(One + " -criteria bic -alpha 0.1", 2, "-alpha is for")]
    [InlineData(One + " -criteria bic -nevents 2", 2, "-nevents")]
    [InlineData(One + " -model block -onescan", 2, "-onescan")]
    [InlineData(One + " -save S0", 2, "-S0")]
    [InlineData(One + " -ar @labels.nii", 1, "labels.nii")]
    [InlineData(One + " -rho 0.5", 2, "-S0")]
    public void Bad_input_gets_one_message_and_leaves_nothing(string words, int exitCode, string message)
    {
        Write("other.nii", Read("e2.nii"), (4, 5, 2));
        Write("brief.nii", Read("e2.nii")[..9], Size);
        WriteColumn("few.1D", Enumerable.Range(0, Scans).Select(t => t % 8 == 0 ? 1.0 : 0));
        string[] before = Folder.Names();

        Detect(words).Fails(exitCode, message);
        Assert.Equal(before, Folder.Names());
    }

    [Fact]
    public void Overwriting_spares_the_timing_of_a_task()
    {
        const string timing = "onset\tduration\ttrial_type\n4\t2\ttap\n";
        File.WriteAllText(Folder["p_events.tsv"], timing);

        Detect(One).Fails(1, "p_events.tsv", "task's timing");
        Assert.Equal(timing, File.ReadAllText(Folder["p_events.tsv"]));
    }

    private static float[][] Frames(int scans, Func<int, int, double> value) =>
        [.. Enumerable.Range(0, scans).Select(t => Enumerable.Range(0, Voxels).Select(voxel => (float)value(t, voxel)).ToArray())];
}
