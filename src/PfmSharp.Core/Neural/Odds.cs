namespace PfmSharp.Core.Neural;

internal static class Odds
{
    /// <summary>The probability that has these log odds.</summary>
    public static double Probability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    /// <summary>ln Σ exp(x), without overflow.</summary>
    public static double LogSum(double[] logs)
    {
        double largest = logs.Max();
        return largest + Math.Log(logs.Sum(value => Math.Exp(value - largest)));
    }

    /// <summary>The probabilities that have these logarithms, but for a constant.</summary>
    public static double[] Shares(double[] logs)
    {
        double total = LogSum(logs);
        return Array.ConvertAll(logs, value => Math.Exp(value - total));
    }
}
