using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>One preprocessed run in one space, with the files that belong to it.</summary>
/// <param name="Name">Its entities, which start the names of its outputs.</param>
/// <param name="Images">One file, or one for each echo.</param>
/// <param name="Folder">Such as <c>sub-01/ses-a/func</c>.</param>
internal sealed record BoldRun(string Name, BidsName[] Images, string Folder)
{
    /// <summary>The space of a run that was not resampled, whose name has none.</summary>
    public const string NativeSpace = "native";

    public string? Mask { get; init; }

    public string? Confounds { get; init; }

    public BidsName First => Images[0];

    public string Space => First["space"] ?? NativeSpace;

    public bool IsVolume => First.Extension is ".nii" or ".nii.gz";

    /// <summary>The value of an entity that all of its images share.</summary>
    public string? Entity(string key) => key == "space" ? Space : Images.Length > 1 && key == "echo" ? null : First[key];
}
