using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Tests.Paths;

namespace PfmSharp.Core.Tests.Deconvolution;

public class KnotChooserTests
{
    [Theory]
    [InlineData("Bic", false)]
    [InlineData("Aic", true)]
    [InlineData("Aicc", false)]
    [InlineData("Mdl", true)]
    public void The_first_least_cost_below_the_limit_is_chosen(string criterion, bool dantzig)
    {
        foreach (var seed in new[] { 2, 3, 5, 8 })
        {
            var problem = PathProblem.Draw("noisy", seed);
            double n = problem.Series.Length, energy = problem.Energy;
            double Cost(double rss, double k) => criterion switch
            {
                "Bic" => (n * Math.Log(rss)) + (k * Math.Log(n)),
                "Aic" => (n * Math.Log(rss)) + (2 * k),
                "Aicc" => (n * Math.Log(rss)) + (2 * k * n / (n - k - 1)),
                _ when k > 0 && (energy - rss) / k > rss / (n - k) => (n / 2 * Math.Log(rss / (n - k))) + (k / 2 * Math.Log((energy - rss) * (n - k) / k / rss)) + Math.Log(n),
                _ => (n / 2 * Math.Log(energy / n)) + (Math.Log(n) / 2),
            };
            var knots = Knots(problem, dantzig, (int)n - 5);
            var costs = knots.ConvertAll(knot => Cost(knot.Rss, knot.Df));
            var candidates = costs.Take(knots.TakeWhile(knot => knot.Df <= 7).Count()).ToList();

            var chooser = Choose(problem, dantzig, new KnotRule((int)n - 5, MaxDf: 7) { Criterion = Enum.Parse<CriterionKind>(criterion) });

            Assert.Equal(candidates.IndexOf(candidates.Min()), chooser.Step);
            Assert.Equal(knots[chooser.Step].Lambda, chooser.Lambda);
            Assert.Equal(costs[..^1], chooser.Costs.ToArray(), (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    [Fact]
    public void Costs_repeat_after_the_end_of_the_path()
    {
        var problem = new PathProblem([1], [1, 5, 2, 9, 4, 4.5]);
        var costs = Choose(problem, dantzig: false, new KnotRule(MaxSteps: 20, MaxDf: 4)).Costs.ToArray();
        Assert.Equal(7, costs.Distinct().Count());
        Assert.All(costs[6..], cost => Assert.True(cost == costs[6] && double.IsFinite(cost)));
    }

    [Fact]
    public void Neighbours_of_one_sign_are_one_event()
    {
        var problem = new PathProblem([1], [0, 9, 8, 0, 0, -7, 6, 0, 0, -5, 0, 0, -4, -3, -2, -1, -1]);
        int[] Chosen(int events) => Choose(problem, dantzig: false, new KnotRule(17, 15) { Events = events }).Support.List(new int[17]).ToArray();
        Assert.Equal([1, 2, 5], Chosen(2));
        Assert.Equal([1, 2, 5, 6], Chosen(3));
    }

    [Fact]
    public void Ties_that_carry_a_path_past_the_size_give_the_first_larger_knot()
    {
        var problem = new PathProblem([1], [9, 5, -5, 5, -5, 2, -3, -1, -4, -3]);
        var chooser = Choose(problem, dantzig: true, new KnotRule(10, 8) { Df = 3 });
        Assert.True(chooser.MissedSize);
        Assert.Equal([0, 1, 2, 3, 4], chooser.Support.List(new int[10]).ToArray());
    }

    [Fact]
    public void A_path_goes_on_past_a_nearly_singular_basis()
    {
        var series = File.ReadLines(Repository.Data("3dpfm/inputs/short_tr.1D")).Select(double.Parse).ToArray();
        var problem = new PathProblem(PathProblem.KernelOf("SPMG1", 0.4), series);
        var chooser = Choose(problem, dantzig: true, new KnotRule(series.Length, series.Length / 2));
        Assert.False(chooser.Stalled);
        Assert.Equal(156, chooser.Step);
        Assert.Equal(19, Enumerable.Range(problem.Kernel.Length - 1, series.Length).Count(chooser.Support.Contains));
    }

    [Fact]
    public void No_path_ends_early_at_a_short_tr_and_costs_do_not_change_the_choice()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var problem = PathProblem.SlowNoise("SPMG1", 0.4, 300, seed);
            var rule = new KnotRule(300, 150);
            KnotChooser with = Choose(problem, dantzig: true, rule), without = Choose(problem, dantzig: true, rule, keepsCosts: false);
            Assert.False(with.Stalled || without.Stalled);
            Assert.Equal((with.Step, with.Lambda), (without.Step, without.Lambda));
            Assert.True(with.Step == 300 || with.Costs[with.Step] < with.Costs.ToArray().Min() + 1e-6);
        }
    }

    [Theory]
    [InlineData("Bic", false)]
    [InlineData("Bic", true)]
    [InlineData("Mdl", true)]
    public void A_quick_path_ends_once_its_cost_is_far_above_its_least(string criterion, bool dantzig)
    {
        const int scans = 600;
        var problem = PathProblem.SlowNoise("SPMG1", 0.72, scans, seed: 4);
        var rule = new KnotRule(scans, scans / 2) { Criterion = Enum.Parse<CriterionKind>(criterion) };
        var exact = Choose(problem, dantzig, rule);
        var costs = exact.Costs.ToArray();
        var margin = (criterion == "Mdl" ? 20 : 40) * Math.Log(scans);
        var end = Enumerable.Range(0, scans).FirstOrDefault(step => step % 4 == 0 && costs[step] > costs[..(step + 1)].Min() + margin, scans);

        var path = problem.NewPath(dantzig);
        var quick = new KnotChooser(path, rule with { Quick = true }, scans, problem.Columns, keepsCosts: false);
        quick.Choose(problem.Gram(), problem.Correlations, problem.Energy);

        Assert.Equal((end, exact.Step, exact.Lambda), (path.Step, quick.Step, quick.Lambda));
        Assert.True(end < scans || criterion == "Mdl");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_path_that_is_coarse_far_out_chooses_the_knot_of_a_precise_one(bool dantzig)
    {
        const int scans = 600;
        int coarse = 0, cameBack = 0;
        for (var seed = 0; seed < 11; seed++)
        {
            // Smooth noise is fitted ever better far out, where the LASSO's cost falls again.
            var noise = PathProblem.SlowNoise("SPMG1", 0.72, scans, seed);
            var problem = seed % 2 == 0 ? noise : new PathProblem(noise.Kernel, Smoothed(noise.Series));
            var (rule, path) = (seed % 2 == 0 ? new KnotRule(scans, scans / 2) : new KnotRule(4 * scans, scans - 2), problem.NewPath(dantzig));
            var (precise, chooser) = (Choose(problem, dantzig, rule), new KnotChooser(path, rule, scans, problem.Columns, keepsCosts: false));

            chooser.Choose(problem.Gram(), problem.Correlations, problem.Energy);

            Assert.Equal((precise.Step, precise.Lambda), (chooser.Step, chooser.Lambda));
            double[] before = precise.Costs[..(precise.Step + 1)].ToArray();
            coarse += path.IsCoarse ? 1 : 0;
            cameBack += before.Where((cost, step) => cost > before[..(step + 1)].Min() + (45 * Math.Log(scans))).Any() ? 1 : 0;
        }

        Assert.True(coarse >= 5, $"Only {coarse} paths ended coarse.");
        Assert.True(dantzig || cameBack > 0, "No LASSO path came back from far above.");

        static double[] Smoothed(double[] series) => [.. series.Select((value, t) => value + series[Math.Max(0, t - 1)])];
    }

    [Fact]
    public void A_path_that_rounding_spoils_ends_at_a_sound_knot()
    {
        // So smooth a kernel makes G singular to rounding.
        double[] gaussian = [.. Enumerable.Range(-20, 41).Select(lag => Math.Exp(-lag * lag / 18.0))];
        var stalls = 0;
        for (var seed = 0; seed < 6; seed++)
        {
            var problem = new PathProblem(gaussian, PathProblem.Draw("noisy", seed).Series);
            var chooser = Choose(problem, dantzig: true, new KnotRule(5000, problem.Columns));
            stalls += chooser.Stalled ? 1 : 0;
            var path = problem.Start(problem.NewPath(dantzig: true));
            while (path.Step < chooser.Step)
            {
                Assert.True(path.Advance());
            }

            Assert.True(path.IsSound() && chooser.Costs.ToArray().All(double.IsFinite));
        }

        Assert.True(stalls > 0, "No path was hard enough.");
    }

    private static List<(double Lambda, double Rss, int Df)> Knots(PathProblem problem, bool dantzig, int steps)
    {
        var path = problem.Start(problem.NewPath(dantzig));
        List<(double, double, int)> knots = [(path.Lambda, path.Rss, 0)];
        while (path.Step < steps && path.Advance())
        {
            knots.Add((path.Lambda, path.Rss, path.Df));
        }

        return knots;
    }

    private static KnotChooser Choose(PathProblem problem, bool dantzig, KnotRule rule, bool keepsCosts = true)
    {
        var chooser = new KnotChooser(problem.NewPath(dantzig), rule, problem.Series.Length, problem.Columns, keepsCosts);
        chooser.Choose(problem.Gram(), problem.Correlations, problem.Energy);
        return chooser;
    }
}
