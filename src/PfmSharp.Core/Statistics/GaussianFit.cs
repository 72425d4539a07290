namespace PfmSharp.Core.Statistics;

/// <summary>The curve Height·exp(−(x − Centre)²/(2·Sigma²)).</summary>
internal readonly record struct Gaussian(double Height, double Centre, double Sigma);

/// <summary>
/// Least squares of a <see cref="Gaussian"/> to samples at x = 0, 1, 2, …, written as exp(a + b·u + c·u²) with u from −1 to 1.
/// In height, centre and σ, a flank or a valley has no best fit: a solver runs off towards infinity, and rounding decides where it stops.
/// In a, b and c it has one, which a few Gauss–Newton steps reach, and the sign of c tells whether that is a Gaussian.
/// It runs a million times in a whole brain, which a general solver's allocations would not allow.
/// </summary>
internal static class GaussianFit
{
    private const int MostSteps = 30;

    /// <summary>A step this small changes the curve by this share at most, which is far below anything that a map can show.</summary>
    private const double Settled = 1e-7;

    /// <summary>No step may change the logarithm of the curve by more than this, which keeps a poor start from overshooting.</summary>
    private const double LongestStep = 1;

    /// <summary>The best Gaussian, or null where the samples bend too little for one. Three of them must be positive.</summary>
    public static Gaussian? Fit(ReadOnlySpan<double> samples)
    {
        double half = (samples.Length - 1) / 2.0;
        LogParabola curve = ThroughThree(samples, half);
        for (int step = 0; samples.Length > 3 && step < MostSteps; step++)
        {
            LogParabola change = GaussNewtonStep(samples, half, curve);
            double size = Math.Abs(change.A) + Math.Abs(change.B) + Math.Abs(change.C), share = Math.Min(1, LongestStep / size);
            curve = new LogParabola(curve.A + (share * change.A), curve.B + (share * change.B), curve.C + (share * change.C));
            if (!(size >= Settled))
            {
                break;
            }
        }

        double centre = -curve.B / (2 * curve.C);
        return curve.C < 0 ? new Gaussian(Math.Exp(curve.A + (curve.B * centre / 2)), half * (1 + centre), half / Math.Sqrt(-2 * curve.C)) : null;
    }

    /// <summary>
    /// The Gaussian about a given centre, by a line through ln y against (x − centre)². The weights y² make that least squares in y, to first
    /// order. σ is infinite where the samples do not fall away from the centre.
    /// </summary>
    public static (Gaussian Curve, double Cost) FitAbout(ReadOnlySpan<double> samples, double centre)
    {
        double Distance(int x) => (x - centre) * (x - centre);
        double total = 0, meanDistance = 0, meanLog = 0;
        for (int x = 0; x < samples.Length; x++)
        {
            double weight = samples[x] > 0 ? samples[x] * samples[x] : 0;
            total += weight;
            meanDistance += weight * Distance(x);
            meanLog += weight > 0 ? weight * Math.Log(samples[x]) : 0;
        }

        (meanDistance, meanLog) = (meanDistance / total, meanLog / total);
        double spread = 0, together = 0, cost = 0;
        for (int x = 0; x < samples.Length; x++)
        {
            if (samples[x] > 0)
            {
                double distance = samples[x] * (Distance(x) - meanDistance), log = samples[x] * (Math.Log(samples[x]) - meanLog);
                (spread, together, cost) = (spread + (distance * distance), together + (distance * log), cost + (log * log));
            }
        }

        double fall = together < 0 ? -together / spread : 0;
        return (new Gaussian(Math.Exp(meanLog + (fall * meanDistance)), centre, 1 / Math.Sqrt(2 * fall)), cost + (fall * together));
    }

    /// <summary>The curve through the first and the last positive sample, and one in the middle.</summary>
    private static LogParabola ThroughThree(ReadOnlySpan<double> samples, double half)
    {
        Span<int> positive = samples.Length <= 256 ? stackalloc int[samples.Length] : new int[samples.Length];
        int count = 0;
        for (int x = 0; x < samples.Length; x++)
        {
            positive[count] = x;
            count += samples[x] > 0 ? 1 : 0;
        }

        (int first, int middle, int last) = (positive[0], positive[count / 2], positive[count - 1]);
        double u0 = (first / half) - 1, u1 = (middle / half) - 1, u2 = (last / half) - 1;
        double log0 = Math.Log(samples[first]), log1 = Math.Log(samples[middle]), log2 = Math.Log(samples[last]);
        double slope = (log1 - log0) / (u1 - u0), c = (((log2 - log1) / (u2 - u1)) - slope) / (u2 - u0), b = slope - (c * (u0 + u1));
        return new LogParabola(log1 - (u1 * (b + (c * u1))), b, c);
    }

    /// <summary>With g the curve, the normal equations hold the moments m_k = Σ g²·uᵏ and r_k = Σ (y − g)·g·uᵏ.</summary>
    private static LogParabola GaussNewtonStep(ReadOnlySpan<double> samples, double half, LogParabola curve)
    {
        // Each g is the one before times a ratio, and each ratio the one before times a constant.
        double du = 1 / half, g = Math.Exp(curve.A - curve.B + curve.C);
        double ratio = Math.Exp(du * (curve.B + (curve.C * (du - 2)))), shrink = Math.Exp(2 * curve.C * du * du);
        double m0 = 0, m1 = 0, m2 = 0, m3 = 0, m4 = 0, r0 = 0, r1 = 0, r2 = 0;
        for (int x = 0; x < samples.Length; x++, g *= ratio, ratio *= shrink)
        {
            double u = (x * du) - 1, gu = g * u, guu = gu * u, residual = samples[x] - g;
            (m0, m1, m2, m3, m4) = (m0 + (g * g), m1 + (g * gu), m2 + (gu * gu), m3 + (gu * guu), m4 + (guu * guu));
            (r0, r1, r2) = (r0 + (residual * g), r1 + (residual * gu), r2 + (residual * guu));
        }

        double l10 = m1 / m0, l20 = m2 / m0, pivot1 = m2 - (l10 * m1), l21 = (m3 - (l20 * m1)) / pivot1;
        double pivot2 = m4 - (l20 * m2) - (l21 * l21 * pivot1), y1 = r1 - (l10 * r0);
        double c = (r2 - (l20 * r0) - (l21 * y1)) / pivot2, b = (y1 / pivot1) - (l21 * c);
        return new LogParabola((r0 / m0) - (l10 * b) - (l20 * c), b, c);
    }

    private readonly record struct LogParabola(double A, double B, double C);
}
