using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Rules;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>The rules that rest on the LASSO, against coordinate descent; and what holds for every rule.</summary>
public sealed class RuleTests
{
    private const int Scans = 50;

    private readonly Scene bare = new(Scans, hrf: "GAM") { Polort = -1 };

    public static TheoryData<string> Rules => [.. Enum.GetNames<SelectionRule>()];

    private double[][] Columns => [.. Enumerable.Range(0, Scans).Select(scan => bare.Respond(bare.Kernels[0], Boxcar.Spike(scan)))];

    [Theory]
    [InlineData(0)]
    [InlineData(0.5f)]
    public void TheAucIsTheSumOfItsFormula(float phi)
    {
        double[] series = Rounded(bare.Series(4, bare.Spikes(3)));
        DetectionSettings settings = bare.Defaults with { Rule = SelectionRule.Stability, Stability = new() { Subsets = 5, Thresholds = (_, _) => 0.3f } };
        float[][] auc = bare.Detect(Scene.Input([series]) with { Phis = [phi] }, settings).Auc;

        double largest = Columns.Max(column => Math.Abs(Rows.Dot(column, series)));
        double[] grid = [.. Enumerable.Range(0, 30).Select(i => largest * 0.95 * Math.Pow(0.05 / 0.95, i / 29.0))], sums = new double[Scans];
        foreach (bool[] subset in StabilitySelection.Subsets(bare.Layout, settings))
        {
            double[] Restrict(double[] values) => [.. values.Where((_, t) => subset[t])];
            foreach (double lambda in grid)
            {
                sums = Scene.Sum(sums, [.. Lasso([.. Columns.Select(Restrict)], Restrict(series), lambda).Select(x => x != 0 ? lambda : 0)]);
            }
        }

        Assert.Equal(sums.Select(sum => sum / (5 * grid.Sum())), auc.Select(frame => (double)frame[0]), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void SubsetsUseTheKeptScansAlike()
    {
        var layout = new ScanLayout(103, null, [.. Enumerable.Range(0, 103).Select(t => t % 50 != 0)]);
        bool[][] subsets = StabilitySelection.Subsets(layout, bare.Defaults);
        Assert.All(subsets, subset => Assert.Equal(60, subset.Count(used => used)));
        Assert.Equal(layout.Kept.Select(kept => kept ? 18 : 0), Enumerable.Range(0, 103).Select(t => subsets.Count(subset => subset[t])));
        Assert.NotEqual(subsets, StabilitySelection.Subsets(layout, bare.Defaults with { Seed = 2 }));
    }

    [Theory]
    [InlineData("Ut", 1)]
    [InlineData("Lut", 1)]
    [InlineData("Factor", 1.5)]
    [InlineData("Pcg", 0.3)]
    public void ANoiseRuleGivesTheSupportAtItsLambda(string rule, double factor)
    {
        double[][] all = [.. Enumerable.Range(0, 8).Select(_ => Rounded(bare.Series(4, bare.Spikes(3))))];
        DetectionResult result = bare.Detect(Scene.Input(all) with { Phis = new float[8] }, bare.Defaults with { Rule = Enum.Parse<SelectionRule>(rule), Factor = factor });
        Assert.All(all, (series, voxel) =>
        {
            double unit = new NoiseLevel(bare.Design()).Of(series) * Math.Sqrt(Columns.Max(column => Rows.Dot(column, column))), log = Math.Log(Scans);
            double lambda = rule switch
            {
                "Ut" => unit * Math.Sqrt(2 * log),
                "Lut" => unit * Math.Sqrt((2 * log) - Math.Log(1 + (4 * log))),
                "Factor" => unit * factor,
                _ => factor * Columns.Max(column => Math.Abs(Rows.Dot(column, series))),
            };
            double[] solution = Lasso(Columns, series, lambda);
            Assert.Equal(Enumerable.Range(0, Scans).Where(scan => solution[scan] != 0), result.Events[voxel].Select(one => one.Start));
        });
    }

    [Fact]
    public void TheNoiseLevelIgnoresSlowSignals()
    {
        var scene = new Scene(4001);
        double[] series = [.. scene.Noise().Select((value, t) => (3 * value) + (50 * Math.Sin(t / 20.0)))];
        Assert.Equal(3, new NoiseLevel(scene.Design()).Of(series), 0.2);
    }

    [Fact]
    public void TheGroupLassoOfOneVoxelIsItsLasso()
    {
        double[] series = Rounded(bare.Series(8, bare.Spikes(3)));
        var problem = new DetectionProblem(Scene.Input([series]) with { Phis = [0] }, bare.Design(), bare.Defaults with { Rule = SelectionRule.L21, Factor = 2 });
        var lasso = new GroupLasso(RunProfile.Before(problem), [0], new VoxelLoop(1));
        Assert.True(lasso.Solve());

        double sigma = new NoiseLevel(bare.Design()).Of(series), norm = Math.Sqrt(Columns.Max(column => Rows.Dot(column, column)));
        Assert.Equal(
            Lasso(Columns, series, 2 * sigma * norm), Enumerable.Range(0, Scans).Select(scan => lasso.Coefficient(0, scan) * sigma / norm), (a, b) => Math.Abs(a - b) < 0.1);
    }

    [Theory]
    [MemberData(nameof(Rules))]
    public void PositiveHoldsAndThreadsChangeNothing(string name)
    {
        var scene = new Scene(60);
        var rule = Enum.Parse<SelectionRule>(name);
        double[][] series = [.. Enumerable.Range(0, 130).Select(_ => Scene.Sum(scene.Series(9, scene.Spikes(2)), scene.Respond(scene.Kernels[0], scene.Spikes(1)), -4))];
        foreach (ActivityModel model in rule == SelectionRule.L21 ? [ActivityModel.Spike] : Enum.GetValues<ActivityModel>())
        {
            DetectionSettings settings = scene.Defaults with
            {
                Rule = rule,
                Model = model,
                Positive = true,
                EventCount = 2,
                Factor = rule == SelectionRule.Pcg ? 0.5 : 1,
                Stability = new() { Subsets = 2, Thresholds = (_, _) => 0.1f },
            };
            DetectionInput input = Scene.Input(series) with { Groups = rule is SelectionRule.L21 or SelectionRule.Alpha ? [[.. Enumerable.Range(0, 129)]] : [] };
            DetectionResult one = scene.Detect(input, settings, jobs: 1);
            Assert.NotEqual(0, one.Flagged);
            Assert.All(one.Events.SelectMany(events => events), found => Assert.True(found.Amplitude > 0));
            Assert.Equal(one.Events, scene.Detect(input, settings, jobs: 3).Events);
        }
    }

    private static double[] Rounded(double[] series) => Array.ConvertAll(series, value => (double)(float)value);

    private static double[] Lasso(double[][] columns, double[] series, double lambda)
    {
        double[] x = new double[columns.Length], residual = [.. series];
        for (double moved = 1; moved > 1e-11;)
        {
            moved = 0;
            for (int j = 0; j < x.Length; j++)
            {
                double energy = Rows.Dot(columns[j], columns[j]), product = Rows.Dot(columns[j], residual) + (energy * x[j]);
                double next = Math.Abs(product) > lambda ? (product - Math.CopySign(lambda, product)) / energy : 0;
                Rows.Add(residual, x[j] - next, columns[j]);
                (moved, x[j]) = (Math.Max(moved, Math.Abs(next - x[j])), next);
            }
        }

        return x;
    }
}
