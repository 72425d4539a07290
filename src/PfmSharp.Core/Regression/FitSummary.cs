using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Regression;

internal enum RefitStatus
{
    Fitted,

    /// <summary>The design is singular and the pseudo-inverse is off.</summary>
    Singular,

    /// <summary>The series or a voxelwise column holds NaN or infinity.</summary>
    NotFinite,
}

/// <summary>
/// An F test. One of no columns is all zeros. In a singular design the numerator counts only the columns that add to the rank.
/// </summary>
internal readonly record struct FTest(double F, int NumeratorDf, int DenominatorDf)
{
    public double Z => ZScores.FromF(F, NumeratorDf, DenominatorDf);
}

/// <param name="Events">Adding the events to the intercept.</param>
/// <param name="Lhs">Then adding the LHS.</param>
/// <param name="Full">Adding both at once.</param>
/// <param name="R2">The full model's R².</param>
/// <param name="AdjustedR2">The same, adjusted for the degrees of freedom.</param>
internal readonly record struct FitSummary(FTest Events, FTest Lhs, FTest Full, double R2, double AdjustedR2);
