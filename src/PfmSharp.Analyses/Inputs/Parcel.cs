namespace PfmSharp.Analyses.Inputs;

/// <summary>A label of an atlas, and its series among those analysed, in rising order.</summary>
internal sealed record Parcel(int Label, int[] Voxels)
{
    /// <summary>Null where the atlas gives none.</summary>
    public string? Name { get; init; }

    /// <summary>Where the series are regions already, one for each, labelled by its place from 0; otherwise none.</summary>
    public static Parcel[] OfEachSeries(Run run) => !run.HasRegions ? []
        : [.. run.Voxels.Select((place, voxel) => new Parcel(place, [voxel]) { Name = run.Space.Names.ElementAtOrDefault(place) })];

    /// <summary>In the order of their labels; none for no atlas.</summary>
    public static Parcel[] Read(AnalysisContext context, Run run, string? atlas)
    {
        if (atlas is null)
        {
            return [];
        }

        float[] map = run.LoadMap(atlas, $"{Setting.Named("parcels")} atlas");
        var regions = new Regions(atlas, map, null, context);
        return
        [
            .. from voxel in regions.Voxels
               group voxel by (int)MathF.Round(map[voxel]) into labelled
               orderby labelled.Key
               select new Parcel(labelled.Key, [.. labelled]),
        ];
    }
}
