using System.Numerics;
using PfmSharp.Core.Moments;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Writes where some maps lie: their clusters, and the foci in which those recur.</summary>
internal sealed class ClusterTables
{
    public const string ClustersName = "clusters", FociName = "foci";

    /// <summary>With less than this share on one side, a cluster is on both.</summary>
    private const double OneSided = 0.8;

    private static readonly string[] Columns =
        ["voxels", "volume_ml", "area_mm2", "side", "region", "peak_value", "peak_x", "peak_y", "peak_z", "centre_x", "centre_y", "centre_z", "peak"];

    private readonly Geometry geometry;
    private readonly Atlas? atlas;
    private readonly Cluster[] clusters;
    private readonly List<Cluster>[] foci;

    public ClusterTables(IEnumerable<SparseMap> maps, Geometry geometry, Atlas? atlas)
    {
        (this.geometry, this.atlas) = (geometry, atlas);
        clusters = [.. maps.SelectMany((map, index) => Cluster.In(map, index, geometry))];
        foci = Cluster.Foci(clusters);
    }

    public void WriteOfNetworks(TableWriter table)
    {
        table.Row(["network", .. Columns]);
        Array.ForEach(clusters, cluster => Write(table.Number(cluster.Map + 1), cluster).EndRow());
    }

    public void WriteOfMoments(TableWriter table, double[] onsets)
    {
        table.Row(["moment", "onset", .. Columns, "focus"]);
        foreach (Cluster cluster in clusters)
        {
            int focus = Array.FindIndex(foci, members => members.Contains(cluster));
            Write(table.Number(cluster.Map + 1).Number(onsets[cluster.Map]), cluster).Number(focus < 0 ? double.NaN : focus + 1).EndRow();
        }
    }

    /// <summary>A focus covers the places that at least half of its moments have.</summary>
    public void WriteFoci(TableWriter table, double[] onsets)
    {
        table.Row(["focus", "count", .. Columns, "strongest", "onsets"]);
        foreach ((int index, List<Cluster> focus) in foci.Index())
        {
            int[] moments = [.. focus.Select(cluster => cluster.Map).Distinct().Order()];
            KeyValuePair<int, int>[] visits = [.. focus.SelectMany(cluster => cluster.Places).CountBy(place => place)];
            int fewest = Math.Min((moments.Length + 1) / 2, visits.Max(place => place.Value));
            Write(table.Number(index + 1).Number(moments.Length), focus[0] with { Places = [.. visits.Where(place => place.Value >= fewest).Select(place => place.Key)] });
            table.Number(focus[0].Map + 1).Text(string.Join(", ", moments.Select(moment => Numbers.Exact(onsets[moment])))).EndRow();
        }
    }

    private static string? SideOf(Site[] sites)
    {
        KeyValuePair<string, int>[] sides = [.. sites.Select(site => site.Side).OfType<string>().CountBy(side => side)];
        return sides.Length == 0 ? null : Array.Find(sides, side => side.Value >= OneSided * sides.Sum(any => any.Value)).Key ?? "both";
    }

    private TableWriter Write(TableWriter table, Cluster cluster)
    {
        Site[] sites = Array.ConvertAll(cluster.Places, place => geometry.At(place));
        double Total(Func<Site, double> size) => sites.Sum(size) is > 0 and var sum ? Math.Round(sum, 6) : double.NaN;
        table.Number(sites.Length).Number(Total(site => site.Millilitres)).Number(Math.Round(Total(site => site.Area), 1));
        table.Cell(SideOf(sites)).Cell(RegionOf(cluster)).Number(Math.Round(cluster.Value, 2));
        Vector3 peak = geometry.At(cluster.Peak).Position;
        double[] centre = [.. Enumerable.Range(0, 3).Select(axis => sites.Average(site => (double)site.Position[axis]))];
        Array.ForEach([peak.X, peak.Y, peak.Z, .. centre], millimetres => table.Number((float)Math.Round(millimetres, 2)));
        return table.Number(cluster.Peak);
    }

    // The one that holds most of it.
    private string? RegionOf(Cluster cluster) => atlas?.Title(
        cluster.Places.Select(place => atlas.Labels[place]).Where(label => label != 0).CountBy(label => label).DefaultIfEmpty().MaxBy(label => label.Value).Key);
}
