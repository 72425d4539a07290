using MathNet.Numerics;

namespace PfmSharp.Core.Statistics;

/// <summary>Johnson's bounded law: ln((x − Low)/(High − x)) is normal, with this mean and standard deviation.</summary>
internal sealed record JohnsonSb(double Low, double High, double Mean, double Deviation)
{
    /// <summary>Four parameters need several times as many values.</summary>
    private const int FewestValues = 20;

    /// <summary>The bounds are sought within e⁻⁸ to e⁸ times the values' range from their ends; further out, the law no longer changes.</summary>
    private const double WidestLogGap = 8;

    /// <summary>A bound to 1 % of its gap changes no p in its second digit.</summary>
    private const double FinestLogStep = 0.01;

    /// <summary>
    /// Maximum likelihood, or null where the values are too few or all alike. Given the bounds, the mean and deviation are those of the
    /// transformed values, which leaves a pattern search over the logarithms of the two gaps between the values and the bounds.
    /// </summary>
    public static JohnsonSb? Fit(double[] values)
    {
        if (values.Length < FewestValues || values.Min() == values.Max())
        {
            return null;
        }

        double least = values.Min(), most = values.Max(), range = most - least;
        (double Below, double Above) gaps = (-1, 0);
        (JohnsonSb Law, double Likelihood) Try((double Below, double Above) at) =>
            Profile(values, least - (range * Math.Exp(at.Below)), most + (range * Math.Exp(at.Above)));
        var best = Try(gaps);
        for (double step = 1; step >= FinestLogStep;)
        {
            var from = gaps;
            foreach ((int below, int above) in (ReadOnlySpan<(int, int)>)[(1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
            {
                var next = (Below: gaps.Below + (below * step), Above: gaps.Above + (above * step));
                if (Math.Max(Math.Abs(next.Below), Math.Abs(next.Above)) <= WidestLogGap && Try(next) is var trial && trial.Likelihood > best.Likelihood)
                {
                    (gaps, best) = (next, trial);
                }
            }

            step = from == gaps ? step / 2 : step;
        }

        return best.Law;
    }

    /// <summary>The chance of a value above <paramref name="x"/>.</summary>
    public double Tail(double x) =>
        x <= Low ? 1 : x >= High ? 0 : 0.5 * SpecialFunctions.Erfc((Math.Log((x - Low) / (High - x)) - Mean) / (Deviation * Constants.Sqrt2));

    // The log likelihood for each value, less a constant: ln(High − Low) − ln Deviation − mean of ln((x − Low)·(High − x)).
    private static (JohnsonSb Law, double Likelihood) Profile(double[] values, double low, double high)
    {
        double sum = 0, squares = 0, edges = 0;
        foreach (double x in values)
        {
            double below = Math.Log(x - low), above = Math.Log(high - x), z = below - above;
            (sum, squares, edges) = (sum + z, squares + (z * z), edges + below + above);
        }

        double mean = sum / values.Length, deviation = Math.Sqrt((squares / values.Length) - (mean * mean));
        return (new JohnsonSb(low, high, mean, deviation), Math.Log((high - low) / deviation) - (edges / values.Length));
    }
}
