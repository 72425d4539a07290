using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>What contradicts its sidecar, or is implausible, is named.</summary>
public sealed class DoubtTests : OrdinaryRun
{
    public DoubtTests() => Write("run.nii", Events());

    [Fact]
    public void Echo_times_that_contradict_their_sidecars_are_named()
    {
        Write("late.nii", Events(6, seed: 2));
        Put("late.json", """{"EchoTime": 0.03}""");

        Warns(Detect("-input @late.nii @run.nii -TE 15 30"), "late.nii", "15 ms", "EchoTime");
    }

    [Fact]
    public void Echoes_may_be_given_as_for_3dMEPFM()
    {
        Write("late.nii", Events(6, seed: 2));

        float[][] paired = Activity("-input @run.nii 0.015 -input @late.nii 0.030 -R2only");

        Assert.Equal(-2, paired[20][..Active].Average(), 0.1);
        Assert.Equal(Activity("-input @run.nii @late.nii -TE 15 30"), paired);
    }

    [Theory]
    [InlineData("-input @run.nii 15 -input @late.nii", "'15'")]
    [InlineData("-input @run.nii 15", "two or more")]
    [InlineData("-input @run.nii 15 -input @late.nii 0.03", "mixes units")]
    [InlineData("-input @run.nii 15 -input @late.nii 30 -TE 15 30", "-TE cannot")]
    [InlineData("-input @run.nii 15 -input @late.nii 30 -R2only -S0 free", "-R2only")]
    public void Echoes_that_are_given_by_halves_are_refused(string words, string message) => Detect(words).Fails(2, message);

    [Fact]
    public void A_recording_with_far_more_samples_than_scans_asks_for_its_rate()
    {
        Write("waves.nii", Travelling(_ => 0));
        PutRows("co2.txt", 3 * Scans, i => Text(Wave(2 * i)));

        Warns(Lag("waves.nii", "--regressor @co2.txt"), "300 samples", "--regressorfreq");
    }

    [Fact]
    public void A_censor_file_is_counted_and_doubted_if_it_drops_most_scans()
    {
        PutRows("few.1D", Scans, t => t is 5 or 6 ? "0" : "1");
        PutRows("most.1D", Scans, t => t % 5 < 2 ? "1" : "0");

        Assert.Contains("few.1D leaves out 2 of 100", Detect("-input @run.nii -censor @few.1D").Succeeds().Error);
        Warns(Detect("-input @run.nii -censor @most.1D"), "60 of 100", "invert");
    }

    [Theory]
    [InlineData("time,hrf")]
    [InlineData("hrf,Time (s)")]
    public void A_response_file_may_give_its_times(string header)
    {
        PutRows("timed.csv", Kernel.Length, t => header[0] == 't' ? $"{2 * t},{Text(Kernel[t])}" : $"{Text(Kernel[t])},{2 * t}", header);

        Assert.Equal(3, Activity("-input @run.nii -hrf @timed.csv")[20][..Active].Average(), 0.15);
    }

    [Fact]
    public void A_response_that_would_peak_late_is_named_and_one_without_a_shape_is_refused()
    {
        PutRows("fine.txt", 3 * Kernel.Length, t => Text(Kernel[t / 3]));

        Warns(Detect("-input @run.nii -hrf @fine.txt"), "fine.txt", "peaks at");
        Detect("-input @run.nii -hrf TENT(0,16,9)").Fails(2, "TENT");
    }

    [Theory]
    [InlineData("-input @start.nii -beta NULL")]
    [InlineData("lag @start.nii @l --nothresh --numnull 0 -overwrite")]
    public void Commands_that_keep_their_peers_numbers_name_an_unsteady_start(string line)
    {
        float[][] frames = Travelling(_ => 0);
        Write("start.nii", frames);
        Assert.DoesNotContain("steady", Pfm(line).Succeeds().Error);

        Write("start.nii", Frames((t, voxel) => frames[t][voxel] * (t == 0 ? 1.3 : t == 1 ? 1.15 : 1)));
        Warns(Pfm(line), "first 2 scans are not steady", "[2..$]");
    }

    [Fact]
    public void Series_near_0_in_a_raw_run_have_no_events_and_faint_ones_are_named()
    {
        float[][] frames = Events();
        var random = new SeededRandom(4);
        Write("run.nii", Frames((t, voxel) => voxel switch
        {
            15 => 2.5 + random.NextNormal(),
            >= 12 => 0.5 + random.NextNormal() + (t is > 40 and < 44 ? 9 : 0),
            _ => frames[t][voxel],
        }));

        Outcome outcome = Detect("-input @run.nii");

        Warns(outcome, "3 of the 16", "mean near or below 0");
        Warns(outcome, "1 of the 16", "-mask");
        Assert.All(Read("p_activity.nii"), frame => Assert.Equal([0, 0, 0], frame[12..15]));
    }
}
