using System.Globalization;
using MathNet.Numerics.Statistics;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Findings;

/// <summary>A task in the model. The first slab answers each trial with its own size, and the second has events that are on no list.</summary>
public sealed class TaskTests : NetworkScene
{
    private static readonly double[] Trials = [.. Enumerable.Range(0, 12).Select(trial => 12.7 + (22.3 * trial))];
    private static readonly double[] Sizes = [1, 2, 0.5, 1.5, 0, 1, 2.5, 1, 0.5, 2, 1.5, 1];
    private static readonly double[] Others = [46, 135, 202];

    public TaskTests()
    {
        double[][] percent = Percent([[], Others]);
        foreach ((int scan, double[] frame) in percent.Index())
        {
            double response = Trials.Zip(Sizes, (onset, size) => size * Response(onset, scan)).Sum();
            Array.ForEach([.. Enumerable.Range(0, PerSlab)], voxel => frame[voxel] += response);
        }

        WriteRun("run.nii", percent);
        WriteParcels("run.tsv", percent);
        Write("slabs.nii", [[.. Enumerable.Range(0, Slabs * PerSlab).Select(voxel => 1f + (voxel / PerSlab))]], Size);
        WriteEvents("events.tsv", trial => trial % 2 == 0 ? "left" : "right");
    }

    [Fact]
    public void Each_trial_has_its_size_and_only_the_rest_are_events()
    {
        Detect("-input @run.nii -task @events.tsv -parcels @slabs.nii -moments -surrogates 39 -save fit resid").Succeeds();

        Assert.Equal(Sizes.Select(size => 2 * size), Read("p_trial_maps.nii").Select(map => (double)map[..PerSlab].Average()), (a, b) => Math.Abs(a - b) < 0.6);
        Assert.Equal(Sizes.Select(size => 2 * size), OfFirstRegion("amplitude"), (a, b) => Math.Abs(a - b) < 0.6);
        Assert.Equal(Sizes.Select(size => -size), OfFirstRegion("rating"));
        Assert.All(OfFirstRegion("latency").Where((_, trial) => Sizes[trial] >= 1), latency => Assert.InRange(latency, -0.5, 0.5));
        AssertTimes(Others, Column("p_moments.tsv", "onset"));
        Assert.InRange(Read("p_count.nii")[0][..PerSlab].Average(), 0, 1);
        Assert.InRange(Read("p_resid.nii").Select(frame => (double)frame[0]).RootMeanSquare(), 0.4, 0.6);

        float[][] neural = Read("p_neural.nii");
        Assert.InRange(Correlation.Pearson(Sizes, Trials.Select(onset => (double)neural[(int)(onset / 2)][0] + neural[(int)(onset / 2) + 1][0])), 0.9, 1);
        Assert.All(Others, onset => Assert.InRange(neural[(int)(onset / 2)][PerSlab], 0.8, 3));
    }

    [Fact]
    public void Neither_the_types_nor_the_order_of_the_rows_nor_the_threads_change_a_size()
    {
        Detect("-input @run.nii -task @events.tsv -jobs 1").Succeeds();
        float[][] maps = Read("p_trial_maps.nii");
        WriteEvents("other.tsv", trial => $"kind{trial / 5}");
        string[] lines = File.ReadAllLines(Folder["other.tsv"]);
        File.WriteAllLines(Folder["other.tsv"], [lines[0], .. Enumerable.Reverse(lines[1..])]);

        Detect("-input @run.nii -task @other.tsv -jobs 3").Succeeds();
        Assert.Equal(maps, Enumerable.Reverse(Read("p_trial_maps.nii")));
    }

    [Fact]
    public void A_table_gives_each_series_its_rows_and_a_trial_outside_the_run_none()
    {
        File.AppendAllLines(Folder["events.tsv"], ["900\t0\tleft\t1"]);
        Assert.Contains("1 of the 13 trials lie outside", Pfm("detect -input @run.tsv -TR 2 -task @events.tsv -prefix @p").Succeeds().Error);

        Assert.Equal("trial\tonset\tduration\ttrial_type\tregion\tname\tamplitude\tse\tlatency\tlatency_se\trating", File.ReadLines(Folder["p_trial_regions.tsv"]).First());
        Assert.Equal([.. Sizes.Select(size => 2 * size), double.NaN], OfFirstRegion("amplitude"), (a, b) => double.IsNaN(a) ? double.IsNaN(b) : Math.Abs(a - b) < 0.6);
    }

    [Fact]
    public void The_page_is_the_same_during_the_run_and_after_it()
    {
        Detect("-input @run.nii -task @events.tsv -parcels @slabs.nii -report @now.html").Succeeds();
        Assert.DoesNotContain("warning", Pfm("report @p -report @later.html").Succeeds().Error);
        Assert.All(["now.html", "later.html"], page => Assert.Contains("Size of each trial", File.ReadAllText(Folder[page])));
        Assert.Contains("was given its task", Pfm("compare @p -events @events.tsv -prefix @c").Error);
    }

    [Fact]
    public void The_timing_of_another_run_is_doubted()
    {
        WriteRun("empty.nii", Percent([]));
        Assert.Contains("no series clearly follows the task", Detect("-input @empty.nii -task @events.tsv").Succeeds().Error);
    }

    [Fact]
    public void Without_a_name_the_task_is_the_one_beside_the_run()
    {
        Assert.Contains("no BIDS events file", Detect("-input @run.nii -task").Error);
        File.Copy(Folder["run.nii"], Folder["sub-1_task-a_bold.nii"]);
        File.Copy(Folder["events.tsv"], Folder["sub-1_task-a_events.tsv"]);
        Detect("-input @sub-1_task-a_bold.nii -task").Succeeds();
        Assert.Equal(Trials.Length, Read("p_trial_maps.nii").Length);
    }

    [Theory]
    [InlineData("go.txt", "{0} 0 1", "\n")]
    [InlineData("go.1D", "{0}", " ")]
    [InlineData("go.1D", "{0}*2:0", " ")]
    [InlineData("go.1D", "{0}", "\r\n")]
    public void The_timing_files_of_FSL_and_AFNI_give_the_same_sizes(string name, string trial, string separator)
    {
        Pfm("detect -input @run.tsv -TR 2 -criteria bic -task @events.tsv -prefix @p").Succeeds();
        File.WriteAllText(Folder[name], string.Join(separator, Trials.Select(onset => string.Format(CultureInfo.InvariantCulture, trial, onset))));
        Pfm($"detect -input @run.tsv -TR 2 -criteria bic -task @{name} -prefix @q").Succeeds();
        Assert.Equal(Column("p_trial_regions.tsv", "amplitude"), Column("q_trial_regions.tsv", "amplitude"));
    }

    [Theory]
    [InlineData("\"onset\"\t\"duration\"\n\"1\"\t20\t2\n\"2\"\t60\t2\n", "", "2 trials")]
    [InlineData("onset\tduration\n20\t2000\n60\t2000\n", "", "not milliseconds")]
    [InlineData("onset\tword\n20\t\"come\n60\there\"\n", "", "a quote opens here")]
    [InlineData("onset\tkind\n20\ta\n60\tb\n90\ta\n", "", "name it with -condition")]
    [InlineData("onset\tkind\n20\ta\n60\tb\n90\ta\n", "-condition sort", "no column 'sort'")]
    [InlineData("onset\tmodulation\n20\t1\n60\t-1\n", "", "modulation is not used")]
    [InlineData("20 60 90 130\n30 70\n", "", "it has 2 rows, and the input 1 run")]
    public void What_an_events_file_leaves_open_is_named(string text, string options, string said)
    {
        File.WriteAllText(Folder["odd.tsv"], text);
        Pfm("detect -input @run.tsv -TR 2 -criteria bic -moments -surrogates 19 -prefix @p").Succeeds();
        Assert.Contains(said, Pfm($"compare @p -events @odd.tsv {options} -prefix @c").Error);
    }

    [Fact]
    public void Compare_credits_no_moment_that_lies_elsewhere_and_measures_each_parcel()
    {
        // Two of the other events begin with a trial.
        WriteRun("run.nii", Percent([Trials, [Trials[2], Others[1], Trials[7]]]));
        Detect($"-input @run.nii -moments {Quick}").Succeeds();
        Pfm("compare @p -events @events.tsv -condition rating -parcels @slabs.nii -prefix @byRating").Succeeds();
        WriteEvents("events.tsv", _ => "go");
        Pfm("compare @p -events @events.tsv -parcels @slabs.nii -prefix @c").Succeeds();

        AssertTimes([Trials[2], Others[1], Trials[7]], Column("c_unexplained.tsv", "onset"));
        Assert.Equal(Sizes.Select(size => -size), Column("c_trials.tsv", "rating"));
        Assert.Equal([2, 7], Column("c_trial_regions.tsv", "size").Chunk(Slabs).Index().Where(trial => trial.Item[1] > PerSlab / 2).Select(trial => trial.Index));
        Assert.Equal(6, System.Text.Json.JsonElement.Parse(File.ReadAllText(Folder["byRating.json"])).GetProperty("trial_types").GetArrayLength());
    }

    [Fact]
    public void The_interaction_follows_a_change_of_coupling_and_not_the_task()
    {
        var random = new SeededRandom(2);
        double[] own = [.. Enumerable.Range(0, Scans).Select(_ => random.NextNormal())];
        bool IsOn(int scan) => scan % 20 >= 10;
        double Bold(Func<int, double> activity, int scan) => Enumerable.Range(0, Scans).Sum(at => activity(at) * Response(2 * at, scan));
        double[] Frame(int scan) => [Bold(at => own[at] + (IsOn(at) ? 1 : 0), scan) + (0.3 * random.NextNormal()), random.NextNormal()];
        File.WriteAllLines(Folder["pair.tsv"], ["seed\tother", .. Enumerable.Range(0, Scans).Select(scan => string.Join('\t', Frame(scan)))]);
        File.WriteAllLines(Folder["on.txt"], Enumerable.Range(0, 7).Select(block => $"{19 + (40 * block)} 20 1"));
        Pfm("detect -input @pair.tsv -TR 2 -criteria bic -CENSORTR 5 -prefix @p").Succeeds();
        Pfm("ppi @p -region seed -events @on.txt -prefix @q -report @q.html").Succeeds();

        double[] product = Column("q_regressors.tsv", "ppi_on");
        Assert.InRange(Correlation.Pearson(product, Enumerable.Range(0, Scans).Select(scan => Bold(at => own[at] * (IsOn(at) ? 0.5 : -0.5), scan))), 0.8, 1);
        Assert.InRange(Correlation.Pearson(product, Column("q_regressors.tsv", "task_on")), -0.25, 0.25);
        Assert.Equal(File.ReadLines(Folder["q_regressors.tsv"]).Skip(1).Select(line => line.Replace('\t', ' ')), File.ReadLines(Folder["q_matrix.1D"]));
        Assert.Equal("0", File.ReadLines(Folder["q_censor.1D"]).ElementAt(5));
        Assert.Contains("neither a file nor a series", Pfm("ppi @p -region seeds -events @on.txt -prefix @r").Error);
    }

    [Theory]
    [InlineData("-region @first.nii")]
    [InlineData("-region 1 -parcels @slabs.nii")]
    public void A_seed_is_a_mask_or_a_label(string seed)
    {
        Write("first.nii", [[.. Enumerable.Range(0, Slabs * PerSlab).Select(voxel => voxel < PerSlab ? 1f : 0)]], Size);
        Detect("-input @run.nii -criteria bic").Succeeds();
        Assert.Contains($"a seed of {PerSlab} voxels and 2 conditions", Pfm($"ppi @p {seed} -events @events.tsv -prefix @q").Succeeds().Error);
    }

    private IEnumerable<double> OfFirstRegion(string column) => Column("p_trial_regions.tsv", column).Where((_, row) => row % Slabs == 0);

    private void WriteEvents(string name, Func<int, string> type) => File.WriteAllLines(
        Folder[name], ["onset\tduration\ttrial_type\trating", .. Trials.Select((onset, trial) => $"{onset}\t0\t{type(trial)}\t{-Sizes[trial]}")]);
}
