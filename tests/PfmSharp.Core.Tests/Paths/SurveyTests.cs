using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Paths.Survey;

namespace PfmSharp.Core.Tests.Paths;

public sealed class SurveyTests
{
    [Theory]
    [InlineData(60)]
    [InlineData(333)]
    public void A_precise_survey_gives_the_knots_of_the_exact_path(int scans)
    {
        const bool dantzig = true;
        var trusted = 0;
        for (var seed = 0; seed < 12; seed++)
        {
            var problem = PathProblem.SlowNoise("GAM", seed % 2 == 0 ? 2 : 2.5, scans, seed);
            if (Survey(problem, dantzig, precise: true, scans) is not { } knots)
            {
                continue;
            }

            trusted++;
            var path = problem.Start(problem.NewPath(dantzig));
            foreach (var knot in knots[..(scans + 1)])
            {
                Assert.Equal(path.Df, knot.Df);
                Assert.Equal(1, knot.Lambda / path.Lambda, 1e-5);
                Assert.Equal(0, scans * Math.Log(knot.Rss / path.Rss), 1e-4);
                path.Advance();
            }
        }

        Assert.True(trusted >= 11, $"Only {trusted} surveys were trusted.");
    }

    [Theory]
    [InlineData(false, "GAM")]
    [InlineData(true, "GAM")]
    [InlineData(false, "SPMG1")]
    [InlineData(true, "SPMG1")]
    public void A_rough_survey_has_a_knot_near_each_exact_one_with_about_its_cost(bool dantzig, string model)
    {
        const int scans = 200, steps = 120;
        var trusted = 0;
        for (var seed = 0; seed < 12; seed++)
        {
            var problem = PathProblem.SlowNoise(model, 2, scans, seed);
            if (Survey(problem, dantzig, precise: false, steps + 10) is not { } knots)
            {
                continue;
            }

            trusted++;
            var path = problem.Start(problem.NewPath(dantzig));
            while (path.Advance() && path.Step < steps)
            {
                var near = knots.MinBy(knot => Math.Abs(knot.Lambda - path.Lambda));
                Assert.Equal(1, near.Lambda / path.Lambda, 0.02);
                Assert.Equal(0, near.Df - path.Df + (scans * Math.Log(near.Rss / path.Rss) / Math.Log(scans)), 2.5);
            }
        }

        Assert.True(trusted >= 11, $"Only {trusted} surveys were trusted.");
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_survey_never_changes_the_choice_even_for_awkward_series(bool dantzig, bool keepsCosts)
    {
        int surveyed = 0, apart = 0;
        for (var seed = 0; seed < 900; seed++)
        {
            var problem = PathProblem.Draw(PathProblem.Kinds[seed / 150], seed);
            var scans = problem.Series.Length;
            var kind = Enum.GetValues<CriterionKind>()[seed / 30 % 5];
            var rule = new KnotRule(scans, dantzig ? scans / 2 : scans - 2) { Criterion = kind };
            var exact = new KnotChooser(problem.NewPath(dantzig), rule, scans, problem.Columns, keepsCosts);
            var chooser = new KnotChooser(problem.NewPath(dantzig), rule, scans, problem.Columns, keepsCosts);
            if (!KnotSurveyor.Suits(problem.Kernel) || !chooser.TryChooseBySurvey(problem.Gram(), problem.Correlations, problem.Energy))
            {
                continue;
            }

            surveyed++;
            exact.Choose(problem.Gram(), problem.Correlations, problem.Energy);
            Assert.Equal((seed, exact.Step, exact.Lambda), (seed, chooser.Step, chooser.Lambda));
            var same = exact.Costs.ToArray().Zip(chooser.Costs.ToArray()).TakeWhile(pair => Math.Abs(pair.First - pair.Second) < 2e-4);
            Assert.True(same.Count() >= Math.Min(exact.Step + 1, exact.Costs.Length));
            apart += same.Count() < exact.Costs.Length ? 1 : 0;
        }

        Assert.True(surveyed >= 50, $"Only {surveyed} series were surveyed.");

        // Where the Dantzig selector's solution is not unique, the costs past the chosen knot may be those of another one.
        Assert.InRange(apart, 0, dantzig ? 1 : 0);
    }

    [Fact]
    public void A_cost_that_plunges_in_the_last_two_steps_is_seen_though_the_survey_took_two_more()
    {
        var problem = PathProblem.Draw("drifting", seed: 400_472);
        var scans = problem.Series.Length;
        var rule = new KnotRule(scans, scans - 2) { Criterion = CriterionKind.Ebic };
        var chooser = new KnotChooser(problem.NewPath(dantzig: false), rule, scans, problem.Columns, keepsCosts: false);

        Assert.True(chooser.TryChooseBySurvey(problem.Gram(), problem.Correlations, problem.Energy));
        Assert.Equal(scans, chooser.Step);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_exact_path_of_noise_ends_within_a_few_steps(bool dantzig)
    {
        const int scans = 400;
        var problem = PathProblem.SlowNoise("GAM", 2, scans, seed: 1);
        var path = problem.NewPath(dantzig);
        var chooser = new KnotChooser(path, new KnotRule(scans, scans / 2), scans, problem.Columns, keepsCosts: false);

        Assert.True(chooser.TryChooseBySurvey(problem.Gram(), problem.Correlations, problem.Energy));
        Assert.InRange(path.Step, chooser.Step + 1, 30);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_survey_gives_up_where_G_is_nearly_singular_and_is_sound_for_the_next_series(bool dantzig, bool precise)
    {
        const int scans = 300;
        var good = PathProblem.SlowNoise("GAM", 2, scans, seed: 2);
        var bad = new PathProblem([.. new double[] { 1, 5, 10, 10, 5, 1 }.Select(value => value / 10)], good.Series);
        var survey = PathSurvey.Create(dantzig, precise, good.Columns, 3 * scans);

        survey.Load(bad.Gram().Matrix);
        Assert.False(survey.Follow(bad.Correlations, bad.Energy, bad.Columns));
        survey.Load(good.Gram().Matrix);
        Assert.True(survey.Follow(good.Correlations, good.Energy, 100));

        Assert.Equal(Survey(good, dantzig, precise, survey.Knots.Length - 1)![..100], survey.Knots[..100].ToArray());
    }

    private static SurveyedKnot[]? Survey(PathProblem problem, bool dantzig, bool precise, int steps)
    {
        var survey = PathSurvey.Create(dantzig, precise, problem.Columns, steps);
        survey.Load(problem.Gram().Matrix);
        return survey.Follow(problem.Correlations, problem.Energy, problem.Columns) ? survey.Knots.ToArray() : null;
    }
}
