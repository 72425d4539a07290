using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Trials;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>The sizes of single trials, with one every 4 s.</summary>
public sealed class TrialTests
{
    private const int Scans = 160;

    [Theory]
    [InlineData(0.5)]
    [InlineData(2)]
    public void Sizes_beat_least_squares_and_lie_within_their_errors(double spread)
    {
        var (scene, random) = (new Scene(Scans), new SeededRandom(1));
        Design design = scene.Design();
        Trial[] trials = [.. Enumerable.Range(0, 72).Select(trial => new Trial(8 + (4 * trial) + random.NextDouble(-1, 1), 0))];
        var shapes = new TrialShapes(design.Layout, design.Response, 2, trials);
        double[][] columns = [.. shapes.Seen.Select(trial => Segment.Sum(Scans, [shapes.Respond(trial, 0)], [1]))];
        Array.ForEach(columns, column => design.RemoveNuisance(column));
        Matrix<double> all = Matrix<double>.Build.DenseOfColumnArrays(columns), together = all.PseudoInverse();
        Matrix<double> apart = Matrix<double>.Build.DenseOfRowVectors(all.EnumerateColumns().Select(own =>
            Matrix<double>.Build.DenseOfColumnVectors(own, all.RowSums() - own).PseudoInverse().Row(0)));
        var fitter = new TrialFitter(new TrialModel(design, shapes), usualDelay: 0, margin: 4);

        List<double> ours = [], ofTogether = [], ofApart = [], scaled = [];
        for (int draw = 0; draw < 40; draw++)
        {
            var truth = Vector<double>.Build.Dense(trials.Length, _ => 2 + (spread * random.NextNormal()));
            double[] series = Scene.Sum(scene.Noise(0.3), (all * truth).AsArray());
            design.RemoveNuisance(series);
            fitter.Run(series);
            ours.AddRange(fitter.Sizes.Zip(truth, (size, real) => size - real));
            scaled.AddRange(fitter.Sizes.Zip(truth, fitter.Variances).Select(one => (one.First - one.Second) / Math.Sqrt(one.Third)));
            ofTogether.AddRange((together * Vector<double>.Build.Dense(series)) - truth);
            ofApart.AddRange((apart * Vector<double>.Build.Dense(series)) - truth);
        }

        Assert.InRange(ours.RootMeanSquare(), 0, 0.95 * Math.Min(ofTogether.RootMeanSquare(), ofApart.RootMeanSquare()));
        Assert.InRange(scaled.Average(error => Math.Abs(error) < 1.96 ? 1.0 : 0), 0.9, 0.99);
    }

    [Fact]
    public void A_late_trial_gets_its_own_latency()
    {
        var scene = new Scene(Scans);
        Design design = scene.Design();
        var shapes = new TrialShapes(design.Layout, design.Response, 2, [.. Enumerable.Range(0, 12).Select(trial => new Trial(10.6 + (24 * trial), 3))]);
        double[] delays = [.. shapes.Seen.Select(trial => trial == 5 ? 2.5 : 1.0)];
        double[] series = Scene.Sum(scene.Noise(), Segment.Sum(Scans, [.. delays.Select((delay, trial) => shapes.Respond(trial, delay))], [.. delays.Select(_ => 8.0)]));
        design.RemoveNuisance(series);
        var fitter = new TrialFitter(new TrialModel(design, shapes), usualDelay: 0);
        fitter.Run(series);

        Assert.Equal(delays, fitter.Latencies(series).Select(latency => latency.Mean), (a, b) => Math.Abs(a - b) < 0.6);
    }
}
