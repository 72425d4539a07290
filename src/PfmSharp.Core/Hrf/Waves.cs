namespace PfmSharp.Core.Hrf;

/// <summary>The formulas of the smooth responses, for t in seconds and without their cut-offs.</summary>
internal static class Waves
{
    private const double SpmPeak = 0.0083333333;
    private const double SpmUndershoot = 1.274527e-13;

    /// <summary>(t/pq)^p · exp(p − t/q), which peaks at 1 at t = pq.</summary>
    public static double Gamma(double t, double p, double q) => t > 0 ? Math.Exp((p * (Math.Log(t / (p * q)) + 1)) - (t / q)) : 0;

    /// <summary>The p of the gamma wave with this peak time and full width at half maximum; q is peak/p.</summary>
    /// <remarks>
    /// With x = t/peak the wave is exp(p·(ln x + 1 − x)). Its two half-maximum points x and x + w have equal ln x − x,
    /// so x = w/(e^w − 1), and p follows from the wave being 1/2 there.
    /// </remarks>
    public static double GammaPower(double peak, double width)
    {
        double w = width / peak;
        double logX = Math.Log(w / 2 / Math.Sinh(w / 2)) - (w / 2);
        return Math.Log(2) / (Math.Exp(logX) - 1 - logX);
    }

    public static double Spm(double t) => Math.Exp(-t) * ((SpmPeak * Math.Pow(t, 5)) - (SpmUndershoot * Math.Pow(t, 15)));

    public static double SpmTimeDerivative(double t) =>
        Math.Exp(-t) * ((SpmPeak * Math.Pow(t, 4) * (5 - t)) - (SpmUndershoot * Math.Pow(t, 14) * (15 - t)));

    public static double SpmDispersionDerivative(double t) =>
        100 * ((SpmPeak * Math.Pow(t, 5) * Math.Exp(-t)) - (0.00869011 * Math.Pow(t, 4.94057) * Math.Exp(-t / 1.01)));

    public static double Mion(double t) =>
        16.4486 * ((-0.184 / 1.5 * Math.Exp(-t / 1.5)) + (0.330 / 4.5 * Math.Exp(-t / 4.5)) + (0.670 / 13.5 * Math.Exp(-t / 13.5)));

    /// <summary>The integral of (u/n)^n · e^(n − u) over the last <paramref name="duration"/> seconds before t, for n of 4 or 5.</summary>
    public static double Block(double t, double duration, int order)
    {
        double area = (order == 4 ? 24 : 120) * Math.Exp(order) / Math.Pow(order, order);
        double integral = area * (GammaTail(Math.Max(0, t - duration), order) - GammaTail(t, order));

        // AFNI rounds e^4 to 54.5982 in the term that lasts as long as the stimulus.
        return order == 4 && t < duration ? integral + (24.0 / 256 * (54.5982 - Math.Exp(4))) : integral;
    }

    public static double BlockPeak(double duration, int order) => Block(duration / (1 - Math.Exp(-duration / order)), duration, order);

    /// <summary>WAV's smooth step from 0 at x = 0 to 1 at x = 1.</summary>
    public static double Ramp(float x) => x <= 0 ? 0 : x >= 1 ? 1 : 0.50212657 * (Math.Tanh(Math.Tan(Math.PI * ((0.8 * x) - 0.4))) + 0.99576486);

    // e^−x · Σ x^j/j! for j up to the order.
    private static double GammaTail(double x, int order)
    {
        double sum = 1;
        for (int j = order; j > 0; j--)
        {
            sum = 1 + (sum * x / j);
        }

        return Math.Exp(-x) * sum;
    }
}
