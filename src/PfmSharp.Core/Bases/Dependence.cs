namespace PfmSharp.Core.Bases;

/// <summary>When a regressor counts as a combination of the earlier ones, and is left out.</summary>
internal static class Dependence
{
    /// <summary>What rounding to single precision can leave of a dependent column, as a share of its norm.</summary>
    public const double SingleRounding = 1e-6;

    /// <summary>The same for double precision. The removal of lag's confounds keeps every column above it, as a plain least-squares fit does.</summary>
    public const double DoubleRounding = 1e-9;

    /// <param name="restNorm">The column's norm outside the earlier ones.</param>
    /// <param name="fullNorm">Its norm as it was given.</param>
    /// <param name="rounding">One of the shares above.</param>
    public static bool IsIndependent(double restNorm, double fullNorm, double rounding) => restNorm > rounding * fullNorm;
}
