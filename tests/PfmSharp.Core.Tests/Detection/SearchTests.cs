using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>What the default rule promises.</summary>
public sealed class SearchTests
{
    [Theory]
    [InlineData(120, 2, false, 0.05)]
    [InlineData(60, 3, false, 0.2)]
    [InlineData(120, 1, true, 0.05)]
    public void FlagsAShareAlphaOfEmptyVoxelsOfEachColour(int scans, double tr, bool blocks, double alpha)
    {
        const int each = 1500;
        var scene = new Scene(scans, tr, seed: 77);
        double[] phis = [0, 0.3, 0.7];
        DetectionResult result = scene.Detect(
            [.. phis.SelectMany(phi => Enumerable.Range(0, each).Select(_ => scene.Noise(phi)))],
            scene.Defaults with { Alpha = alpha, Model = blocks ? ActivityModel.Block : ActivityModel.Spike });

        Assert.All(result.Events.Chunk(each), kind => Assert.InRange(kind.Count(events => events.Length > 0) / (alpha * each), 0.55, 1.45));
    }

    [Theory]
    [InlineData(1, new[] { 30, 35, 90 })]
    [InlineData(1, new[] { 30, 35, 40, 100, 106 })]
    [InlineData(2, new[] { 30, 33, 90, 93, 96 })]
    public void TellsCloseEventsApart(double tr, int[] onsets)
    {
        var scene = new Scene(160, tr);
        Boxcar[] truth = Array.ConvertAll(onsets, Boxcar.Spike);
        DetectionResult result = scene.Detect([.. Enumerable.Range(0, 50).Select(_ => scene.Series(20, truth))]);
        Assert.InRange(result.Events.Count(events => Scene.Boxcars(events).SequenceEqual(truth)), 46, 50);
    }

    [Fact]
    public void FindsBlocksAndNotTheGapsBetweenThem()
    {
        var scene = new Scene(100);
        Boxcar[] truth = [new(29, 40), new(55, 65)];
        DetectionResult result = scene.Detect([.. Enumerable.Range(0, 50).Select(_ => scene.Series(6, truth))], scene.Defaults with { Model = ActivityModel.Block });
        Assert.InRange(result.Events.Count(events => Scene.Boxcars(events).SequenceEqual(truth)), 47, 50);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ConfoundsDriftAndScaleChangeNoEvent(bool blocks)
    {
        double[] confound = new Scene(150, seed: 5).Noise(0.8);
        var scene = new Scene(150) { Regressors = [confound] };
        DetectionSettings settings = scene.Defaults with { Model = blocks ? ActivityModel.Block : ActivityModel.Spike };
        double[][] series = [.. Enumerable.Range(0, 150).Select(i => scene.Series(i % 5, scene.Spikes(4)))];
        double[] drift = scene.Layout.Drifts(3)[3];

        DetectionResult plain = scene.Detect(series, settings);
        DetectionResult changed = scene.Detect(
            [.. series.Select((values, i) => Array.ConvertAll(Scene.Sum(Scene.Sum(values, confound, (i % 7) - 3), drift, 2), value => value * 4))], settings);
        Assert.InRange(plain.Flagged, 50, 140);
        Assert.Equal(plain.Events.Select(Scene.Boxcars), changed.Events.Select(Scene.Boxcars));
    }

    [Fact]
    public void CensoredValuesChangeNothing()
    {
        var scene = new Scene(100) { Layout = new ScanLayout(100, null, [.. Enumerable.Range(0, 100).Select(t => t % 11 != 0)]) };
        double[][] series = [.. Enumerable.Range(0, 30).Select(_ => scene.Series(6, scene.Spikes(3)))];
        DetectionResult plain = scene.Detect(series);
        DetectionResult spoilt = scene.Detect([.. series.Select(values => values.Select((value, t) => t % 11 != 0 ? value : t % 2 == 0 ? 1e9 : double.NaN).ToArray())]);
        Assert.Equal(30, plain.Flagged);
        Assert.Equal(plain.Events, spoilt.Events);
    }

    [Fact]
    public void FindsTheRareSignToo()
    {
        var scene = new Scene(150);
        DetectionResult result = scene.Detect([.. Enumerable.Range(0, 300).Select(i => scene.Series(i < 10 ? -5 : 5, scene.Spikes(4)))]);
        Assert.All(result.Events[..10], events => Assert.InRange(events.Count(one => one.Amplitude < 0), 4, 5));
    }

    [Fact]
    public void PoolingFindsWeakSharedEventsAndLeavesEmptyVoxels()
    {
        var scene = new Scene(200);
        Boxcar[][] networks = [scene.Spikes(6), scene.Spikes(6)];
        DetectionInput input = Scene.Input([.. Enumerable.Range(0, 600).Select(i => scene.Series(i < 200 ? 2 : 0, networks[i % 2]))]);
        double F1(DetectionResult result) =>
            2.0 * result.Events[..200].Select((events, i) => networks[i % 2].Count(spike => events.Any(one => Math.Abs(one.Start - spike.Start) <= 1))).Sum()
            / (1200 + result.Events[..200].Sum(events => events.Length));

        DetectionResult pooled = scene.Detect(input with { Groups = [[.. Enumerable.Range(0, 600)]] });
        Assert.InRange(F1(pooled) - F1(scene.Detect(input)), 0.2, 1);
        Assert.InRange(pooled.Events[200..].Count(events => events.Length > 0), 0, 40);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(1)]
    public void ADerivativeFitsAResponseThatIsASecondOff(int seconds)
    {
        double[] fine = [0, .. new Scene(1, tr: 1).Kernels[0]];
        double[] shifted = [.. fine.Skip(1 - seconds).Where((_, i) => i % 2 == 0)];
        double Error(string hrf)
        {
            var scene = new Scene(200, hrf: hrf);
            double[][] clean = [.. Enumerable.Range(0, 60).Select(_ => Scene.Sum(new double[200], scene.Respond(shifted, scene.Spikes(6)), 8))];
            float[][] fit = scene.Detect(Scene.Input([.. clean.Select(values => Scene.Sum(values, scene.Noise()))]), dense: DenseSeries.Fit)[DenseSeries.Fit, 0];
            return Math.Sqrt(clean.SelectMany((values, voxel) => values.Select((value, t) => Math.Pow(value - fit[t][voxel], 2))).Average());
        }

        Assert.InRange(Error("SPMG2") / Error("SPMG1"), 0, 2.0 / 3);
    }

    [Fact]
    public void ASparseS0MakesNoEventsOfNoise()
    {
        var scene = new Scene(120);
        float[][][] echoes = [.. Enumerable.Range(0, 3).Select(_ => Scene.Frames([.. Enumerable.Range(0, 600).Select(_ => scene.Noise())]))];
        DetectionResult result = scene.Detect(new DetectionInput(echoes, Units.Percent) { EchoTimes = [0.015, 0.03, 0.045] }, scene.Defaults with { S0 = S0Model.Sparse });
        Assert.InRange(result.Flagged, 10, 50);
    }

    [Theory]
    [InlineData("None", false)]
    [InlineData("Free", true)]
    [InlineData("Sparse", true)]
    public void EchoesGiveTheChangeOfR2StarInReciprocalSeconds(string s0, bool artefact)
    {
        const double change = -0.8;
        var scene = new Scene(120);
        double[] times = [0.015, 0.03, 0.045], response = scene.Respond(scene.Kernels[0], Boxcar.Spike(20), Boxcar.Spike(80));
        double[] jump = [.. Enumerable.Range(0, 120).Select(t => artefact && t is >= 50 and < 53 ? 0.03 : 0)];
        float[][][] echoes = [.. times.Select(time => Scene.Frames([.. Enumerable.Range(0, 20).Select(_ =>
            Array.ConvertAll(Scene.Sum(Scene.Sum(jump, response, -time * change), scene.Noise(), 0.0005), value => 1000 * Math.Exp(-time / 0.04) * (1 + value)))]))];

        DetectionResult result = scene.Detect(new DetectionInput(echoes, Units.Raw) { EchoTimes = times }, scene.Defaults with { S0 = Enum.Parse<S0Model>(s0) });
        DetectedEvent[] all = [.. result.Events.SelectMany(events => events)], hits = Array.FindAll(all, one => one.Start is 20 or 80);
        Assert.Equal(40, hits.Length);
        Assert.InRange(all.Length, 40, 42);
        Assert.Equal(change, hits.Average(one => one.Amplitude), 0.02);
    }
}
