using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Tests.Regression;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>The fit on running sums, against dense generalised least squares.</summary>
public sealed class FitTests
{
    private const int Scans = 90;

    private static readonly ScanLayout Broken = new(Scans, [0, 40], [.. Enumerable.Range(0, Scans).Select(t => t is not (7 or 8 or 40 or 63 or 89))]);

    [Theory]
    [InlineData("SPMG1", 0)]
    [InlineData("SPMG1", 7)]
    [InlineData("GAM", 19)]
    [InlineData("SPMG3", 6)]
    public void EqualsDenseLeastSquaresAcrossRunsAndGaps(string hrf, int level)
    {
        var scene = new Scene(Scans, seed: level, hrf: hrf) { Layout = Broken, Polort = 2, Regressors = [new Scene(Scans, seed: 99).Noise(0.9)] };
        Boxcar[] events = [new(33, 37), new(5, 6), new(50, 71), new(40, 41), new(60, 61)];
        double[] series = scene.Series(2, events);
        EventFit fit = Start(scene, series, level);
        fit.Replace([events[0], new(20, 23), .. events[1..]]);
        fit.Remove(1);

        DenseFit dense = Dense(scene, series, level, events);
        Assert.Equal(dense.ResidualSquares, fit.Rss, 1e-8 * fit.Rss);
        Assert.Equal(Broken.KeptCount - dense.Rank, fit.Observations - fit.Columns);
        Assert.Equal(dense.Coefficients.Take(fit.Columns), fit.SolveWeights().ToArray(), (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void StatisticsAreThoseOfTheChosenEvents()
    {
        var scene = new Scene(Scans) { Layout = Broken, Polort = 2 };
        double[] series = Array.ConvertAll(scene.Series(7, new Boxcar(12, 13), new(55, 56), new(70, 71)), value => (double)(float)value);
        DetectionResult result = scene.Detect(Scene.Input([series]) with { Phis = [0.2f] });
        DetectedEvent[] events = result.Events[0];
        DenseFit dense = Dense(scene, series, 4, Scene.Boxcars(events));

        Assert.True(events.Length >= 3);
        Assert.Equal(dense.Coefficients.Take(events.Length), events.Select(one => (double)one.Amplitude), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(dense.T.Take(events.Length), events.Select(one => (double)one.T), (a, b) => Math.Abs(a - b) < 1e-4);
        Assert.Equal(Broken.KeptCount - dense.Rank, result.Df[0]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void AWindowFindsTheBestSubsetOfItsScans(int size)
    {
        var scene = new Scene(60, tr: 1.5, seed: size) { Polort = 1 };
        double[] series = scene.Series(6, Boxcar.Spike(20), Boxcar.Spike(23), Boxcar.Spike(27), Boxcar.Spike(36));
        Design design = scene.Design();
        EventFit fit = Start(scene, series, 3);
        fit.Replace([new(21, 25), Boxcar.Spike(36), Boxcar.Spike(28)]);
        var probe = new GainProbe(design);
        probe.Release(fit, 0);
        double lost = probe.ReleaseAlso(fit, 2);
        var window = new SpikeWindow(design, new EventShapes(design, ActivityModel.Spike, 1.5, []));
        window.Search(fit, probe, new Boxcar(19, 29), 1, size);

        IEnumerable<int[]> subsets = [[]];
        for (int i = 0; i < size; i++)
        {
            subsets = subsets.SelectMany(head => Enumerable.Range(19, 10).Where(scan => head.Length == 0 || scan >= head[^1] + 2).Select(scan => (int[])[.. head, scan]));
        }

        var best = subsets.Select(subset => (Subset: subset, Fit: Dense(scene, series, 3, [.. subset.Select(Boxcar.Spike), Boxcar.Spike(36)])))
            .Where(trial => trial.Fit.Coefficients.Take(size).All(weight => weight > 0)).MinBy(trial => trial.Fit.ResidualSquares);
        Assert.Equal(best.Subset, window.Best(size).Spikes.Select(spike => spike.Start));
        Assert.Equal(best.Fit.ResidualSquares, fit.Rss + lost - window.Best(size).Gain, 1e-7);
    }

    private static EventFit Start(Scene scene, double[] values, int level)
    {
        Design design = scene.Design();
        var series = new VoxelSeries(design);
        series.Set(values);
        var fit = new EventFit(design);
        fit.Start(series, level);
        return fit;
    }

    private static DenseFit Dense(Scene scene, double[] series, int level, Boxcar[] events)
    {
        (double phi, ScanLayout layout) = (NoiseFamily.PhiOf(level), scene.Layout);
        double[] White(double[] values) => [.. Enumerable.Range(0, values.Length).Where(t => layout.Kept[t]).Select(t =>
            t > layout.RunAt(t).Start && layout.Kept[t - 1] ? values[t] - (phi * values[t - 1]) : Math.Sqrt(1 - (phi * phi)) * values[t])];

        double[][] functions = new Response(scene.Kernels).Functions;
        IEnumerable<double[]> columns = events.SelectMany(boxcar => functions.Select(function => scene.Respond(function, boxcar)));
        return new DenseFit(columns.Concat(layout.Drifts(scene.Polort)).Concat(scene.Regressors).Select(White), White(series));
    }
}
