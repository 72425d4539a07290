using MathNet.Numerics.Statistics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural.Courses;
using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Tests.Detection;

namespace PfmSharp.Core.Tests.Neural;

/// <summary>The deconvolution of one series.</summary>
public sealed class CourseTests
{
    private const int Scans = 200;

    [Theory]
    [InlineData(2, 1)]
    [InlineData(0.8, 2)]
    public void BlocksThatFillMostOfARunRiseFromARestOfZero(double tr, int seed)
    {
        int scans = (int)(400 / tr), period = (int)(30 / tr), length = (int)(20 / tr);
        var scene = new Scene(scans, tr, seed);
        Boxcar[] blocks = [.. Enumerable.Range(0, scans / period).Select(i => new Boxcar((i * period) + 4, (i * period) + 4 + length))];
        Template template = Deconvolve(scene, Scene.Sum(scene.Noise(0.3), scene.Respond(scene.Kernels[0], blocks), tr), tr);
        double[] truth = scene.Respond([1], blocks);

        Assert.True(template is { HasEvents: true, IsSustained: true });
        Assert.InRange(Correlation.Pearson(truth, template.Activity), 0.9, 1);
        Assert.InRange(template.Activity.Where((_, t) => truth[t] == 1).Median() / tr, 0.85, 1.15);
        Assert.InRange(template.Activity.Where((_, t) => truth[t] == 0).Median() / tr, -0.1, 0.1);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(-8)]
    public void RareEventsKeepTheirScanSignAndSize(double amplitude)
    {
        var scene = new Scene(Scans);
        Boxcar[] spikes = scene.Spikes(6);
        Template template = Deconvolve(scene, scene.Series(amplitude, spikes));

        Assert.InRange(Correlation.Pearson(scene.Respond([amplitude], spikes), template.Activity), 0.9, 1);
        Assert.InRange(template.Activity.Sum() / (6 * amplitude), 0.8, 1.2);
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(1.4)]
    public void EventsBetweenScansWithABriskOrSlowResponseFallOnTheirNearestScan(double stretch)
    {
        var scene = new Scene(Scans);
        double[] fine = new Scene(1, tr: 0.05).Kernels[0], onsets = [20.3, 55.8, 91.1, 130.7, 170.2];
        double At(int t) => onsets.Sum(onset => 15 * fine.ElementAtOrDefault((int)Math.Round((t - onset) * 40 / stretch)));
        Template template = Deconvolve(scene, Scene.Sum(scene.Noise(), [.. Enumerable.Range(0, Scans).Select(At)]));

        double[] truth = scene.Respond([1], [.. onsets.Select(onset => Boxcar.Spike((int)Math.Round(onset)))]);
        Assert.InRange(Correlation.Pearson(truth, template.Activity), 0.8, 1);
    }

    [Fact]
    public void ATrainOfEventsIsFoundAcrossRunsCensoringAndAConfound()
    {
        var maker = new Scene(Scans, seed: 3);
        double[] confound = maker.Noise(0.8);
        bool[] kept = [.. Enumerable.Range(0, Scans).Select(t => t % 41 != 17)];
        var scene = new Scene(Scans) { Layout = new ScanLayout(Scans, [0, 90], kept), Regressors = [confound] };
        Boxcar[] spikes = [.. Enumerable.Range(0, Scans).Where(_ => maker.Random.Next(5) == 0).Select(Boxcar.Spike)];
        double[] series = Scene.Sum(scene.Series(6, spikes), confound, 20);
        Template template = Deconvolve(scene, [.. series.Select((value, t) => kept[t] ? value + (t < 90 ? 50 : 0) : 1e3)]);

        Assert.InRange(Correlation.Pearson(scene.Respond([1], spikes), template.Activity), 0.75, 1);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.7, 0)]
    [InlineData(0.3, 15)]
    public void NoiseHasNoEventsEvenWithAStepFromMotion(double phi, double step)
    {
        var scene = new Scene(Scans);
        Template[] templates = [.. Enumerable.Range(0, 12).Select(i =>
            Deconvolve(scene, [.. scene.Noise(phi).Select((value, t) => value + (t > 40 + (10 * i) ? step : 0))]))];

        Assert.DoesNotContain(templates, template => template.HasEvents);
        Assert.InRange(templates.Select(template => template.Belief * template.Activity.StandardDeviation()).Median(), 0, 0.1);
    }

    private static Template Deconvolve(Scene scene, double[] series, double tr = 2)
    {
        Design design = scene.Design();
        var model = new SpectralModel(design.Layout, design.Nuisance, scene.Kernels[0], tr);
        model.Observe(series);
        return new Template(series, new SeriesDeconvolver(model).Deconvolve(series), model, new Fourier(model));
    }
}
