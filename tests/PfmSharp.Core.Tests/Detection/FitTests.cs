using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Responses;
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
        Boxcar[] events = [new(5, 6), new(33, 37), new(40, 41), new(50, 60), new(60, 61)];
        double[] series = scene.Series(2, events);
        EventFit fit = Start(scene, series, level);
        fit.Set([events[0], new(20, 23), .. events[1..]]);
        fit.RemoveWorst(i => i == 1 ? 1 : 0);

        DenseFit dense = Dense(scene, series, level, events);
        Assert.Equal(dense.ResidualSquares, fit.Rss, 1e-8 * fit.Rss);
        Assert.Equal(Broken.KeptCount - dense.Rank, fit.Df);
        double[] weights = [.. events.SelectMany((_, i) => fit.Weights(i).ToArray())];
        Assert.Equal(dense.Coefficients.Take(weights.Length), weights, (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.All(events, boxcar => Assert.Equal(0, boxcar.Of(fit.Residual), 1e-7));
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
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void MovesReachTheTrueEvent(int seed)
    {
        var scene = new Scene(80, tr: 1.5, seed: seed) { Polort = 1 };
        Boxcar[] truth = [new(10, 20), new(26, 31), Boxcar.Spike(40)];
        EventFit fit = Start(scene, scene.Series(10, truth), 3);
        fit.Set([truth[0], new(28, 35), truth[2]]);
        var problem = new DetectionProblem(null, fit.Design, scene.Defaults with { ChoosesModel = true });
        var shapes = new EventShapes(fit.Design, problem.Settings);
        var mover = new EventMover(shapes, new EventPrior(problem, shapes, EventShares.Before(shapes)));

        Assert.Equal(truth[1], mover.Climb(fit, 1, new Boxcar(20, 40), fit.Variance / 10));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(-0.3)]
    public void ABriefEventLiesBetweenScansOnlyWhereThatIsClear(double offset)
    {
        var scene = new Scene(100);
        double[] response = [.. Enumerable.Range(0, 100).Select(t => ResponseShape.Canonical.At(2 * (t - 40 - offset)) / 0.16)];
        double[] Offsets(double size) => [.. scene.Detect([.. Enumerable.Range(0, 20).Select(_ => Scene.Sum(scene.Noise(), response, size))])
            .Events.SelectMany(own => own.Where(one => one.Start == 40).Select(one => (double)one.Offset))];

        Assert.Equal(offset, Offsets(30).Order().ElementAt(10), 0.1);
        Assert.Equal(0, Offsets(4).Order().ElementAt(6));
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
