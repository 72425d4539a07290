namespace PfmSharp.Core.Lag.Similarity;

/// <summary>How surely each analysed voxel holds the probe.</summary>
/// <param name="NegLog10P">For each member.</param>
internal sealed record Significance(double[] NegLog10P)
{
    public const double Level = 0.05;

    /// <summary>Fewer draws than this cannot place the level.</summary>
    public const int FewestDraws = 100;

    /// <summary>The share of the voxels with p under <see cref="Level"/>.</summary>
    public double Share { get; } = (double)NegLog10P.Count(value => value > -Math.Log10(Level)) / NegLog10P.Length;

    /// <summary>Whether the share is under twice the level, with two binomial standard errors to spare for a few series.</summary>
    public bool IsNearChance => Share < (2 * Level) + (2 * Math.Sqrt(Level * (1 - Level) / NegLog10P.Length));
}
