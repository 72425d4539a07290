using PfmSharp.Analyses.Results;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Writing;

/// <summary>ROOT_desc-LABEL_SUFFIX, with volumes as .nii.gz and all else in the input's format.</summary>
internal class RapidtideNaming(string root) : Naming
{
    public override string? RunningMarker => $"{root}_ISRUNNING.txt";

    /// <summary>What follows the root in the name of a manifest.</summary>
    public static string ManifestEnding(string label) => $"_desc-{label}_info.json";

    public override string PathOf(Output output, Plan plan)
    {
        if (output.Role == OutputRole.Text)
        {
            return $"{root}_{output.Name}{output.Extension}";
        }

        string extension = output.IsDataset ? DatasetExtension(plan) : output.Extension;
        return $"{root}_desc-{output.Label ?? CamelCase(output.Name)}_{Suffix(output, plan)}{extension}";
    }

    public override string? ManifestPath(Plan plan) => plan.Method.ManifestLabel is { } label ? root + ManifestEnding(label) : null;

    protected static string Suffix(Output output, Plan plan) => output.Suffix ?? output.Role switch
    {
        OutputRole.Map => "map",
        OutputRole.Events => "events",
        _ when output.IsDataset && plan.Run.Space is not TableSpace { IsRegions: true } => "bold",
        _ => "timeseries",
    };

    private static string CamelCase(string name) =>
        string.Concat(name.Split('_').Select((word, place) => place == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..]));

    // With none, the writer of the input's format adds its own.
    private static string DatasetExtension(Plan plan) => plan.Run.Space switch
    {
        VolumeSpace when plan.Run.Dataset.Table is null => ".nii.gz",
        VolumeSpace => ".1D",
        _ => "",
    };
}
