using PfmSharp.Analyses.Anatomy;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Inputs;

/// <summary>The labels of an atlas, in ascending order, and the voxels that bear them.</summary>
internal sealed class Regions
{
    private readonly int[] regionOf;

    /// <param name="atlas">Over the whole space.</param>
    /// <param name="inside">The voxels of the mask; null for all.</param>
    /// <param name="context">For warnings.</param>
    public Regions(Atlas atlas, int[]? inside, AnalysisContext context)
    {
        (string name, int[] map, _) = atlas;
        int Label(int voxel) => map[voxel];
        Voxels = [.. (inside ?? Enumerable.Range(0, map.Length)).Where(voxel => Label(voxel) != 0)];
        Labels = [.. Voxels.Select(Label).Distinct().Order()];
        if (Labels.Length == 0)
        {
            throw new DatasetException(name, $"the atlas has no labelled voxel{(inside is null ? "" : " inside the mask")}");
        }

        int[] lost = [.. Enumerable.Range(0, map.Length).Select(Label).Where(label => label != 0).Distinct().Except(Labels).Order()];
        if (lost.Length > 0)
        {
            string text = $"{name}: {Words.Count(lost.Length, "label")} with no voxel inside the mask will have no column";
            context.Warn("labels-outside-mask", $"{text}: {string.Join(", ", lost.Take(20))}", count: lost.Length);
        }

        regionOf = Array.ConvertAll(Voxels, voxel => Array.BinarySearch(Labels, Label(voxel)));

        Names = Array.ConvertAll(Labels, label => atlas.Names.GetValueOrDefault(label));

        // A bare number would make the header row look like data.
        Space = new TableSpace(Labels.Length, SeriesInRows: false, ".tsv") { IsRegions = true, Names = Array.ConvertAll(Labels, label => $"label_{label}") };
    }

    public int[] Labels { get; }

    /// <summary>Null for a label that the atlas does not name.</summary>
    public string?[] Names { get; }

    /// <summary>The labelled indices of the input's space, ascending.</summary>
    public int[] Voxels { get; }

    public TableSpace Space { get; }

    /// <summary>
    /// Averages frames over <see cref="Voxels"/>. A voxel with NaN or infinity in any frame is left out of all; a region with no other is NaN.
    /// </summary>
    public float[][] Means(string name, float[][] frames, AnalysisContext context)
    {
        var broken = new bool[Voxels.Length];
        foreach (float[] frame in frames)
        {
            for (int i = 0; i < frame.Length; i++)
            {
                broken[i] |= !float.IsFinite(frame[i]);
            }
        }

        int[] usable = [.. Enumerable.Range(0, Voxels.Length).Where(i => !broken[i])];
        if (usable.Length < Voxels.Length)
        {
            int lost = Voxels.Length - usable.Length;
            context.Warn("not-finite", $"{name}: {Words.Count(lost, "voxel")} with NaN or infinity left out of the means of the regions", count: lost);
        }

        var sizes = new int[Labels.Length];
        Array.ForEach(usable, i => sizes[regionOf[i]]++);
        return Array.ConvertAll(frames, frame =>
        {
            var sums = new double[Labels.Length];
            foreach (int i in usable)
            {
                sums[regionOf[i]] += frame[i];
            }

            return sums.Select((sum, region) => (float)(sum / sizes[region])).ToArray();
        });
    }

    /// <summary>The one value that a map over <see cref="Voxels"/> has in each region. A mean of indices would be meaningless.</summary>
    public float[] CommonValues(string name, float[] map)
    {
        var values = new float?[Labels.Length];
        for (int i = 0; i < map.Length; i++)
        {
            if (!(values[regionOf[i]] ??= map[i]).Equals(map[i]))
            {
                string rule = $"with {Setting.Named("atlas")} it must have one value in each region";
                throw new DatasetException(name, $"{rule}, but it varies within label {Labels[regionOf[i]]}");
            }
        }

        return Array.ConvertAll(values, value => value ?? 0);
    }
}
