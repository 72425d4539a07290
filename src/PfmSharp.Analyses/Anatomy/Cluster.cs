using PfmSharp.Core.Moments;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Places of one map that touch and have one sign.</summary>
/// <param name="Map">Which map, from 0.</param>
/// <param name="Places">Ascending.</param>
/// <param name="Peak">The place of the value that is largest in size.</param>
/// <param name="Value">That value.</param>
internal sealed record Cluster(int Map, int[] Places, int Peak, float Value)
{
    /// <summary>Smaller ones are specks, unless a map has nothing larger.</summary>
    public const int FewestPlaces = 5;

    /// <summary>A cluster of many times another's size is another finding, though it covers that one.</summary>
    private const int LargestRatio = 10;

    /// <summary>The largest first.</summary>
    public static IEnumerable<Cluster> In(SparseMap map, int index, Geometry geometry)
    {
        Dictionary<int, float> left = map.Places.Zip(map.Values).ToDictionary();
        var clusters = new List<Cluster>();
        foreach ((int peak, float value) in map.Places.Zip(map.Values).OrderByDescending(one => Math.Abs(one.Second)))
        {
            bool Take(int place) => left.GetValueOrDefault(place) * Math.Sign(value) > 0 && left.Remove(place);
            List<int> places = Take(peak) ? [peak] : [];
            for (int next = 0; next < places.Count; next++)
            {
                places.AddRange(geometry.Touching(places[next]).Where(Take));
            }

            clusters.AddRange(places.Count == 0 ? [] : [new Cluster(index, [.. places.Order()], peak, value)]);
        }

        return clusters.OrderByDescending(cluster => cluster.Places.Length).Where((cluster, rank) => rank == 0 || cluster.Places.Length >= FewestPlaces);
    }

    /// <summary>The groups that recur in one place, the most frequent first. Each starts with its strongest.</summary>
    public static List<Cluster>[] Foci(IEnumerable<Cluster> clusters)
    {
        var foci = new List<List<Cluster>>();
        foreach (Cluster cluster in clusters.OrderByDescending(cluster => Math.Abs(cluster.Value)))
        {
            if (foci.Find(focus => focus[0].IsLike(cluster)) is { } home)
            {
                home.Add(cluster);
            }
            else
            {
                foci.Add([cluster]);
            }
        }

        static int Count(List<Cluster> focus) => focus.DistinctBy(cluster => cluster.Map).Count();
        return [.. foci.Where(focus => Count(focus) > 1).OrderByDescending(Count)];
    }

    private bool IsLike(Cluster other)
    {
        (int[] small, int[] large) = Places.Length < other.Places.Length ? (Places, other.Places) : (other.Places, Places);
        return Value * other.Value > 0 && large.Length <= LargestRatio * small.Length
            && 2 * small.Count(place => Array.BinarySearch(large, place) >= 0) >= small.Length;
    }
}
