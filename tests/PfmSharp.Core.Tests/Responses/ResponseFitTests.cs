using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Tests.Responses;

public sealed class ResponseFitTests
{
    [Theory]
    [InlineData(0.72)]
    [InlineData(2)]
    public void The_canonical_shape_is_SPMG1(double tr)
    {
        double[] expected = ResponseModel.Parse("SPMG1").SampleBasis(tr).Functions[0], kernel = ResponseShape.Canonical.Sample(tr);
        Assert.All(kernel, (sample, lag) => Assert.Equal(expected.ElementAtOrDefault(lag), sample, 1e-4));
    }

    [Theory]
    [InlineData(0.7, 1, 0)]
    [InlineData(1, 0, 1.0 / 6)]
    [InlineData(1.5, -1, 0.5)]
    public void The_stated_peak_and_width_are_those_of_the_curve(double stretch, double delay, double undershoot)
    {
        var shape = new ResponseShape(stretch, delay, undershoot);
        double[] times = [.. Enumerable.Range(-200, 4000).Select(i => i / 100.0)];
        double peak = times.MaxBy(time => shape.At(time));
        Assert.Equal(peak, shape.Peak, 0.02);
        Assert.Equal(1, times.Count(time => shape.At(time) >= shape.At(peak) / 2) / 100.0 / shape.Width, 0.02);
    }

    [Fact]
    public void Whitening_matches_its_determinant_and_removes_the_correlation()
    {
        var layout = new ScanLayout(300, [0, 120], [.. Enumerable.Range(0, 300).Select(t => t % 50 != 7)]);
        double[] series = new ResponseScene(1, 300) { Layout = layout }.Series([], 0, 5);
        series = [.. series.Select((value, t) => layout.Kept[t] ? value - 100 - (0.02 * t) : 0)];
        var noise = new SerialNoise(layout, 3);
        noise.Fit(series, 0);

        double logDeterminant =
            Enumerable.Range(0, 300).Where(t => layout.Kept[t]).Sum(t => Math.Log(noise.Whiten(new Segment(t, [1])).Values[0]));
        Vector<double> white = Vector<double>.Build.Dense(noise.Whiten(new Segment(0, series)).Values);
        Assert.Equal(logDeterminant, noise.LogDeterminant, 1e-9);
        Assert.InRange(white.SubVector(0, 299) * white.SubVector(1, 299) / (white * white), -0.05, 0.05);
        Assert.Equal([0, 0, 0], noise.Whiten(new Segment(119, [1])).Values[1..]);
    }

    [Theory]
    [InlineData(false, 2, 0.3)]
    [InlineData(false, 0.8, 0.25)]
    [InlineData(true, 2, 0.15)]
    public void Peaks_are_found_and_their_intervals_cover(bool known, double tr, double meanError)
    {
        var errors = Enumerable.Range(0, 60).Select(seed =>
        {
            var scene = new ResponseScene(seed, (int)(400 / tr), tr);
            (Trial[] trials, double peak) = (scene.Trials(6), 3.5 + (seed % 10 * 0.5));
            ResponseEstimate estimate = scene.Estimate(scene.Series(trials, 10, peak), known ? [trials] : []);
            return (estimate.IsEstimated, Size: Math.Abs(estimate.Shape.Peak - peak), estimate.PeakError);
        }).Where(error => error.IsEstimated).ToList();

        Assert.InRange(errors.Count, 56, 60);
        Assert.InRange(errors.Average(error => error.Size), 0, meanError);
        Assert.InRange(errors.Average(error => error.Size < 1.96 * error.PeakError ? 1.0 : 0), 0.88, 1);
        Assert.InRange(Math.Sqrt(errors.Average(error => Math.Pow(error.Size / error.PeakError, 2))), 0.7, 1.25);
    }

    [Fact]
    public void Noise_gives_no_estimate() => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        var scene = new ResponseScene(seed);
        double[] noise = scene.Series([], 0, 5);
        Assert.All([scene.Estimate(noise), scene.Estimate(noise, scene.Trials(10))], estimate =>
            Assert.Equal((Verdict.NoResponse, ResponseShape.Canonical), (estimate.Verdict, estimate.Shape)));
    });

    [Fact]
    public void Only_known_events_show_a_delay()
    {
        var scene = new ResponseScene(1);
        Trial[] trials = scene.Trials(8);
        double[] series = scene.Series(trials, 40, peak: 4, delay: 2);
        ResponseEstimate known = scene.Estimate(series, trials), blind = scene.Estimate(series);

        Assert.Equal(6, known.Shape.Peak, 0.1);
        Assert.Equal(4, blind.Shape.Peak, 0.15);
        Assert.Equal(known.Shape.Width, blind.Shape.Width, 0.2);
        Assert.Equal(8, blind.Events);
    }

    [Fact]
    public void Sustained_activity_needs_its_timing()
    {
        var scene = new ResponseScene(2);
        Trial[] trials = scene.Trials(5, duration: 12);
        double[] series = scene.Series(trials, 20, peak: 4.5);

        Assert.Equal(Verdict.Sustained, scene.Estimate(series).Verdict);
        Assert.Equal(4.5, scene.Estimate(series, trials).Shape.Peak, 0.25);
    }

    [Fact]
    public void Crowded_events_are_still_found()
    {
        var scene = new ResponseScene(3);
        ResponseEstimate estimate = scene.Estimate(scene.Series(scene.Trials(20), 15, peak: 4));
        Assert.Equal((Verdict.Estimated, 20), (estimate.Verdict, estimate.Events));
        Assert.Equal(4, estimate.Shape.Peak, 0.2);
    }

    [Fact]
    public void One_event_and_jerks_of_the_head_give_no_estimate()
    {
        var scene = new ResponseScene(4);
        double[] jerks = [.. scene.Series([], 0, 5).Select((value, t) => value + (t % 40 == 20 ? 15 : 0))];

        Assert.Equal(Verdict.OneEvent, scene.Estimate(scene.Series(scene.Trials(1), 20, peak: 5)).Verdict);
        Assert.Equal(Verdict.Implausible, scene.Estimate(jerks).Verdict);
    }

    [Fact]
    public void Each_condition_has_its_own_size_and_sign()
    {
        var scene = new ResponseScene(5);
        Trial[] lowering = scene.Trials(7), idle = scene.Trials(9);
        ResponseEstimate estimate = scene.Estimate(scene.Series(lowering, -20, peak: 6.5), idle, lowering);

        Assert.True(estimate.IsNegative);
        Assert.Equal(6.5, estimate.Shape.Peak, 0.2);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Censored_scans_have_no_say_and_responses_end_with_their_run(bool known)
    {
        var layout = new ScanLayout(200, [0, 100], [.. Enumerable.Range(0, 200).Select(t => t % 17 != 3)]);
        var scene = new ResponseScene(6) { Layout = layout };
        Trial[] trials = [.. scene.Trials(6), new(193, 0)];
        double[] series = scene.Series(trials, 10, peak: 6, noise: 1e-3);
        double[] spoilt = [.. series.Select((value, t) => scene.Layout.Kept[t] ? value + (t < 100 ? 0 : 50) : double.NaN)];

        Assert.Equal(6, scene.Estimate(spoilt, known ? [trials] : []).Shape.Peak, 0.01);
    }
}
