using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>What is learnt of a run before any event is kept: its spoilt scans, its filter and its noise.</summary>
public sealed class ScreenTests
{
    private readonly Scene scene = new(150);

    [Fact]
    public void A_spike_and_a_jump_are_told_from_each_other_and_from_a_response()
    {
        double[] Spoilt()
        {
            double spike = 5 * scene.Random.NextNormal(), jump = 5 * scene.Random.NextNormal();
            return [.. scene.Series(5, Boxcar.Spike(20)).Select((value, t) => value + (t == 60 ? spike : 0) + (t >= 100 ? jump : 0))];
        }

        SpoiltScan[] found = Screen([.. Enumerable.Range(0, 200).Select(_ => Spoilt())]).Screening.Spoilt;
        Assert.Equal([Spoilage.Spike, Spoilage.Jump], found.Select(one => one.Reason).Distinct());
        Assert.All(found, one => Assert.Contains(one.Scan, (int[])[60, 99, 100]));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(100)]
    public void Strong_dense_activity_of_both_signs_is_no_filter(int count)
    {
        double[] task = scene.Spikes(22).Index().Aggregate(
            new double[150], (sum, one) => Scene.Sum(sum, scene.Respond(scene.Kernels[0], one.Item), one.Index % 2 == 0 ? 5 : -5));

        Assert.Equal(TemporalFilter.None, Screen([.. Enumerable.Range(0, count).Select(_ => Scene.Sum(scene.Noise(), task))]).Design.Filter);
    }

    [Fact]
    public void The_noise_bank_gains_a_family_for_smoothing_only_where_some_series_have_it()
    {
        double[] Smoothed(double[] series) => [.. series.Select((value, t) => (value + series[Math.Max(0, t - 1)]) / 2)];
        NoiseFamily[] Families(Func<int, double[]> series) => Screen([.. Enumerable.Range(0, 300).Select(series)]).Design.Noise.Families;

        Assert.Equal([NoiseFamily.FirstOrder], Families(i => scene.Noise(0.1 * (i % 6))));
        Assert.Equal([false, true], Families(i => i % 2 == 0 ? scene.Noise() : Smoothed(scene.Noise())).Select(one => one.Interpolation > 0).Distinct().Order());
    }

    [Fact]
    public void A_gap_in_a_slow_wave_is_filled_with_that_wave()
    {
        var layout = new ScanLayout(150, [0, 70], [.. Enumerable.Range(0, 150).Select(t => t is not (0 or 30 or 31 or 32 or 69 or 70 or 111))]);
        double[][] waves = [.. Enumerable.Range(0, 20).Select(i => Enumerable.Range(0, 150).Select(t => Math.Sin((0.3 * t) + i)).ToArray())];
        double[][] broken = Array.ConvertAll(waves, wave => wave.Zip(layout.KeptWeights, (value, kept) => value * kept).ToArray());
        GapFiller.Learn(broken, layout).Fill(broken[0]);

        Assert.Equal(waves[0], broken[0], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    private DetectionProblem Screen(double[][] series) =>
        Screening.Apply(new DetectionProblem(Scene.Input(series), scene.Design(), scene.Defaults), VoxelLoop.Serial);
}
