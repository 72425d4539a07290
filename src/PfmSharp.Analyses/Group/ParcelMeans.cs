using PfmSharp.Analyses.Inputs;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Group;

/// <param name="Parcel">Its label, or <see cref="ParcelMeans.Whole"/>.</param>
/// <param name="Places">Those that have a value.</param>
/// <param name="Mean">NaN where none has.</param>
internal sealed record ParcelMean(string Parcel, int Places, double Mean);

/// <summary>Averages runs' maps within parcels. It reads an atlas once for all runs on its grid.</summary>
internal sealed class ParcelMeans(AnalysisContext context)
{
    public const string Whole = "all";

    private const string RegionPrefix = "label_";

    private (string Name, Space Space, ILookup<int, int> Places)? last;

    /// <summary>Each column of a table of regions; else each label of the atlas; else the whole map.</summary>
    public ParcelMean[] Of(RunMap map, string? atlas)
    {
        if (map.Space.Names.Count > 0)
        {
            static string Label(string name) => name.StartsWith(RegionPrefix, StringComparison.Ordinal) ? name[RegionPrefix.Length..] : name;
            return [.. map.Space.Names.Select((name, place) => Mean(Label(name), map, [place]))];
        }

        return atlas is null
            ? [Mean(Whole, map, Enumerable.Range(0, map.Values.Length))]
            : [.. Places(atlas, map.Space).OrderBy(parcel => parcel.Key).Select(parcel => Mean($"{parcel.Key}", map, parcel))];
    }

    private static ParcelMean Mean(string parcel, RunMap map, IEnumerable<int> places)
    {
        double[] values = [.. places.Select(place => (double)map.Values[place]).Where(double.IsFinite)];
        return new ParcelMean(parcel, values.Length, values.Sum() / values.Length);
    }

    private ILookup<int, int> Places(string atlas, Space space)
    {
        if (last is { } known && known.Name == atlas && known.Space.Matches(space, out Func<int, int>? reordered) && reordered is null)
        {
            return known.Places;
        }

        float[] labels = Alignment.LoadMap(context.Open(atlas), "atlas", space, null, context.Workers);
        var places = new Regions(atlas, labels, null, context).Voxels.ToLookup(place => (int)MathF.Round(labels[place]));
        last = (atlas, space, places);
        return places;
    }
}
