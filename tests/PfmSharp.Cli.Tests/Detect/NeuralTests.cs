using MathNet.Numerics.Statistics;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>
/// A run of 12 × 10 × 6 voxels with three regions that touch, each two slices' worth of half the grid: weak blocks, weak rare events and a dense
/// train. The other half is empty.
/// </summary>
public sealed class NeuralTests : DetectRun
{
    private const int Scans = 160, Width = 12, Slice = 120, Voxels = 6 * Slice, Empty = 3;

    private static readonly double[][] Courses =
    [
        [.. Enumerable.Range(0, Scans).Select(t => t % 14 >= 5 ? 0.5 : 0)],
        [.. Enumerable.Range(0, Scans).Select(t => t is 11 or 37 or 66 or 84 or 121 or 140 ? 2.2 : 0)],
        DenseCourse(),
        new double[Scans],
    ];

    public NeuralTests() => WriteRun("run.nii", gain: 1);

    [Fact]
    public void Each_region_gets_its_own_signal_in_the_units_of_the_activity()
    {
        Detect("-input @run.nii -save neural_sd").Succeeds();
        (float[][] neural, float[][] deviation) = (Read("p_neural.nii"), Read("p_neural_sd.nii"));

        Assert.All([0.9, 0.9, 0.65], (least, region) => Assert.InRange(Agreement(neural, region, Courses[region]), least, 1));
        Assert.All([0, 1, 2], region => Assert.InRange(Agreement(neural, region, Courses[(region + 1) % 3]), -0.2, 0.2));
        Assert.All([0, 1], region => Assert.InRange(Slope(neural, region), 0.75, 1.15));
        Assert.InRange(In(Empty).Select(voxel => Series(neural, voxel).RootMeanSquare()).Median(), 0, 0.15);
        Assert.All([0, 1], region =>
        {
            double error = In(region).SelectMany(voxel => Series(neural, voxel).Zip(Courses[region], (found, truth) => found - truth)).RootMeanSquare();
            Assert.InRange(error / In(region).SelectMany(voxel => Series(deviation, voxel)).RootMeanSquare(), 0.4, 1.5);
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3.3)]
    [InlineData(10)]
    public void Regular_blocks_are_events_however_clean_they_are(double gain)
    {
        WriteRun("clean.nii", gain);
        Assert.InRange(Agreement(Activity("-input @clean.nii"), 0, Courses[0]), 0.9, 1);
    }

    [Fact]
    public void Pooling_finds_weak_events_that_a_voxel_alone_misses_and_leaves_empty_voxels()
    {
        float[][] alone = Activity("-input @run.nii -nopool"), pooled = Activity("-input @run.nii");

        Assert.All([0.84, 0.9], (least, region) => Assert.InRange(Agreement(pooled, region, Courses[region]), least, 1));
        Assert.All([0, 1], region => Assert.InRange(Agreement(alone, region, Courses[region]), -1, 0.6));
        Assert.All([0, 1], region => Assert.InRange(Slope(pooled, region), 0.8, 1.15));
        Assert.InRange(EventScore.Flagged(pooled, In(Empty)), 0, 0.08);
        Assert.True(Record.GetProperty("settings").GetProperty("pool").GetBoolean());
    }

    [Fact]
    public void Shared_events_keep_to_the_model_and_are_in_the_fit()
    {
        Detect("-input @run.nii -onescan -save fit").Succeeds();
        Assert.All(Table("p_events.tsv"), row => Assert.Equal(2, row["duration"]));
        (float[][] activity, float[][] fit) = (Read("p_activity.nii"), Read("p_fit.nii"));
        Assert.InRange(Agreement(activity, 0, Courses[0]), 0.82, 1);
        Assert.All(In(0), voxel => Assert.Equal(Respond(Series(activity, voxel)), Series(fit, voxel), (a, b) => Math.Abs(a - b) < 1e-4));

        Detect("-input @run.nii -model block -positive").Succeeds();
        Assert.All(Table("p_events.tsv"), row => Assert.True(row["duration"] >= 6 && row["amplitude"] > 0));
    }

    [Fact]
    public void The_mask_matters_little_and_the_threads_not_at_all()
    {
        int[] kept = [.. In(0).Where(voxel => voxel % 2 == 0)];
        WriteMask(kept.Contains);
        double few = EventScore.Flagged(Activity("-input @run.nii -mask @mask.nii"), kept);
        float[][] activity = Activity("-input @run.nii -jobs 1"), neural = Read("p_neural.nii");

        Assert.InRange(EventScore.Flagged(activity, kept), Math.Max(0.8, few - 0.1), few + 0.1);
        Assert.Equal(activity, Activity("-input @run.nii -jobs 3"));
        Assert.Equal(neural, Read("p_neural.nii"));
    }

    [Fact]
    public void Dense_activity_is_pointed_out()
    {
        WriteMask(voxel => RegionOf(voxel) == 2);
        Assert.Contains("too dense", Assert.Single(Detect("-input @run.nii -mask @mask.nii").Succeeds().Error.Split('\n'), line => line.Contains("the neural estimate")));
        WriteMask(voxel => RegionOf(voxel) is 1 or Empty);
        Assert.DoesNotContain("too dense", Detect("-input @run.nii -mask @mask.nii").Succeeds().Error);
    }

    [Fact]
    public void Echoes_give_a_fall_of_R2_star()
    {
        WriteRun("early.nii", gain: 1.5, seed: 2);
        WriteRun("late.nii", gain: 3, seed: 3);
        Detect("-input @early.nii @late.nii -TE 15 30").Succeeds();
        Assert.All([0, 1], region => Assert.InRange(Slope(Read("p_neural.nii"), region), -1.15, -0.7));
    }

    [Fact]
    public void A_table_pools_by_similarity_and_a_single_series_stands_alone()
    {
        Write("table.nii", Read("run.nii"), (Voxels, 1, 1));
        Detect("-input @table.nii").Succeeds();
        Assert.All([0, 1], region => Assert.InRange(Agreement(Read("p_neural.nii"), region, Courses[region]), 0.85, 1));

        Write("mean.nii", [.. Read("run.nii").Select(frame => new[] { In(0).Take(4).Average(voxel => frame[voxel]) })], (1, 1, 1));
        Assert.InRange(Correlation.Pearson(Series(Activity("-input @mean.nii"), 0), Courses[0]), 0.75, 1);
        Assert.InRange(Correlation.Pearson(Series(Read("p_neural.nii"), 0), Courses[0]), 0.85, 1);
    }

    [Fact]
    public void With_pool_a_parcel_learns_nothing_from_outside()
    {
        Write("parcels.nii", [[.. Enumerable.Range(0, Voxels).Select(voxel => RegionOf(voxel) == 1 ? 1f : 0)]], (Width, Slice / Width, 6));
        float[][] activity = Activity("-input @run.nii -pool -parcels @parcels.nii");
        Assert.InRange(Agreement(activity, 1, Courses[1]), 0.9, 1);
        Assert.InRange(Agreement(activity, 0, Courses[0]), -1, 0.6);
    }

    [Fact]
    public void Long_blocks_at_a_long_TR_are_not_taken_for_slow_noise()
    {
        const int tr = 7, period = 12;
        var random = new SeededRandom(3);
        double[] blocks = [.. Enumerable.Range(0, Scans).Select(t => t % period >= period / 2 ? 1.0 : 0)], response = Respond(blocks, tr);
        double slow = 0, size = response.StandardDeviation();
        float[] Frame(int t)
        {
            slow = (0.6 * slow) + (0.5 * random.NextNormal());
            return [.. Enumerable.Range(0, Slice).Select(_ => (float)((response[t] / size) + slow + random.NextNormal()))];
        }

        Write("blocks.nii", [.. Enumerable.Range(0, Scans).Select(Frame)], (Width, Slice / Width, 1), tr);
        Assert.InRange(Correlation.Pearson(Series(Activity("-input @blocks.nii"), 0), blocks), 0.85, 1);
        Assert.InRange(Correlation.Pearson(Series(Read("p_neural.nii"), 0), blocks), 0.83, 1);
    }

    [Fact]
    public void A_shared_event_between_two_scans_stays_brief()
    {
        var random = new SeededRandom(5);
        double[] response = Respond([.. Courses[1].Select((value, t) => (0.7 * value) + (0.5 * Courses[1].ElementAtOrDefault(t + 1)))]);
        Write("few.nii", [.. response.Select(value => Enumerable.Range(0, 12).Select(_ => (float)(value + random.NextNormal())).ToArray())], (12, 1, 1));
        Assert.Contains("shared time course", Detect("-input @few.nii -verb 2").Succeeds().Error);
        Assert.InRange(Table("p_events.tsv").Average(row => row["duration"]), 2, 2.2);
    }

    [Theory]
    [InlineData("spike", "")]
    [InlineData("block", "-duration 9 -nevents 3")]
    public void The_data_choose_the_model(string model, string simulation)
    {
        Pfm($"simulate -prefix @made.nii -size 10 12 8 -scans 160 -hrf SPMG1 -model {model} {simulation}").Succeeds();
        Assert.All(["", "-nopool"], pooling =>
        {
            Detect($"-input @made.nii -mask @made_mask.nii {pooling}").Succeeds();
            Assert.Equal(model, Record.GetProperty("settings").GetProperty("model").GetString());
        });
    }

    [Theory]
    [InlineData("-pool -nopool", "-nopool")]
    [InlineData("-criteria l21 -nopool", "-nopool")]
    [InlineData("-model auto -criteria bic", "-model auto")]
    [InlineData("-model auto -onescan", "-onescan")]
    public void What_cannot_work_is_refused_by_name(string options, string named) => Assert.Contains(named, Detect($"-input @run.nii {options}").Error);

    private static double[] DenseCourse()
    {
        var random = new SeededRandom(7);
        return [.. Enumerable.Range(0, Scans).Select(_ => 0.7 * random.NextNormal())];
    }

    private static int RegionOf(int voxel) => voxel % Width < Width / 2 ? voxel / (2 * Slice) : Empty;

    private static IEnumerable<int> In(int region) => Enumerable.Range(0, Voxels).Where(voxel => RegionOf(voxel) == region);

    private static double[] Series(float[][] frames, int voxel) => Array.ConvertAll(frames, frame => (double)frame[voxel]);

    // The median over a region, where a series of zeros counts as 0.
    private static double Agreement(float[][] frames, int region, double[] course) =>
        In(region).Select(voxel => Correlation.Pearson(Series(frames, voxel), course)).Select(r => double.IsNaN(r) ? 0 : r).Median();

    private static double Slope(float[][] frames, int region) =>
        In(region).Select(voxel => Series(frames, voxel).Covariance(Courses[region]) / Courses[region].Variance()).Median();

    private static double[] Respond(double[] activity, double tr = 2)
    {
        double[] kernel = ResponseModel.Parse("SPMG1").SampleBasis(tr).Functions[0];
        return [.. Enumerable.Range(0, Scans).Select(t => kernel.Take(t + 1).Select((sample, lag) => sample * activity[t - lag]).Sum())];
    }

    private void WriteMask(Func<int, bool> inside) =>
        Write("mask.nii", [[.. Enumerable.Range(0, Voxels).Select(voxel => inside(voxel) ? 1f : 0)]], (Width, Slice / Width, 6));

    // In percent, with noise of s.d. 1.
    private void WriteRun(string name, double gain, int seed = 1)
    {
        var random = new SeededRandom(seed);
        double[][] responses = Array.ConvertAll(Courses, course => Respond(course));
        float Sample(int t, int voxel) => (float)(1000 + (10 * ((gain * responses[RegionOf(voxel)][t]) + random.NextNormal())));
        Write(name, [.. Enumerable.Range(0, Scans).Select(t => Enumerable.Range(0, Voxels).Select(voxel => Sample(t, voxel)).ToArray())], (Width, Slice / Width, 6));
    }
}
