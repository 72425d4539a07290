using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Statistics;

internal static class Softmax
{
    /// <summary>Turns log-likelihoods into weights that sum to 1.</summary>
    /// <returns>The logarithm of the likelihoods' sum.</returns>
    public static double Apply(Span<double> weights)
    {
        double most = double.NegativeInfinity, total = 0;
        foreach (double weight in weights)
        {
            most = Math.Max(most, weight);
        }

        foreach (ref double weight in weights)
        {
            total += weight = Math.Exp(weight - most);
        }

        Rows.Scale(weights, 1 / total);
        return most + Math.Log(total);
    }
}
