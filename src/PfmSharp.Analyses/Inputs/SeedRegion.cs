using PfmSharp.IO;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Inputs;

/// <summary>A region that a user names.</summary>
/// <param name="Region">A mask; or a label or name of <paramref name="Parcels"/>; or a table's column, by name or from 0.</param>
/// <param name="Parcels">An atlas, if any.</param>
internal sealed record SeedRegion(string Region, string? Parcels)
{
    /// <summary>Its places in a run's space, ascending.</summary>
    public int[] Places(Run run)
    {
        Parcel[] parcels = Parcels is null ? Parcel.OfEachSeries(run) : Parcel.Read(run, Parcels);

        // The columns of an atlas's means are named label_N, and a number then means that label.
        string? Column(Parcel parcel) => Parcels is null ? run.Space.Names.ElementAtOrDefault(parcel.Label) : null;
        Parcel? named = Array.Find(parcels, parcel => parcel.Name == Region || Column(parcel) == Region || Column(parcel) == $"label_{Region}")
            ?? Array.Find(parcels, parcel => $"{parcel.Label}" == Region && Column(parcel)?.StartsWith("label_", StringComparison.Ordinal) != true);
        if (named is not null)
        {
            return Array.ConvertAll(named.Voxels, voxel => run.Voxels[voxel]);
        }

        if (Parcels is not null || (DatasetName.Parse(Region) is { IsInline: false } name && !File.Exists(name.Path) && name.Kind == FileKind.Text))
        {
            string what = Parcels is not null ? $"no label or name of {Parcels}"
                : parcels.Length > 0 ? "neither a file nor a series of the result"
                : $"not a file; a label needs its atlas in {Setting.Named("parcels")}";
            throw new RunException($"{Setting.Named("region")} {InertText.Excerpt(Region)} is {what}.");
        }

        float[] mask = run.LoadMap(Region, $"{Setting.Named("region")} mask");
        return [.. run.Voxels.Where((_, voxel) => Math.Abs(mask[voxel]) > 0)];
    }
}
