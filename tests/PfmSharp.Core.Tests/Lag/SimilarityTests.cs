using System.Numerics;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;
using static PfmSharp.Core.Tests.Lag.Textbook;

namespace PfmSharp.Core.Tests.Lag;

public sealed class SimilarityTests
{
    private static readonly LagAxis Lags = LagAxis.Searching(-10, 10, 0.5);
    private static readonly LagSettings Narrow = new() { SearchFrom = -10, SearchTo = 10 };

    /// <summary>The product thins the series and searches for the curve's top. The definition does neither.</summary>
    [Theory]
    [InlineData("Phat", 1, 120, 1024, null)]
    [InlineData("Phat", 2, 64, 1024, null)]
    [InlineData("Phat", 1, 120, 512, 0)]
    [InlineData("Eckart", 0.4, 250, 1024, null)]
    [InlineData("Liang", 1, 120, 1024, null)]
    [InlineData("Regressor", 1, 120, 1024, null)]
    [InlineData("None", 1, 120, 1024, null)]
    public void The_correlation_is_that_of_the_definition(string weighting, double tr, int frames, int length, int? zeros)
    {
        var grid = new FineGrid(frames, tr, Narrow with { Weighting = Enum.Parse<CorrelationWeighting>(weighting), ZeroPadding = zeros });
        Assert.True(grid.Decimator.Factor > 1);
        for (int seed = 0; seed < 4; seed++)
        {
            double[] probe = grid.Taper.Tapered(grid.Filter.Filtered(Noise(grid.Count, seed))), voxel = Noise(grid.Count, 100 + seed);
            Complex[] r = Dft(probe, length), x = Dft(grid.Taper.Tapered(grid.Filter.Filtered(voxel)), length),
                cross = [.. x.Zip(r, (a, b) => a * Complex.Conjugate(b))];
            double[] q = [.. x.Zip(r, (a, b) => weighting switch
            {
                "Liang" => Math.Pow(a.Magnitude + b.Magnitude, 2),
                "Regressor" => b.Magnitude * b.Magnitude,
                "None" => 1,
                _ => a.Magnitude * b.Magnitude,
            })];
            double floor = 0.1 * q.Max();
            Complex[] weighted = Dft([.. cross.Zip(q, (p, divisor) => divisor > floor ? p / divisor : 0)], length, 1);
            double scale = Dft(cross, length, 1).Max(value => value.Magnitude) / length / weighted.Max(value => value.Magnitude);

            AssertClose(Enumerable.Range(grid.Lags.First, grid.Lags.Count).Select(lag => scale * weighted[(lag + length) % length].Real),
                Curve(grid, probe, voxel), 1e-3);
        }
    }

    [Theory]
    [InlineData("Correlation")]
    [InlineData("MutualInfo")]
    [InlineData("Hybrid")]
    public void Every_measure_peaks_at_the_delay(string metric)
    {
        var phantom = new LagPhantom(new PhantomPlan(1) { Grid = new(4, 4, 4, 3, 3, 3) });
        var grid = new FineGrid(300, 1, Narrow with { Metric = Enum.Parse<SimilarityMetric>(metric) });
        double[] Delayed(double delay) => [.. Enumerable.Range(0, grid.Count).Select(i => phantom.Signal((i * grid.Step) - delay))];
        var worker = new SimilarityWorker<Lanes128>(grid.ReferenceFor(new Waveform(Delayed(0), 2)), new PeakFitter(grid.Lags, grid.Settings, 5));
        worker.Series.SetLane(0, Delayed(3.3));
        worker.Series.SetLane(1, Delayed(-6.1));
        worker.Measure();
        AssertClose([3.3, -6.1], [worker.Fit(0).Delay, worker.Fit(1).Delay], 0.15);
    }

    [Fact]
    public void A_gaussian_peak_is_recovered_exactly_and_every_other_fit_comes_near()
    {
        foreach (double[] draw in Noise(300, 1).Select(Math.Tanh).Chunk(3))
        {
            (double delay, double height, double width) = (4 * draw[0], 0.6 + (0.3 * draw[1]), 2 + draw[2]);
            Peak peak = new PeakFitter(Lags, Narrow, 5).Fit(Bump(delay, height, width));
            AssertClose([delay, height, width], [peak.Delay, peak.Height, peak.Width], 1e-5);
            Assert.All(Enum.GetValues<PeakShape>(), shape =>
                Assert.Equal(delay, new PeakFitter(Lags, Narrow with { PeakShape = shape }, 5).Fit(Bump(delay, height, width)).Delay, 0.251));
        }
    }

    [Fact]
    public void A_failed_fit_is_zero_or_else_clamped_and_a_trough_needs_bipolar()
    {
        Peak Fit(LagSettings settings, double delay, double height) => new PeakFitter(Lags, settings, 5).Fit(Bump(delay, height, 2));

        Assert.Equal(new Peak(0, 0, 0, FitFaults.Wide, Good: false),
            Fit(Narrow with { WidestPeak = 1.9 }, 1, 0.5) is var wide ? wide with { Faults = wide.Faults & FitFaults.Fatal } : default);
        Assert.True(Fit(Narrow with { SearchTo = 5, KeepFailedFits = true }, 7, 0.5) is { Delay: 5, Good: false } late && late.Faults.HasFlag(FitFaults.Late));
        Assert.False(Fit(Narrow, 1, -0.5).Good);
        Assert.Equal(-0.5, Fit(Narrow with { Bipolar = true }, 1, -0.5).Height, 1e-5);
        Assert.True(Fit(Narrow, 1, 0).Faults.HasFlag(FitFaults.SolverFailed));
    }

    [Fact]
    public void A_gaussian_far_above_the_curve_gives_no_height_of_its_own()
    {
        // The guess lies on a steep flank, which is the tail of a Gaussian of height 0.9; the curve itself never passes 0.2.
        double[] curve = [.. Bump(2, 0.9, 0.8).Select(value => Math.Min(value, 0.2))];
        Peak peak = new PeakFitter(Lags, Narrow, 5).FitNear(curve, 0);
        Assert.Equal(2, peak.Delay, 1e-3);
        Assert.Equal(0.2, peak.Height, 1e-9);
    }

    [Fact]
    public void A_guided_fit_takes_the_lower_peak_that_is_near_its_guess()
    {
        double[] curve = [.. Bump(-5, 0.8, 1).Zip(Bump(5, 0.5, 1), (a, b) => a + b)];
        var fitter = new PeakFitter(Lags, Narrow, 5);
        Assert.Equal(5, fitter.Refit(curve, 4.6).Value.Delay, 1e-4);
        Assert.Null((fitter with { Reach = 1 }).Refit(curve, 4));
        Assert.Null(fitter.Refit(Array.ConvertAll(curve, value => value - 0.2), 1));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Noise_passes_the_threshold_for_five_percent_that_often(bool bipolar)
    {
        var grid = new FineGrid(200, 1, Narrow with { NullDraws = 2000, Bipolar = bipolar, Permutation = PermutationMethod.Shuffle });
        var fitter = new PeakFitter(grid.Lags, grid.Settings, 5);
        var probe = new Waveform(grid.Filter.Filtered(Noise(grid.Count, 1)), 2);
        var chance = NullDistribution.OfProbe<Lanes128>(grid, probe, fitter, 0, new VoxelLoop(1));
        var worker = new SimilarityWorker<Lanes128>(new Reference(grid, grid.Taper.Tapered(probe.Values)), fitter);
        double share = Enumerable.Range(2, 2000).Average(seed =>
        {
            worker.Series.SetLane(0, Noise(grid.Count, seed));
            worker.Measure();
            return Math.Abs(worker.Fit(0).Height) > chance.Thresholds[0] ? 1.0 : 0;
        });

        Assert.InRange(share, 0.03, 0.07);
        Assert.InRange(Math.Pow(10, -chance.Significance()(chance.Thresholds[0])), 0.035, 0.065);
    }

    [Fact]
    public void Johnsons_law_is_recovered_from_its_own_draws()
    {
        var truth = new JohnsonSb(0.1, 0.7, -0.5, 0.6);
        JohnsonSb fitted = JohnsonSb.Fit(Array.ConvertAll(Noise(10000, 1), z => 0.1 + (0.6 / (1 + Math.Exp(0.5 - (0.6 * z))))));
        Assert.All([0.3, 0.4, 0.5], x => Assert.Equal(1, fitted.Tail(x) / truth.Tail(x), 0.1));
    }

    [Fact]
    public void A_periodic_probe_shows_its_period_and_the_notch_removes_it()
    {
        var grid = new FineGrid(600, 1, new LagSettings());
        double[] broad = LaneSeries.Standardized(grid.Filter.Filtered(Noise(grid.Count, 2)));
        var probe = new Waveform([.. broad.Select((value, i) => value + (2 * double.SinPi(2 * i * grid.Step / 12)))], 2);
        Peak? Sidelobe(Waveform signal) => Autocorrelation.Of(signal, grid.ReferenceFor(signal)).Sidelobe(30);

        Assert.Equal(12, Sidelobe(probe).Value.Delay, 0.3);
        Assert.InRange(Sidelobe(Autocorrelation.Notched(probe, 12))?.Height ?? 0, 0, Sidelobe(probe).Value.Height / 2);
    }

    private static double[] Bump(double delay, double height, double width) =>
        [.. Enumerable.Range(0, Lags.Count).Select(i => height * Math.Exp(-0.5 * Math.Pow((Lags[i] - delay) / width, 2)))];

    private static double[] Curve(FineGrid grid, double[] probe, double[] voxel)
    {
        var worker = new SimilarityWorker<Lanes128>(new Reference(grid, probe), new PeakFitter(grid.Lags, grid.Settings, 5));
        worker.Series.SetLane(0, voxel);
        worker.Measure();
        return LaneSeries.FirstLane(worker.Curves);
    }
}
