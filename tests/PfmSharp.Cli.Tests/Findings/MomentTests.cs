namespace PfmSharp.Cli.Tests.Findings;

/// <summary><c>pfm detect -moments</c>.</summary>
public sealed class MomentTests : NetworkScene
{
    private static IEnumerable<double> AllOnsets => Onsets.SelectMany(own => own);

    private double[] Found => Column("p_moments.tsv", "onset");

    [Fact]
    public void Each_event_of_a_network_is_a_moment_with_its_map_on_any_number_of_threads()
    {
        WriteRun("run.nii", Percent(Onsets));
        Detect("-input @run.nii -moments -jobs 1").Succeeds();
        (string table, float[][] maps) = (File.ReadAllText(Folder["p_moments.tsv"]), Read("p_moments.nii"));

        AssertTimes(AllOnsets, Found);
        Assert.Equal([0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1], maps.Select(SlabOf));
        Assert.Equal(maps.Select(map => (double)map.Count(t => t != 0)), Column("p_moments.tsv", "voxels"));
        Assert.Equal(maps.Select(map => (double)Array.IndexOf(map, map.Max())), Column("p_moments.tsv", "peak"));
        Assert.All(Column("p_moments.tsv", "p"), p => Assert.InRange(p, 0.0049, 0.05));
        Assert.All(Column("p_moments.tsv", "amplitude"), amplitude => Assert.Equal(2, amplitude, 0.6));

        Detect($"-input @run.nii -moments -jobs 3 {Quick}").Succeeds();
        Assert.Equal(table, File.ReadAllText(Folder["p_moments.tsv"]));
    }

    [Fact]
    public void A_run_without_moments_leaves_no_maps_of_the_run_that_it_replaces()
    {
        WriteRun("run.nii", Percent(Onsets));
        Detect($"-input @run.nii -moments {Quick}").Succeeds();
        WriteRun("run.nii", Percent([]));
        Detect($"-input @run.nii -moments {Quick}").Succeeds();

        Assert.Empty(Found);
        Assert.All(Assert.Single(Read("p_moments.nii")), value => Assert.Equal(0, value));
    }

    [Fact]
    public void A_large_run_of_noise_has_no_moment_at_its_ends()
    {
        Pfm("simulate -prefix @noise.nii -size 32 36 26 -scans 150 -regions 0").Succeeds();
        Detect("-input @noise.nii -mask @noise_mask.nii -moments -fwe 0.01").Succeeds();

        Assert.Empty(Found);
    }

    [Fact]
    public void Two_networks_at_once_are_two_moments()
    {
        WriteRun("run.nii", Percent([[20, 90, 160, 240], [50, 120, 160, 200]]));
        Detect($"-input @run.nii -moments {Quick}").Succeeds();

        AssertTimes([20, 50, 90, 120, 160, 160, 200, 240], Found);
        Assert.Equal([0, 1], Read("p_moments.nii")[4..6].Select(SlabOf).Order());
    }

    [Fact]
    public void A_low_pass_filter_does_not_move_the_moments()
    {
        static double Sinc(int lag) => lag == 0 ? 0.4 : double.SinPi(0.4 * lag) / (Math.PI * lag);
        double[] taps = [.. Enumerable.Range(-12, 25).Select(lag => Sinc(lag) * (0.5 + (0.5 * double.CosPi(lag / 13.0))))];
        double[][] raw = Percent(Onsets);
        double Filtered(int scan, int voxel) => taps.Select((tap, i) => tap * raw[(scan + i - 12 + Scans) % Scans][voxel]).Sum();
        WriteRun("run.nii", [.. raw.Select((frame, scan) => frame.Select((_, voxel) => Filtered(scan, voxel)).ToArray())]);

        Assert.Contains("low-pass", Detect($"-input @run.nii -moments -nocensor {Quick}").Succeeds().Error);
        AssertTimes(AllOnsets, Found);
    }

    [Fact]
    public void Joined_runs_with_censored_scans_keep_the_sidecars_clock()
    {
        double[][] percent = [.. Percent(Onsets), .. Percent(Onsets, seed: 2)];
        percent[100] = Array.ConvertAll(percent[100], _ => 40.0);
        WriteRun("run.nii", percent);
        File.WriteAllText(Folder["run.json"], """{"StartTime": 10}""");
        WriteColumn("starts.1D", [0, Scans]);

        Detect($"-input @run.nii -concat @starts.1D -CENSORTR 100 -moments {Quick}").Succeeds();

        AssertTimes(AllOnsets.SelectMany(onset => new[] { onset + 10, onset + 310 }), Found);
    }

    [Fact]
    public void With_echoes_a_rise_of_the_signal_has_the_sign_1()
    {
        WriteRun("e1.nii", Percent(Onsets), gain: 0.5);
        WriteRun("e2.nii", Percent(Onsets, seed: 2));
        Detect($"-input @e1.nii @e2.nii -TE 15 30 -moments {Quick}").Succeeds();

        AssertTimes(AllOnsets, Found);
        Assert.All(Column("p_moments.tsv", "sign"), sign => Assert.Equal(1, sign));
    }

    [Fact]
    public void Parcels_get_rates_and_those_without_a_response_no_moments()
    {
        WriteRun("run.nii", Percent(Onsets));
        float[] labels = [.. Enumerable.Range(0, Slabs * PerSlab).Select(voxel => 1f + (voxel / PerSlab))];
        Write("parcels.nii", [labels], Size);
        Write("index.nii", [Array.ConvertAll(labels, label => label == 2 ? 0f : 1)], Size);
        WriteColumn("hrf.1D", Enumerable.Range(0, 14).Select(scan => Response(0, scan)));

        Detect($"-input @run.nii -hrf @hrf.1D -idx_hrf @index.nii -parcels @parcels.nii -moments {Quick}").Succeeds();

        AssertTimes([.. Onsets[0], .. Onsets[2]], Found);
        (double[] rates, double[] chance) = (Column("p_rates.tsv", "rate"), Column("p_rates.tsv", "surrogate_rate"));
        Assert.InRange(rates[0], 0.6, 1.2);
        Assert.InRange(chance[0], 0, rates[0] / 2);
        Assert.InRange(rates[3], 0, 0.15);
    }

    [Theory]
    [InlineData("-fwe 0.01", "-moments")]
    [InlineData("-moments -fwe 0.01 -surrogates 19", "can give no p as small")]
    public void What_cannot_work_is_refused(string words, string message) => Detect($"-input @run.nii {words}").Fails(2, message);
}
