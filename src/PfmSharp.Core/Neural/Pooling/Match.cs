namespace PfmSharp.Core.Neural.Pooling;

/// <summary>How a template may be in a voxel.</summary>
/// <param name="Template">The signal.</param>
/// <param name="Probability">That the voxel follows this template, and not another or none.</param>
/// <param name="Gain">The template's factor if it does.</param>
/// <param name="GainVariance">Of that factor.</param>
/// <param name="Correlation">Of their signatures, with what the neighbours say of it.</param>
/// <param name="NeighbourEvidence">The log-likelihood ratio of the neighbours' mean correlation, as if it were one voxel's.</param>
/// <param name="OwnShare">The voxel's weight in the template's series.</param>
internal readonly record struct Match(
    Template Template, float Probability, float Gain, float GainVariance, float Correlation, float NeighbourEvidence, float OwnShare);
