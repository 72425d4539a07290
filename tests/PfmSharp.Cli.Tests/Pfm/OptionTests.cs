namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>The options that no reference case covers.</summary>
public class OptionTests : SmallRun
{
    [Theory]
    [InlineData("lasso")]
    [InlineData("dantzig")]
    public void Maxdf_and_maxiter_bound_the_model(string algorithm)
    {
        float Largest(string options)
        {
            PfmInProcess($"-input sim.nii.gz -algorithm {algorithm} -beta NULL -Fdf_beta df.nii -costs costs.nii -overwrite {options}").Succeeds();
            return Read("df.nii")[0].Max();
        }

        Assert.True(Largest("-criteria aic") > 6);
        Assert.Equal(4, Largest("-criteria aic -maxdf 4"));
        Assert.Equal(120, Read("costs.nii").Length);
        Assert.Equal(3, Largest("-maxiter 3"));
        Assert.Equal(3, Read("costs.nii").Length);
        Assert.Equal(6, Largest("-maxiterfactor 0.05"));
        Assert.Equal(6, Read("costs.nii").Length);
    }

    [Fact]
    public void Each_criterion_costs_what_its_formula_gives()
    {
        const double N = 120;
        const int Voxel = 5;
        float[] Costs(string criterion)
        {
            PfmInProcess($"-input sim.nii.gz -algorithm lasso -maxiter 12 -criteria {criterion} -beta NULL -costs {criterion}.nii").Succeeds();
            return Read(criterion + ".nii").SeriesOf(Voxel);
        }

        // BIC and AIC are compared with 3dPFM's, and together they give each knot's size and RSS.
        (float[] bic, float[] aic, float[] aicc, float[] mdl) = (Costs("bic"), Costs("aic"), Costs("aicc"), Costs("mdl"));
        for (int knot = 1; knot < bic.Length; knot++)
        {
            double k = Math.Round((bic[knot] - aic[knot]) / (Math.Log(N) - 2));
            double rss = Math.Exp((aic[knot] - (2 * k)) / N), energy = Math.Exp(aic[0] / N);
            double variance = rss / (N - k), f = (energy - rss) / (k * variance);
            double length = f > 1 ? (N / 2 * Math.Log(variance)) + (k / 2 * Math.Log(f)) + Math.Log(N) : mdl[0];
            Assert.Equal((N * Math.Log(rss)) + (2 * k * N / (N - k - 1)), aicc[knot], 1e-3);
            Assert.Equal(length, mdl[knot], 1e-2);
        }

        Assert.Contains(mdl, cost => cost != mdl[0]);
    }

    [Fact]
    public void Nevents_gives_that_many_runs_of_scans()
    {
        var log = PfmInProcess("-input sim.nii.gz -algorithm lasso -nevents 2 -beta b.nii").Succeeds().Error;
        var beta = Read("b.nii");
        int Runs(float[] series) => series.Where((value, t) => value != 0 && (t == 0 || series[t - 1] == 0)).Count();

        // The refit may turn one of two neighbours over, so signs are not compared.
        Assert.DoesNotContain("never reached", log);
        Assert.Equal(46, Enumerable.Range(0, 48).Count(voxel => Runs(beta.SeriesOf(voxel)) == 2));
    }

    [Fact]
    public void A_size_that_is_never_reached_gets_one_warning() =>
        Assert.Contains("46 voxels never reached -nonzeros 9", PfmInProcess("-input sim.nii.gz -nonzeros 9 -maxiter 4 -beta NULL").Succeeds().Error);

    [Fact]
    public void Duplicate_and_zero_regressors_leave_the_fit_as_it_was()
    {
        File.WriteAllLines(Folder["zero.1D"], Enumerable.Repeat("0", 120));
        Pfm("-input sim.nii.gz -LHS sim_motion.1D -outALL plain").Succeeds();
        var log = Pfm("-input sim.nii.gz -LHS sim_motion.1D sim_motion.1D[0] -LHS zero.1D -outALL singular -cond cond.nii").Succeeds().Error;
        var (plain, singular) = (ReadAll("plain"), ReadAll("singular"));
        static void Near(IEnumerable<float> expected, IEnumerable<float> actual) => Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-5 * (1 + Math.Abs(a)));

        Assert.All(["duplicate columns", "all-zero columns", "condition number of [1, LHS] is 1E+16"], words => Assert.Contains(words, log));
        Assert.All(["beta", "fitts", "Tstats_beta", "Tdf_beta", "Fstats_LHS", "R2adj_full"], name => Near(plain[name].SelectMany(frame => frame), singular[name].SelectMany(frame => frame)));
        Assert.All([0, 3], column => Near(plain["LHSest"][0].Select(value => value / 2), singular["LHSest"][column]));
        Assert.All(singular["LHSest"][4], value => Assert.Equal(0, value));
        Assert.Equal(46, Read("cond.nii")[0].Count(value => value == 1e16f));
    }

    [Fact]
    public void The_condition_number_is_printed_unless_it_is_declined()
    {
        File.WriteAllText(Folder["y.1D"], "10 12 17 13 8 9 9 11");
        File.WriteAllText(Folder["x.1D"], "0 0\n1 0\n3 0\n2 1\n0 3\n0 2\n0 1\n0 0\n");
        string Log(string options) => PfmInProcess("-input y.1D -TR 2 -LHS x.1D -maxdf 0 -overwrite -beta NULL -LHSest est.1D -cond cond.1D" + options).Succeeds().Error;

        // 3dDeconvolve gives these coefficients, and prints the root of this ratio.
        Assert.Contains("is 3.01869", Log(""));
        Assert.Equal([2.0661, -0.8068, 3.0187], ((string[])["est.1D", "cond.1D"]).SelectMany(name => Read(name)).SelectMany(frame => frame).Select(value => Math.Round(value, 4)));
        Assert.Contains("squared, is 9.11", Log(" -nosvd"));
        Assert.DoesNotContain("condition", Log(" -nocond"));
    }
}
