using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Group;

/// <param name="Parcel">Its label, or <see cref="ParcelMeans.Whole"/>.</param>
/// <param name="Places">Those that have a value.</param>
/// <param name="Mean">NaN where none has.</param>
internal sealed record ParcelMean(string Parcel, int Places, double Mean)
{
    /// <summary>Null where the atlas gives none.</summary>
    public string? Name { get; init; }
}

/// <summary>Averages runs' maps within parcels. It reads an atlas once for all runs on its grid.</summary>
internal sealed class ParcelMeans(AnalysisContext context)
{
    public const string Whole = "all";

    private const string RegionPrefix = "label_";

    private (Atlas Atlas, Space Space)? last;

    /// <summary>Each column of a table of regions; else each label of the atlas; else the whole map.</summary>
    public ParcelMean[] Of(RunMap map, string? atlas, string run)
    {
        if (map.Space.Names.Count > 0)
        {
            static string Label(string name) => name.StartsWith(RegionPrefix, StringComparison.Ordinal) ? name[RegionPrefix.Length..] : name;
            return [.. map.Space.Names.Select((name, place) => Mean(Label(name), map, [place]))];
        }

        if (atlas is null)
        {
            return [Mean(Whole, map, Enumerable.Range(0, map.Values.Length))];
        }

        Atlas read = Read(atlas, map.Space, run);
        return
        [
            .. from place in Enumerable.Range(0, map.Values.Length)
               where read.Labels[place] != 0
               group place by read.Labels[place] into parcel
               orderby parcel.Key
               select Mean($"{parcel.Key}", map, parcel) with { Name = read.Names.GetValueOrDefault(parcel.Key) },
        ];
    }

    private static ParcelMean Mean(string parcel, RunMap map, IEnumerable<int> places)
    {
        double[] values = [.. places.Select(place => (double)map.Values[place]).Where(double.IsFinite)];
        return new ParcelMean(parcel, values.Length, values.Sum() / values.Length);
    }

    private Atlas Read(string atlas, Space space, string run)
    {
        if (last is not { } known || known.Atlas.File != atlas || !known.Space.Matches(space, out Func<int, int>? reordered) || reordered is not null)
        {
            last = (Atlas.Read(context, atlas, space, run), space);
        }

        return last.Value.Atlas;
    }
}
