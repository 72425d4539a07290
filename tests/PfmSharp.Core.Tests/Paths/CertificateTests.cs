using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Tests.Regression;

namespace PfmSharp.Core.Tests.Paths;

/// <summary>Checks at every knot the conditions that prove a solution optimal, so no second solver is trusted.</summary>
public class CertificateTests
{
    private const int Seeds = 60;
    private const double Tolerance = 1e-8;

    public static TheoryData<string> Kinds => [.. PathProblem.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_lasso_knot_is_optimal(string kind) => Walk(kind, Seeds, problem => problem.Start(problem.NewPath(dantzig: false)), 1, CheckLasso);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_dantzig_knot_is_optimal(string kind) => Walk(kind, Seeds, problem => problem.Start(problem.NewPath(dantzig: true)), 1, CheckDantzig);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_careful_path_stays_optimal_to_its_far_end(string kind)
    {
        Walk(kind, 12, problem => problem.Start(problem.NewPath(dantzig: false), careful: true), 10, CheckLasso);
        Walk(kind, 12, problem => problem.Start(problem.NewPath(dantzig: true), careful: true), 10, CheckFeasible);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_knot_of_the_positive_lasso_is_optimal(string kind) => Walk(
        kind,
        Seeds / 3,
        problem => problem.Start(new LassoPath(problem.Columns, VectorWidths.Widest, positiveOnly: true), careful: true),
        10,
        (problem, path, x, r) =>
        {
            Assert.InRange(r.Max(), double.MinValue, path.Lambda + (Tolerance * problem.Scale));
            Assert.InRange(x.Min(), -Tolerance * problem.Scale, double.MaxValue);
            CheckTight(problem, path, x, r);
        });

    [Theory]
    [InlineData(0.72, 600, false)]
    [InlineData(0.72, 600, true)]
    [InlineData(0.4, 400, false)]
    [InlineData(0.4, 400, true)]
    public void Knots_stay_optimal_where_the_basis_is_factored_again_and_again(double tr, int scans, bool dantzig)
    {
        Action<PathProblem, HomotopyPath, double[], double[]> check = dantzig ? CheckDantzig : CheckLasso;
        foreach (var careful in new[] { false, true })
        {
            var problem = PathProblem.SlowNoise("SPMG1", tr, scans, seed: careful ? 1 : 2);
            var path = problem.Start(problem.NewPath(dantzig), careful);
            while (path.Step < scans)
            {
                Assert.True(path.Advance());
                double floor = path.RssFloor, tracked = path.TrackedRss;
                if (path.Step % 7 == 0)
                {
                    var x = problem.Solution(path);
                    var residual = problem.Residual(x);
                    Assert.Equal(residual.Sum(value => value * value), tracked, Tolerance * problem.Energy);
                    Assert.Equal(tracked, path.Rss, Tolerance * problem.Energy);
                    check(problem, path, x, problem.Correlate(residual));
                }

                Assert.InRange(floor, 0, tracked);
            }

            Assert.True(path.IsSound());
        }
    }

    [Fact]
    public void The_refit_rss_is_that_of_least_squares_on_the_support()
    {
        var problem = PathProblem.Draw("drifting", seed: 3);
        var path = problem.Start(new LassoPath(problem.Columns, VectorWidths.Widest));
        var design = DenseDesign.Convolution(problem.Kernel, problem.Series.Length);
        var y = Vector<double>.Build.Dense(problem.Series);
        var leaves = 0;
        while (path.Df < problem.Series.Length - 4 && path.Advance())
        {
            var chosen = Matrix<double>.Build.DenseOfColumnVectors(Enumerable.Range(0, problem.Columns).Where(path.Support.Contains).Select(design.Column));
            var residual = y - (chosen * chosen.QR().Solve(y));
            Assert.Equal(residual * residual, path.RefitRss(), Tolerance * problem.Energy);
            leaves += path.Df - path.Support.Count;
        }

        Assert.True(leaves > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void All_widths_and_a_used_path_give_the_same_bits(bool dantzig)
    {
        for (var seed = 0; seed < 14; seed++)
        {
            var problem = seed < 12 ? PathProblem.Draw(PathProblem.Kinds[seed / 2], seed) : PathProblem.SlowNoise("SPMG1", 0.72, 500, seed);
            var used = problem.NewPath(dantzig);
            Trace(new PathProblem(problem.Kernel, [.. problem.Series.Reverse()]).Start(used));
            var expected = Trace(problem.Start(used));
            Assert.All(Enum.GetValues<VectorWidth>(), width => Assert.Equal(expected, Trace(problem.Start(problem.NewPath(dantzig, width)))));
        }

        static List<(double, double, int)> Trace(HomotopyPath path)
        {
            var knots = new List<(double, double, int)>();
            while (knots.Count < 500 && path.Advance())
            {
                knots.Add((path.Lambda, path.Rss, path.Df));
            }

            return knots;
        }
    }

    private static void Walk(string kind, int seeds, Func<PathProblem, HomotopyPath> start, int stepsPerScan, Action<PathProblem, HomotopyPath, double[], double[]> check)
    {
        int knots = 0, unsound = 0;
        for (var seed = 0; seed < seeds; seed++)
        {
            var problem = PathProblem.Draw(kind, seed);
            var path = start(problem);
            for (var before = path.Lambda; path.Step < stepsPerScan * problem.Series.Length && path.Advance(); before = path.Lambda, knots++)
            {
                var x = problem.Solution(path);
                var residual = problem.Residual(x);
                Assert.InRange(path.Lambda, 0, before);
                Assert.Equal(residual.Sum(value => value * value), path.Rss, Tolerance * problem.Energy);
                Assert.InRange(x.Select((value, j) => path.Support.Contains(j) ? 0 : Math.Abs(value)).Max(), 0, Tolerance * problem.Scale);
                check(problem, path, x, problem.Correlate(residual));
            }

            Assert.True(stepsPerScan > 1 || !path.Stalled, $"Seed {seed} stalled.");
            if (stepsPerScan == 1 && !path.IsSound())
            {
                unsound++;
                AssertSoundWithCare(problem.Start(path, careful: true), problem.Series.Length);
            }
        }

        // The path's own check is ten times as strict as ours, and has such a path followed again with care. That must stay rare.
        Assert.InRange(unsound, 0, 1);
        Assert.True(knots > 10 * seeds);
    }

    private static void AssertSoundWithCare(HomotopyPath path, int steps)
    {
        while (path.Step < steps && path.Advance())
        {
            Assert.True(path.IsSound());
        }

        Assert.False(path.Stalled);
    }

    private static void CheckFeasible(PathProblem problem, HomotopyPath path, double[] x, double[] r) =>
        Assert.InRange(r.Max(Math.Abs), 0, path.Lambda + (Tolerance * problem.Scale));

    /// <summary>|r| ≤ λ everywhere, and r = λ·sign(x) on the support.</summary>
    private static void CheckLasso(PathProblem problem, HomotopyPath path, double[] x, double[] r)
    {
        CheckFeasible(problem, path, x, r);
        CheckTight(problem, path, x, r);
    }

    private static void CheckTight(PathProblem problem, HomotopyPath path, double[] x, double[] r)
    {
        var floor = Tolerance * problem.Scale;
        Assert.InRange(x.Zip(r, (a, b) => Math.Abs(a) > floor ? Math.Abs((Math.Sign(a) * path.Lambda) - b) : 0).Max(), 0, Tolerance * problem.Scale);
    }

    /// <summary>x is feasible, the dual has |G·u| ≤ 1, and there is no gap: ‖x‖₁ = cᵀu − λ‖u‖₁.</summary>
    private static void CheckDantzig(PathProblem problem, HomotopyPath path, double[] x, double[] r)
    {
        CheckFeasible(problem, path, x, r);
        var u = new double[problem.Columns];
        ((DantzigPath)path).WriteDual(u);
        Assert.InRange(problem.Correlate(problem.Convolve(u)).Max(Math.Abs), 0, 1 + Tolerance);
        var norm = x.Sum(Math.Abs);
        Assert.Equal(norm, u.Zip(problem.Correlations, (a, c) => (a * c) - (path.Lambda * Math.Abs(a))).Sum(), Tolerance * (norm + problem.Scale));
    }
}
