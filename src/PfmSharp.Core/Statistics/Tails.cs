namespace PfmSharp.Core.Statistics;

/// <summary>Tail probabilities as logarithms, which stay accurate where p itself would round to 0 or 1.</summary>
internal static class Tails
{
    private const double HalfLogTwoPi = 0.9189385332046728;
    private const double Tolerance = 1e-12;

    /// <summary>The fractions below need about √df terms, so this is never reached.</summary>
    private const int MaxTerms = 100_000;

    /// <summary>ln P(F > f), for 0 ≤ f ≤ 1e200. The two-sided p of t is that of f = t² with one numerator df.</summary>
    public static double LogPOfF(double f, int numeratorDf, int denominatorDf)
    {
        if (f <= 0)
        {
            return 0;
        }

        // p is the incomplete beta function I_x(a, b) at x = 1/(1 + odds). Whichever tail is smaller is computed.
        (double a, double b) = (denominatorDf / 2.0, numeratorDf / 2.0);
        double odds = f * b / a;
        double x = 1 / (1 + odds);
        double logFront = (b * Math.Log(odds * x)) - (a * LogOnePlus(odds)) + LogGamma(a + b) - LogGamma(a) - LogGamma(b);
        return x < (a + 1) / (a + b + 2)
            ? logFront + Math.Log(BetaFraction(x, a, b) / a)
            : LogOnePlus(-Math.Exp(logFront) * BetaFraction(odds * x, b, a) / b);
    }

    /// <summary>The z ≥ 0 whose two-sided normal p has this logarithm.</summary>
    public static double ZOfLogP(double logP)
    {
        // ln p is concave in z, so Newton's steps fall steadily from these upper bounds: the tangent at 0, and p ≤ exp(−z²/2).
        double z = Math.Min(Math.Sqrt(Math.PI / 2) * Math.Abs(logP), Math.Sqrt(2 * Math.Abs(logP)));
        double step;
        do
        {
            (double logTail, double millsRatio) = NormalTail(z);
            step = (logP - logTail) * millsRatio;
            z -= step;
        }
        while (step > Math.Sqrt(Tolerance) * z);
        return z;
    }

    // ln P(|Z| > z), and Mills' ratio P(Z > z)/φ(z), which is minus the inverse of its slope.
    private static (double LogP, double MillsRatio) NormalTail(double z)
    {
        const double SeriesEnd = 3;
        const int FractionTerms = 40;
        double logDensity = (-z * z / 2) - HalfLogTwoPi;
        if (z < SeriesEnd)
        {
            // P(|Z| < z) = 2φ(z)·(z + z³/3 + z⁵/(3·5) + ...)
            double sum = z;
            double term = z;
            for (int n = 3; term > 1e-17 * sum; n += 2)
            {
                term *= z * z / n;
                sum += term;
            }

            double density = Math.Exp(logDensity);
            return (LogOnePlus(-2 * density * sum), (0.5 / density) - sum);
        }

        // Laplace's fraction: 1/ratio = z + 1/(z + 2/(z + 3/...)).
        double inverse = z;
        for (int n = FractionTerms; n > 0; n--)
        {
            inverse = z + (n / inverse);
        }

        return (logDensity + Math.Log(2 / inverse), 1 / inverse);
    }

    // 1/(1 + d₁/(1 + d₂/...)), with d(2m+1) = −(a+m)(a+b+m)x/((a+2m)(a+2m+1)) and d(2m) = m(b−m)x/((a+2m−1)(a+2m)).
    // Its convergents A/B follow the usual three-term recurrence, rescaled after each pair of terms so that B = 1.
    private static double BetaFraction(double x, double a, double b)
    {
        (double previousA, double previousB, double value) = (0, 1, 1);
        for (int m = 0; m < MaxTerms; m++)
        {
            double shifted = a + (2 * m);
            double odd = -(a + m) * (a + b + m) * x / (shifted * (shifted + 1));
            double even = (m + 1) * (b - m - 1) * x / ((shifted + 1) * (shifted + 2));
            (double oddA, double oddB) = (value + (odd * previousA), 1 + (odd * previousB));
            double scale = 1 / (oddB + even);
            double next = (oddA + (even * value)) * scale;
            if (Math.Abs(next - value) <= Tolerance * next)
            {
                return next;
            }

            (previousA, previousB, value) = (oddA * scale, oddB * scale, next);
        }

        return value;
    }

    // Stirling's series, after Γ(x) = Γ(x + 1)/x has raised x to where five terms give full precision.
    private static double LogGamma(double x)
    {
        double product = 1;
        for (; x < 12; x++)
        {
            product *= x;
        }

        double w = 1 / (x * x);
        double series = ((1.0 / 12) - (w * ((1.0 / 360) - (w * ((1.0 / 1260) - (w * ((1.0 / 1680) - (w / 1188)))))))) / x;
        return ((x - 0.5) * Math.Log(x)) - x + HalfLogTwoPi + series - (product == 1 ? 0 : Math.Log(product));
    }

    // double.LogP1 only adds 1 and so loses a small x. Dividing by what was really added undoes the rounding.
    private static double LogOnePlus(double x)
    {
        double sum = 1 + x;
        return sum == 1 ? x : Math.Log(sum) * (x / (sum - 1));
    }
}
