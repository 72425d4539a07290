namespace PfmSharp.Core.Paths;

internal enum CriterionKind
{
    Bic,
    Aic,
    Aicc,
    Mdl,
    Ebic,
}

/// <summary>The cost of a model of k columns, from its RSS. The least cost wins. Thread-safe.</summary>
internal sealed class Criterion
{
    private readonly bool isMdl;
    private readonly int observations;
    private readonly double[] penalties, factors;

    /// <param name="kind">The formula.</param>
    /// <param name="observations">n.</param>
    /// <param name="columns">P, the columns to choose from.</param>
    /// <param name="gamma">EBIC's weight on ln C(P, k), the number of models of that size.</param>
    public Criterion(CriterionKind kind, int observations, int columns, double gamma = 1)
    {
        isMdl = kind == CriterionKind.Mdl;
        this.observations = observations;
        (penalties, factors) = (new double[columns + 1], new double[columns + 1]);
        factors[0] = 1;
        double n = observations, logModels = 0;
        for (int k = 1; k <= columns; k++)
        {
            logModels += Math.Log((columns - k + 1.0) / k);
            penalties[k] = kind switch
            {
                CriterionKind.Aic => 2 * k,

                // AICc is undefined from k = n − 1 on; its last value stands in, so that every cost is finite.
                CriterionKind.Aicc => 2 * k * n / Math.Max(1, n - k - 1),
                CriterionKind.Ebic => (k * Math.Log(n)) + (2 * gamma * logModels),
                _ => k * Math.Log(n),
            };
            factors[k] = Math.Exp(penalties[k] / n);
        }
    }

    /// <param name="rss">Above 0.</param>
    /// <param name="df">k.</param>
    /// <param name="energy">The RSS of the empty model.</param>
    public double Cost(double rss, int df, double energy) =>
        isMdl ? DescriptionLength(rss, df, energy) : (observations * Math.Log(rss)) + penalties[df];

    /// <summary>A number that orders models as their cost does, without taking a logarithm where it can.</summary>
    public double Rank(double rss, int df, double energy) => isMdl ? DescriptionLength(rss, df, energy) : rss * factors[df];

    /// <summary>The rank of a cost that is higher by this many times ln n, on the scale of BIC. gMDL's scale is half of that.</summary>
    public double Raised(double rank, double multiple)
    {
        double rise = multiple * Math.Log(observations);
        return isMdl ? rank + (rise / 2) : rank * Math.Exp(rise / observations);
    }

    /// <summary>Hansen and Yu's gMDL. A model whose F is at most 1 costs what the empty one does.</summary>
    private double DescriptionLength(double rss, int k, double energy)
    {
        double n = observations, variance = rss / (n - k), f = (energy - rss) / (k * variance);
        return k > 0 && k < n && f > 1
            ? (n / 2 * Math.Log(variance)) + (k / 2.0 * Math.Log(f)) + Math.Log(n)
            : (n / 2 * Math.Log(energy / n)) + (Math.Log(n) / 2);
    }
}
