using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Inputs;

/// <summary>A setting that is one number for all voxels, or else a dataset. Exactly one of the two is there.</summary>
internal sealed record NumberOrFile(double? Number, string? File)
{
    /// <summary>As a manifest holds it.</summary>
    public object? Recorded => Number ?? (object?)FileReference.To(File);
}
