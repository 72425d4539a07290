namespace PfmSharp.Core.Statistics;

/// <summary>The curve Height·exp(−(x − Centre)²/(2·Sigma²)).</summary>
internal readonly record struct Bell(double Height, double Centre, double Sigma)
{
    public Bell Clamp(Bell low, Bell high) =>
        new(Math.Clamp(Height, low.Height, high.Height), Math.Clamp(Centre, low.Centre, high.Centre), Math.Clamp(Sigma, low.Sigma, high.Sigma));
}

/// <summary>
/// Least squares of a <see cref="Bell"/> to samples at x = 0, 1, 2, … by Levenberg–Marquardt: solve (JᵀJ + λ·diag JᵀJ)·step = Jᵀr, and keep
/// the step if it lowers the cost. With u = (x − centre)/σ and g = exp(−u²/2), the columns of J are g, A·g·u/σ and A·g·u²/σ.
/// It runs a million times in a whole brain, which a general solver's allocations would not allow.
/// </summary>
internal static class GaussianFit
{
    private const int MostSteps = 200;

    /// <summary>A step this small, in samples and relative to the height and σ, is far below anything that the maps can show.</summary>
    private const double Settled = 1e-6;

    private const double FirstDamping = 1e-3;

    /// <summary>Within this many σ of its centre, a Gaussian is far from underflow.</summary>
    private const double FarthestSigmas = 25;

    private static readonly Bell Lowest = new(double.MinValue, double.MinValue, double.MinValue), Highest = new(double.MaxValue, double.MaxValue, double.MaxValue);

    /// <summary>Improves <paramref name="bell"/> and gives its sum of squared residuals, or infinity if it does not converge.</summary>
    public static double Solve(ReadOnlySpan<double> samples, ref Bell bell) => Solve(samples, ref bell, Lowest, Highest);

    /// <summary>The same, with each step cut back to the bounds.</summary>
    public static double Solve(ReadOnlySpan<double> samples, ref Bell bell, Bell low, Bell high)
    {
        bell = bell.Clamp(low, high);
        var here = new Linearised(samples, bell);
        double damping = FirstDamping;
        for (int step = 0; step < MostSteps; step++)
        {
            Bell next = here.Step(bell, damping).Clamp(low, high);
            double move = Math.Abs(next.Centre - bell.Centre) + Math.Abs((next.Height / bell.Height) - 1) + Math.Abs((next.Sigma / bell.Sigma) - 1);
            if (!double.IsFinite(move))
            {
                break;
            }

            if (move < Settled)
            {
                bell = next with { Sigma = Math.Abs(next.Sigma) };
                return here.Cost;
            }

            var there = new Linearised(samples, next);
            if (there.Cost <= here.Cost)
            {
                (bell, here, damping) = (next, there, damping / 10);
            }
            else
            {
                damping = Math.Max(damping * 10, FirstDamping);
            }
        }

        return double.PositiveInfinity;
    }

    /// <summary>The normal equations, in the moments m_k = Σ g²·uᵏ and r_k = Σ residual·g·uᵏ.</summary>
    private readonly struct Linearised
    {
        private readonly double m0, m1, m2, m3, m4, r0, r1, r2;

        public Linearised(ReadOnlySpan<double> samples, Bell bell)
        {
            // Each g is the one before times a ratio, and each ratio the one before times a constant, unless g would underflow on the way.
            double perSample = 1 / bell.Sigma, first = -bell.Centre * perSample;
            bool recurs = Math.Abs(first) + (samples.Length * Math.Abs(perSample)) < FarthestSigmas;
            double next = Math.Exp(-0.5 * first * first), ratio = Math.Exp(-perSample * (first + (0.5 * perSample))), shrink = Math.Exp(-perSample * perSample);
            for (int x = 0; x < samples.Length; x++, next *= ratio, ratio *= shrink)
            {
                double u = (x - bell.Centre) * perSample, g = recurs ? next : Math.Exp(-0.5 * u * u), gu = g * u, guu = gu * u;
                double residual = samples[x] - (bell.Height * g);
                (m0, m1, m2, m3, m4) = (m0 + (g * g), m1 + (g * gu), m2 + (gu * gu), m3 + (gu * guu), m4 + (guu * guu));
                (r0, r1, r2, Cost) = (r0 + (residual * g), r1 + (residual * gu), r2 + (residual * guu), Cost + (residual * residual));
            }
        }

        public double Cost { get; }

        public Bell Step(Bell from, double damping)
        {
            double a = m0 * (1 + damping), b = m2 * (1 + damping), c = m4 * (1 + damping);
            double l10 = m1 / a, l20 = m2 / a, pivot1 = b - (l10 * m1), l21 = (m3 - (l20 * m1)) / pivot1;
            double pivot2 = c - (l20 * m2) - (l21 * l21 * pivot1), y1 = r1 - (l10 * r0);
            double x2 = (r2 - (l20 * r0) - (l21 * y1)) / pivot2, x1 = (y1 / pivot1) - (l21 * x2), x0 = (r0 / a) - (l10 * x1) - (l20 * x2);
            double unit = from.Sigma / from.Height;
            return new Bell(from.Height + x0, from.Centre + (x1 * unit), from.Sigma + (x2 * unit));
        }
    }
}
