using PfmSharp.Analyses;
using PfmSharp.Analyses.Anatomy;
using PfmSharp.Cli.Report.Page;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report;

/// <summary>Reads what tells a page where its members lie. <paramref name="run"/> is the file whose name may tell their space.</summary>
internal sealed class ReportAnatomy(AnalysisContext context, Space space, string? run)
{
    public string? SpaceName => space is VolumeSpace grid ? CoordinateSpace.Of(grid, run) : null;

    public Hemisphere[] Meshes(string[] files) => Hemisphere.Read(context, files, space, run);

    public AnatomyData? Image(string? name)
    {
        if (name is null)
        {
            return null;
        }

        Dataset image = context.Open(name);
        if (space is not VolumeSpace { IsLine: false } grid || image.Space is not VolumeSpace own)
        {
            throw new RunException($"{ReportFlags.Anatomy} is a volume, for a run of volumes; surfaces take {ReportFlags.Mesh}.");
        }

        if (!grid.Matches(own, out _))
        {
            Registration.Check(context, image, grid, run);
        }

        float[] values = Alignment.LoadMap(image, "anatomy", own, null, context.Workers);
        return Enumerable.Range(0, grid.Count).Select(CoordinateSpace.Nearest(grid, own)).Any(voxel => voxel >= 0 && values[voxel] > 0)
            ? new AnatomyData(image.Name.FileName, own, values)
            : throw new DatasetException(name, "lies wholly outside the run, so the two are not registered");
    }

    /// <summary>The region of each of some places; null for one in none.</summary>
    public string?[] Regions(string name, int[] places)
    {
        var atlas = Atlas.Read(context, name, space, run);
        return Array.ConvertAll(places, place => atlas.Title(atlas.Labels[place]));
    }

    /// <summary>The same where the places are the means of that atlas, and its labels head their columns.</summary>
    public string?[] RegionsOfMeans(string name, int[] places, Space input)
    {
        var byColumn = Atlas.Read(context, name, input, run).Names.ToDictionary(label => $"label_{label.Key}", label => label.Value);
        return Array.ConvertAll(places, place => byColumn.GetValueOrDefault(space.Names.ElementAtOrDefault(place) ?? ""));
    }
}
