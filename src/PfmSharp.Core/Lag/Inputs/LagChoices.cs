namespace PfmSharp.Core.Lag.Inputs;

// The first member of each is the default, and members are named as their flags' values.
internal enum PermutationMethod
{
    VoxelPhase,
    Shuffle,
    PhaseRandom,
}

internal enum SimilarityMetric
{
    Correlation,
    MutualInfo,
    Hybrid,
}

internal enum CorrelationWeighting
{
    Phat,
    Eckart,
    Liang,
    Regressor,
    None,
}

internal enum PeakShape
{
    Gauss,
    FastGauss,
    Quad,
    FastQuad,
    Com,
    None,
}

internal enum RefineScaling
{
    Var,
    Std,
    Mean,
    InvLag,
    None,
}

internal enum RefineWeighting
{
    None,
    R,
    R2,
}

internal enum RefineType
{
    Pca,
    UnweightedAverage,
    WeightedAverage,
    Ica,
}

internal enum DelayRefinement
{
    DerivativeRatio,
    Sharp,
    None,
}
