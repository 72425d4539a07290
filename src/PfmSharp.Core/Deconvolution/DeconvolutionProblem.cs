using PfmSharp.Core.Regression;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Deconvolution;

internal enum Algorithm
{
    Dantzig,
    Lasso,
}

/// <summary>What to keep beyond each voxel's events, intercept and λ. None of it changes those.</summary>
[Flags]
internal enum Extras
{
    None = 0,

    /// <summary>The events' coefficients to full precision, and the LHS coefficients.</summary>
    Fit = 1,
    Costs = 2,
    EventT = 4,
    EventZ = 8,
    LhsT = 16,
    Summary = 32,
    Condition = 64,
}

/// <summary>One extra regressor: its values for all voxels, or frames in which it differs by voxel.</summary>
internal sealed record LhsColumn(double[]? Values, float[][]? Frames);

/// <summary>A run to deconvolve by 3dPFM's method.</summary>
/// <param name="Frames"><c>Frames[t][voxel]</c>.</param>
/// <param name="Kernels">The response of each voxel.</param>
/// <param name="Lhs">The extra regressors of the final fit.</param>
/// <param name="Design">Made from <paramref name="Lhs"/>.</param>
/// <param name="Algorithm">Which path.</param>
/// <param name="Rule">Which of its knots.</param>
internal sealed record DeconvolutionProblem(
    float[][] Frames, KernelBank Kernels, LhsColumn[] Lhs, SharedDesign Design, Algorithm Algorithm, KnotRule Rule)
{
    private const int SurveyedSamples = 500_000;

    public Extras Extras { get; init; }

    public VectorWidth Width { get; init; } = VectorWidths.Widest;

    /// <summary>
    /// Whether to survey each path first. Costs always come from a survey where there can be one, so that they do not depend on the
    /// size of the run. Otherwise a small run saves less than the survey takes to compile.
    /// </summary>
    public bool Surveys => Wants(Extras.Costs) || (long)Scans * Voxels >= SurveyedSamples;

    public int Scans => Frames.Length;

    public int Voxels => Frames[0].Length;

    /// <summary>The columns of H: one for each scan, after those for events before the first.</summary>
    public int Columns => Scans + Kernels.Length - 1;

    public bool Wants(Extras extras) => (Extras & extras) != 0;
}
