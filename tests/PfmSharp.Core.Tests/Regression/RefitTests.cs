using PfmSharp.Core.Hrf;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Regression;

public class RefitTests
{
    private static readonly double[] Gamma = ResponseModel.Parse("GAM").SampleKernel(2).Samples;

    [Theory]
    [InlineData("GAM", 2, 0, 0)]
    [InlineData("GAM", 2, 24, 0)]
    [InlineData("GAM", 3, 2, 2)]
    [InlineData("GAM", 0.4, 0, 1)]
    [InlineData("SPMG1", 0.72, 6, 0)]
    [InlineData("SPMG1", 0.4, 0, 0)]
    [InlineData("GAM(8.6,0.547)", 0.5, 3, 1)]
    [InlineData("WAV", 1, 1, 0)]
    public void Sparse_to_saturated_models_match_a_dense_SVD(string model, double tr, int shared, int voxelwise)
    {
        var random = new SeededRandom(shared, voxelwise);
        double[] kernel = ResponseModel.Parse(model).SampleKernel(tr).Samples;
        const int Scans = 70;
        for (int trial = 0; trial < 25; trial++)
        {
            int events = trial == 0 ? 0 : random.Next(Scans - 1 - shared - voxelwise);
            double[][] lhs = [.. Enumerable.Range(0, shared + voxelwise).Select(_ => Noise(random, Scans))];
            int[] own = Choose(random, lhs.Length, voxelwise);
            AssertMatchesDense(Noise(random, Scans), kernel, Choose(random, Scans + kernel.Length - 1, events), lhs, own);
        }
    }

    [Fact]
    public void Singular_designs_and_kernels_with_zeros_match_a_dense_SVD()
    {
        var random = new SeededRandom(4);
        for (int trial = 0; trial < 400; trial++)
        {
            int scans = 20 + random.Next(20);
            double[] kernel = [.. random.Normals(random.Next(5)).Append(1).Concat(random.Normals(3)).Select(h => h < -0.3 ? 0 : h)];
            int[] columns = Choose(random, scans + kernel.Length - 1, 1 + random.Next(10));
            List<double[]> lhs = [Noise(random, scans)];
            for (int extra = random.Next(5); extra >= 0; extra--)
            {
                double factor = random.NextNormal();
                lhs.Add(random.Next(6) switch
                {
                    0 => new double[scans],
                    1 => [.. Enumerable.Repeat(factor, scans)],
                    2 => [.. lhs[0].Select(value => factor * value)],
                    3 => DenseDesign.Convolution(kernel, scans).Column(columns[random.Next(columns.Length)]).ToArray(),
                    4 => [.. Enumerable.Range(0, scans).Select(t => t + factor)],
                    _ => Noise(random, scans),
                });
            }

            AssertMatchesDense(Noise(random, scans), kernel, columns, [.. lhs], Choose(random, lhs.Count, random.Next(lhs.Count + 1)));
        }
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-4)]
    [InlineData(1e-5)]
    [InlineData(1e-6)]
    [InlineData(1e-8)]
    [InlineData(1e-11)]
    public void Columns_close_to_others_match_on_both_sides_of_the_cut_off(double distance)
    {
        var random = new SeededRandom(5);
        double[] nearEvent = [.. DenseDesign.Convolution(Gamma, 50).Column(20).Select(value => value + (distance * random.NextNormal() / 5))];
        double[] nearConstant = [.. random.Normals(50).Select(value => 1 + (distance * value))];
        foreach (double[] column in new[] { nearEvent, nearConstant })
        {
            AssertMatchesDense(random.Normals(50), Gamma, [3, 19, 20, 22, 40], [column], []);
            AssertMatchesDense(random.Normals(50), Gamma, [3, 19, 20, 22, 40], [column], [0]);
        }
    }

    [Fact]
    public void Events_can_push_a_regular_shared_design_under_the_cut_off()
    {
        var random = new SeededRandom(9);
        double[] noise = random.Normals(50);
        double[] column = [.. DenseDesign.Convolution(Gamma, 50).Column(20).Select((value, t) => 1 + (1e-5 * value) + (1e-8 * noise[t]))];
        var refit = new Refit(new SharedDesign(50, [column]));
        foreach (int[] columns in new[] { [3, 19, 22], new[] { 3, 19, 20, 22 } })
        {
            AssertMatchesDense(random.Normals(50), Gamma, columns, [column], []);
            refit.Fit(noise, new BandedGram(50, Gamma), columns);
            Assert.Equal(columns.Contains(20), refit.IsSingular);
        }
    }

    [Fact]
    public void The_worked_example_of_3dDeconvolve_is_reproduced()
    {
        double[] a = [0, 1, 3, 2, 0, 0, 0, 0], b = [0, 0, 0, 1, 3, 2, 1, 0];
        Assert.Equal(3.01869, new SharedDesign(8, [a, b]).ConditionNumber, 1e-5);
        var design = new SharedDesign(8, [a, b, a, new double[8]]);
        Assert.Equal((3, SharedDesign.MaxCondition), (design.Rank, design.ConditionNumber));
        Assert.Equal([3], design.ZeroColumns);
        Assert.Equal([(0, 2)], design.DuplicateColumns);
        Assert.Equal([0, 2], design.DependentColumns);

        var refit = new Refit(design);
        refit.Fit([10, 12, 17, 13, 8, 9, 9, 11], new BandedGram(8, Gamma), []);
        AssertClose([10.281356, 1.033051, -0.806780, 1.033051, 0], [refit.Intercept, .. refit.LhsCoefficients], 1e-7);
        Assert.Equal(0.9710, refit.Summarise().R2, 1e-4);
    }

    [Fact]
    public void Without_the_pseudo_inverse_only_zero_columns_are_forgiven()
    {
        var random = new SeededRandom(6);
        var gram = new BandedGram(30, Gamma);
        var design = new SharedDesign(30, [new double[30], null], pseudoInverse: false);
        Assert.Equal(1, design.ConditionNumber);
        var refit = new Refit(design);
        Assert.Equal(RefitStatus.Fitted, refit.Fit(random.Normals(30), gram, [9], new double[30]));
        Assert.Equal(28, refit.ResidualDf);
        Assert.InRange(refit.ConditionNumber(), 1, 2);
        Assert.Equal(RefitStatus.Singular, refit.Fit(random.Normals(30), gram, [9], [.. Enumerable.Repeat(2.0, 30)]));
        Assert.Equal(RefitStatus.Singular, refit.Fit(random.Normals(30), gram, [9], DenseDesign.Convolution(Gamma, 30).Column(9).ToArray()));
        Assert.Equal(RefitStatus.NotFinite, refit.Fit(random.Normals(30), gram, [9], [.. random.Normals(29), double.NaN]));
    }

    [Theory]
    [InlineData(0.0, 2)]
    [InlineData(1e-6, 2)]
    [InlineData(1e6, 2)]
    [InlineData(1.0, 30)]
    public void Constant_series_and_perfect_fits_give_finite_statistics(double amplitude, int events)
    {
        int[] columns = [.. Enumerable.Range(4, events)];
        double[] series = [.. Enumerable.Repeat(0.1 * (amplitude == 0 ? 1 : amplitude), 30)];
        Convolution.AddEvents(Gamma, [4, 5], [amplitude, amplitude], series);
        var refit = new Refit(new SharedDesign(30, [new SeededRandom(7).Normals(30)]));
        refit.Fit(series, new BandedGram(30, Gamma), columns);
        Assert.All(Everything(refit), value => Assert.True(float.IsFinite((float)value)));
        Assert.Equal(amplitude == 0 ? 0 : 1, refit.Summarise().R2, 1e-12);
        Assert.Equal(amplitude != 0 && refit.ResidualDf > 0, refit.Summarise().Full.F > 1e20);
    }

    [Fact]
    public void A_voxel_does_not_depend_on_those_before_and_needs_no_allocation()
    {
        var random = new SeededRandom(8);
        var design = new SharedDesign(60, [random.Normals(60), null]);
        var (used, gram) = (new Refit(design), new BandedGram(60, 40));
        for (int trial = 0; trial < 60; trial++)
        {
            gram.Fill(ResponseModel.Parse("GAM").SampleKernel(random.NextDouble(0.3, 3)).Samples);
            int[] columns = Choose(random, gram.Columns, random.Next(58));
            double[] series = Noise(random, 60);
            double[] own = trial % 3 == 0 ? [.. Enumerable.Repeat(trial, 60).Select(value => (double)value)] : Noise(random, 60);
            var fresh = new Refit(design);
            fresh.Fit(series, gram, columns, own);
            used.Fit(series, gram, columns, own);
            double[] expected = Everything(fresh);
            Assert.Equal(expected, Everything(used));
            Assert.Equal(expected, Everything(used));

            var t = new double[60];
            long before = GC.GetAllocatedBytesForCurrentThread();
            used.Fit(series, gram, columns, own);
            used.EventTValues(t);
            used.LhsTValues(t);
            used.Summarise();
            used.ConditionNumber();
            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        }
    }

    private static void AssertMatchesDense(double[] series, double[] kernel, int[] columns, double[][] lhs, int[] voxelwise)
    {
        int scans = series.Length;
        var refit = new Refit(new SharedDesign(scans, [.. lhs.Select((column, i) => voxelwise.Contains(i) ? null : column)]));
        Assert.Equal(RefitStatus.Fitted, refit.Fit(series, new BandedGram(scans, kernel), columns, [.. voxelwise.SelectMany(i => lhs[i])]));

        var h = DenseDesign.Convolution(kernel, scans);
        double[][] events = [[.. Enumerable.Repeat(1.0, scans)], .. columns.Select(j => h.Column(j).ToArray())];
        DenseFit full = new([.. events, .. lhs], series), partial = new(events, series), bare = new(events[..1], series);
        Assert.Equal(scans - full.Rank, refit.ResidualDf);
        double[] coefficients = [refit.Intercept, .. refit.EventCoefficients, .. refit.LhsCoefficients];
        AssertClose([.. full.Coefficients.PointwiseMultiply(full.Norms)], [.. coefficients.Zip(full.Norms, (a, b) => a * b)], 1e-7);
        AssertClose([.. full.T.Skip(1)], TValues(refit), 1e-5);
        AssertClose([SharedDesign.Condition(full.Condition, 1)], [refit.ConditionNumber()], Math.Max(1e-5, Math.Min(0.5, full.Condition * 1e-14)));

        FitSummary summary = refit.Summarise();
        double noise = full.ResidualSquares / refit.ResidualDf;
        foreach (var (test, before, after) in new[] { (summary.Events, bare, partial), (summary.Lhs, partial, full), (summary.Full, bare, full) })
        {
            int added = after.Rank - before.Rank;
            Assert.Equal((added, added > 0 ? refit.ResidualDf : 0), (test.NumeratorDf, test.DenominatorDf));
            AssertClose([1, added > 0 ? (before.ResidualSquares - after.ResidualSquares) / added / noise : 0], [1, test.F], 1e-5);
        }

        Assert.Equal(1 - (full.ResidualSquares / bare.ResidualSquares), summary.R2, 1e-6);
        Assert.Equal(1 - (noise / bare.ResidualSquares * (scans - 1)), summary.AdjustedR2, 1e-5);
    }

    private static void AssertClose(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.InRange(Kernel.Peak([.. expected.Zip(actual, (a, b) => a - b)]), 0, tolerance * Kernel.Peak(expected));
    }

    private static double[] TValues(Refit refit)
    {
        var t = new double[refit.EventCoefficients.Length + refit.LhsCoefficients.Length];
        refit.EventTValues(t);
        refit.LhsTValues(t.AsSpan(refit.EventCoefficients.Length));
        return t;
    }

    private static double[] Everything(Refit refit)
    {
        (FTest events, FTest lhs, FTest full, double r2, double adjusted) = refit.Summarise();
        double[] summary = [events.F, lhs.F, full.F, full.Z, r2, adjusted, refit.ConditionNumber()];
        return [refit.Intercept, .. refit.EventCoefficients, .. refit.LhsCoefficients, .. TValues(refit), .. summary];
    }

    // At any scale from 1e-6 to 1e6, and often on a large mean.
    private static double[] Noise(SeededRandom random, int scans)
    {
        (double scale, double mean) = (Math.Pow(10, random.NextDouble(-6, 6)), random.Next(2) * 100);
        return [.. random.Normals(scans).Select(value => scale * (mean + value))];
    }

    private static int[] Choose(SeededRandom random, int from, int count)
    {
        int[] all = [.. Enumerable.Range(0, from)];
        random.Shuffle<int>(all);
        return [.. all.Take(count).Order()];
    }
}
