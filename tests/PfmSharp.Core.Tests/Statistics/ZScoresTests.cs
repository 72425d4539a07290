using MathNet.Numerics;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Statistics;

// The stored values were computed with mpmath at 60 digits.
public class ZScoresTests
{
    [Theory]
    [InlineData(1e-09, 10, 9.75350077145e-10)]
    [InlineData(0.01, 1, 0.00797866431407)]
    [InlineData(1.7, 2, 1.19718764033)]
    [InlineData(-2.5, 30, 2.36324581583)]
    [InlineData(8.5, 150, 7.66715810845)]
    [InlineData(40, 150, 19.1709092321)]
    [InlineData(40, 1199, 31.876125807)]
    [InlineData(3, 20000, 2.9996250881)]
    [InlineData(10000.0, 5, 9.01900616333)]
    [InlineData(1e+30, 1, 11.5627171193)]
    [InlineData(1e+30, 1199, 396.412782062)]
    public void T_is_accurate_from_the_centre_to_the_far_tail(double t, int df, double z) => Assert.Equal(z, ZScores.FromT(t, df), 1e-7 * z);

    [Theory]
    [InlineData(0.001, 5, 100, 1.22065353649e-7)]
    [InlineData(0.3, 140, 14, 0.000158119789294)]
    [InlineData(1, 600, 599, 0.674475492162)]
    [InlineData(2.5, 24, 130, 3.46710679613)]
    [InlineData(50, 150, 2, 2.33014074983)]
    [InlineData(300, 12, 143, 20.6689494139)]
    [InlineData(1e+26, 3, 1196, 253.813369542)]
    public void F_is_accurate_from_the_centre_to_the_far_tail(double f, int numeratorDf, int denominatorDf, double z) =>
        Assert.Equal(z, ZScores.FromF(f, numeratorDf, denominatorDf), 1e-7 * z);

    [Fact]
    public void The_tables_follow_the_direct_computation()
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 20_000; trial++)
        {
            (double t, int df) = (Math.Exp(random.NextDouble(-13, 13)), (int)Math.Exp(random.NextDouble(0, 9)));
            double z = Tails.ZOfLogP(Tails.LogPOfF(t * t, 1, df));
            Assert.Equal(z, ZScores.FromT(t, df), 1e-7 * z);
        }
    }

    [Fact]
    public void F_agrees_with_MathNet_where_p_can_be_held_in_a_double()
    {
        var random = new SeededRandom(2);
        for (int trial = 0; trial < 5000; trial++)
        {
            (double f, int a, int b) = (Math.Exp(random.NextDouble(-2, 3)), 1 + random.Next(150), 1 + random.Next(150));
            double z = Constants.Sqrt2 * SpecialFunctions.ErfcInv(SpecialFunctions.BetaRegularized(b / 2.0, a / 2.0, b / (b + (a * f))));
            Assert.Equal(z, ZScores.FromF(f, a, b), 1e-12 + (1e-7 * z));
        }
    }

    [Fact]
    public void Odd_statistics_give_finite_values()
    {
        double[] z = [0, double.NaN, 1e-320, double.NegativeInfinity];
        ZScores.FromT(z, 100, z);
        Assert.Equal([0, 0, 0], z[..3]);
        Assert.InRange(z[3], 100, 1000);
        Assert.Equal(0, ZScores.FromT(3, 0));
        Assert.Equal(0, ZScores.FromF(3, 0, 10));
        Assert.Equal(0, ZScores.FromF(double.Epsilon, 1, 1000));
    }
}
