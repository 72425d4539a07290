using PfmSharp.Analyses.Anatomy;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Inputs;

/// <summary>A label of an atlas, and its series among those analysed, in rising order.</summary>
internal sealed record Parcel(int Label, int[] Voxels)
{
    /// <summary>Null where the atlas gives none.</summary>
    public string? Name { get; init; }

    /// <summary>Where the series are regions already, one for each, labelled by its place from 0; otherwise none.</summary>
    public static Parcel[] OfEachSeries(Run run) => !run.HasRegions ? []
        : [.. run.Voxels.Select((place, voxel) => new Parcel(place, [voxel]) { Name = run.RegionNames.ElementAtOrDefault(place) ?? run.Space.Names.ElementAtOrDefault(place) })];

    /// <summary>In the order of their labels; none for no atlas.</summary>
    public static Parcel[] Read(Run run, string? atlas) => Of(run, run.ReadAtlas(atlas));

    /// <inheritdoc cref="Read"/>
    public static Parcel[] Of(Run run, Atlas? atlas)
    {
        Parcel[] parcels =
        [
            .. from voxel in Enumerable.Range(0, atlas is null ? 0 : run.Count)
               group voxel by atlas!.Labels[run.Voxels[voxel]] into labelled
               where labelled.Key != 0
               orderby labelled.Key
               select new Parcel(labelled.Key, [.. labelled]) { Name = atlas!.Names.GetValueOrDefault(labelled.Key) },
        ];
        return atlas is null || parcels.Length > 0 ? parcels : throw new DatasetException(atlas.File, "the atlas has no labelled voxel among those analysed");
    }
}
