using System.Runtime.Intrinsics;
using MathNet.Numerics.Statistics;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Tests.Detection;

namespace PfmSharp.Core.Tests.Neural;

/// <summary>The stages of the neural estimate, each against its defining property.</summary>
public sealed class InferenceTests
{
    [Theory]
    [InlineData(0, 4)]
    [InlineData(3, 1)]
    public void The_chain_gives_the_sum_over_all_its_paths(int lane, int phases)
    {
        const int scans = 9;
        var random = new SeededRandom(lane);
        var chain = new OnOffChain(new ScanLayout(scans), Vector256.Create(1.0, 1, 0, 0));
        double[] ratios = [.. Enumerable.Range(0, scans).Select(_ => Math.Exp(2 * random.NextNormal()))], leave = [phases / 6.0, phases / 5.0];
        ratios.Select(ratio => Vector256.Create(ratio)).ToArray().CopyTo(chain.Ratios.Span);
        chain.Infer(Vector256.Create(6.0), Vector256.Create(5.0));

        double total = 0, onsets = 0;
        var on = new double[scans];
        void Walk(int[] path, double weight)
        {
            int state = path[^1], kind = state / phases;
            weight *= kind == 1 ? ratios[path.Length - 1] : 1;
            if (path.Length == scans)
            {
                total += weight;
                onsets += weight * path.Zip(path.Skip(1)).Count(step => step.First < phases && step.Second >= phases);
                on = [.. on.Zip(path, (sum, visited) => sum + (visited >= phases ? weight : 0))];
                return;
            }

            double again = phases > 1 && state == phases - 1 ? OnOffChain.MissedShare : 0;
            Walk([.. path, state], weight * (1 - leave[kind]));
            Walk([.. path, (state + 1) % (2 * phases)], weight * leave[kind] * (1 - again));
            if (again > 0)
            {
                Walk([.. path, 0], weight * leave[kind] * again);
            }
        }

        Array.ForEach([.. Enumerable.Range(0, 2 * phases)], state => Walk([state], 1 / leave[state / phases] / 11));
        Assert.Equal(Math.Log(total), chain.LogLikelihood[lane], 1e-9);
        Assert.Equal(onsets / total, chain.Onsets[lane], 1e-9);
        Assert.Equal(on.Select(sum => sum / total), chain.On.Span.ToArray().Select(lanes => lanes[lane]), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void The_exponential_has_five_digits() => Assert.All(Enumerable.Range(-300, 601), tenths =>
    {
        Vector256<double>[] values = [Vector256.Create(tenths / 10.0)];
        LaneMath.Exp(values);
        Assert.Equal(1, values[0][0] / Math.Exp(tenths / 10.0), 1e-5);
    });

    [Theory]
    [InlineData(2, 1, 9)]
    [InlineData(2, -1, 9)]
    [InlineData(0.8, 1, 20)]
    [InlineData(2, 1, 1)]
    [InlineData(2, -1, 1)]
    public void The_timing_finds_spells_with_their_sign_and_rests_at_0(double tr, int sign, int duration)
    {
        var scene = new Scene((int)(400 / tr), tr);
        Boxcar[] truth = [.. ((int[])[30, 86, 150, 200, 262, 330]).Select(onset => new Boxcar((int)(onset / tr), (int)(onset / tr) + duration))];
        Timing timing = Infer(scene, scene.Series(sign * (duration > 1 ? tr : 8), truth));
        var spells = new List<Boxcar>();
        timing.ListSpells(spells);

        Assert.InRange(timing.Evidence, 8, 1000);
        Assert.Equal(truth, spells, (a, b) => Math.Abs(a.Start + a.End - b.Start - b.End) * tr / 2 <= 1.25 && Math.Abs(Math.Max(6 / tr, a.Duration) - b.Duration) * tr <= 4);
        Assert.All(truth, spell => Assert.InRange(sign * timing.Active[(spell.Start + spell.End) / 2], 0.9, 1.001));
        Assert.Equal(0, timing.Mean.Median(), 0.05 * timing.Mean.Max(Math.Abs));
    }

    [Fact]
    public void Gaussian_activity_is_little_evidence_of_spells()
    {
        var scene = new Scene(200);
        double[] Gaussian() => scene.Noise(0.3).Index().Aggregate(
            scene.Noise(), (sum, one) => Scene.Sum(sum, scene.Respond(scene.Kernels[0], Boxcar.Spike(one.Index)), one.Item));

        Assert.InRange(Enumerable.Range(0, 40).Select(_ => Infer(scene, Gaussian()).Evidence).Median(), -5, 7);
    }

    [Fact]
    public void Dense_activity_is_estimated_nearly_as_well_as_by_the_best_ridge_and_within_its_deviation()
    {
        var scene = new Scene(200);
        double[][] truths = [.. Enumerable.Range(0, 30).Select(_ => scene.Noise(0.3))];
        double[][] columns = [.. Enumerable.Range(0, 200).Select(scan => scene.Respond(scene.Kernels[0], Boxcar.Spike(scan)))];
        var design = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(columns);
        double[][] series = Array.ConvertAll(truths, truth => Scene.Sum(scene.Noise(), (design * Vector(truth)).AsArray()));
        DetectionResult result = scene.Detect(Scene.Input(series), dense: DenseSeries.Neural | DenseSeries.NeuralDeviation);
        double[] Column(DenseSeries kind, int voxel) => Array.ConvertAll(result[kind, 0], frame => (double)frame[voxel]);

        var ridge = (design.TransposeThisAndMultiply(design) + MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseIdentity(200)).Solve(design.Transpose());
        double best = truths.Zip(series, (truth, y) => Correlation.Pearson(truth, ridge * Vector(y))).Average();
        Assert.InRange(truths.Select((truth, voxel) => Correlation.Pearson(truth, Column(DenseSeries.Neural, voxel))).Average(), best - 0.1, 1);
        IEnumerable<double> Errors(double[] truth, int voxel) =>
            Scene.Sum(Column(DenseSeries.Neural, voxel), truth, -1).Zip(Column(DenseSeries.NeuralDeviation, voxel), (error, deviation) => error / deviation);
        Assert.InRange(truths.SelectMany(Errors).RootMeanSquare(), 0.7, 1.4);
    }

    [Fact]
    public void Sizes_follow_the_pool_where_the_voxel_differs_by_noise_and_the_voxel_where_it_truly_differs()
    {
        var random = new SeededRandom(1);
        double Kept(double spread)
        {
            double[] differences = [.. Enumerable.Range(0, 60).Select(_ => double.Hypot(spread, 0.2) * random.NextNormal())];
            var sizes = new TrialSize[60];
            TrialSizes.Shrink([.. differences.Select(difference => new MeasuredSize(1 + difference, 1, 1e-4, 0.04))], sizes);
            return sizes.Select(size => size.Mean).Covariance(differences) / differences.Variance();
        }

        Assert.InRange(Kept(0), 0, 0.25);
        Assert.InRange(Kept(0.6), 0.8, 1.05);
    }

    [Fact]
    public void A_trial_that_both_lack_is_absent_and_leaves_the_others_their_size()
    {
        var sizes = new TrialSize[12];
        TrialSizes.Shrink([.. Enumerable.Range(0, 12).Select(i => i < 2 ? new MeasuredSize(0.1, 0.05, 0.02, 0.1) : new MeasuredSize(1, 1, 0.02, 0.1))], sizes);

        Assert.All(sizes[..2], size => Assert.True(size.Presence < 0.1 && size.Mean < 0.05));
        Assert.All(sizes[2..], size => Assert.True(size.Presence > 0.99 && Math.Abs(size.Mean - 1) < 0.02));
    }

    private static MathNet.Numerics.LinearAlgebra.Vector<double> Vector(double[] values) =>
        MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(values);

    private static Timing Infer(Scene scene, double[] series)
    {
        var problem = new DetectionProblem(Scene.Input([series]), scene.Design(), scene.Defaults);
        var timing = new Timing(new Circle(problem.Design, problem.Settings.Tr), scene.Defaults);
        timing.Infer(problem.NewReader()(0));
        return timing;
    }
}
