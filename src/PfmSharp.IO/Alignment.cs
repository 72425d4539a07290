using PfmSharp.IO.FreeSurfer;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO;

/// <summary>Loads a second dataset in the voxel order of the run. A <c>role</c> names it in messages, such as "mask".</summary>
internal static class Alignment
{
    /// <summary>Rounding errs by half a step, and float32's slope and intercept by a little more.</summary>
    private const double SnapShare = 0.55;

    /// <summary>With coarser steps any value lies near a whole number.</summary>
    private const double CoarsestSnapped = 0.5;

    /// <summary>All frames at <paramref name="voxels"/> of <paramref name="space"/>; null for all of them.</summary>
    public static float[][] LoadFrames(Dataset dataset, string role, Space space, int[]? voxels, Workers workers)
    {
        Func<int, int>? toOther = Match(dataset, role, space);
        MemoryCheck.Require(dataset.Name.Text, (double)(voxels?.Length ?? space.Count) * dataset.FrameCount * sizeof(float));
        return dataset.Load(toOther is null ? voxels : Array.ConvertAll(voxels ?? Selector.All(space.Count), index => toOther(index)), workers);
    }

    /// <summary>Refuses a dataset with other places. For one that has them in another order, maps an index of <paramref name="space"/> to its own.</summary>
    public static Func<int, int>? Match(Dataset dataset, string role, Space space)
    {
        if (space.Matches(dataset.Space, out var toOther))
        {
            return toOther;
        }

        bool bothDense = (space, dataset.Space) is (CiftiSpace { IsParcels: false }, CiftiSpace { IsParcels: false });
        string remedy = bothDense ? "; wb_command -cifti-create-dense-from-template puts it on the input's"
            : dataset.Header.Format == MghReader.Format && space is VolumeSpace
            ? "; if the two are registered, mri_vol2vol --mov FILE --targ INPUT --regheader --nearest --o NEW.nii.gz puts it on the input's grid"
            : "";
        string shapes = $"it has {dataset.Space.Describe()}; the input has {space.Describe()}";
        throw new DatasetException(dataset.Name.Text, $"the {role} {Difference(space, dataset.Space)}: {shapes}{remedy}");
    }

    /// <summary>The one volume of a dataset. A row or a column of text with a value for each place serves too, unless the run is a grid.</summary>
    public static float[] LoadMap(Dataset dataset, string role, Space space, int[]? voxels, Workers workers)
    {
        if (IsList(dataset, space) && dataset.Table is { } table)
        {
            return Array.ConvertAll(voxels ?? Selector.All(space.Count), index => (float)table.Values[index]);
        }

        int[]? shared = SharedPlaces(dataset, space);
        if (dataset.FrameCount > 1 && (shared is not null || space.Matches(dataset.Space, out _)))
        {
            throw new DatasetException(dataset.Name.Text, $"the {role} has {dataset.FrameCount} volumes; choose one, as in '{dataset.Name.FileName}[0]'");
        }

        if (shared is null)
        {
            return Snapped(LoadFrames(dataset, role, space, voxels, workers)[0], dataset.Header.Resolution);
        }

        float[] all = Snapped(dataset.Load(null, workers)[0], dataset.Header.Resolution);
        return Array.ConvertAll(voxels ?? Selector.All(space.Count), index => shared[index] < 0 ? float.NaN : all[shared[index]]);
    }

    /// <summary>The places for which <see cref="LoadMap"/> gives NaN, as an atlas of the cortex has none for the subcortex.</summary>
    public static int Lacking(Dataset map, Space space) => SharedPlaces(map, space)?.AsSpan().Count(-1) ?? 0;

    /// <summary>The ascending indices of <paramref name="space"/> at which a mask is neither 0 nor NaN.</summary>
    public static int[] LoadMask(Dataset mask, Space space, Workers workers)
    {
        float[] map = LoadMap(mask, "mask", space, null, workers);
        var inside = new List<int>();
        for (int voxel = 0; voxel < map.Length; voxel++)
        {
            if (map[voxel] != 0 && !float.IsNaN(map[voxel]))
            {
                inside.Add(voxel);
            }
        }

        return inside.Count > 0 ? [.. inside] : throw new DatasetException(mask.Name.Text, $"the mask is empty: it has no {space.Unit} that are not 0");
    }

    public static bool IsList(Dataset dataset, Space space) =>
        space is not VolumeSpace && dataset.Table is { Rows: 1 } or { Columns: 1 } && dataset.Table.Values.Length == space.Count;

    /// <summary>Null unless both are CIFTI, with some but not all places in common.</summary>
    private static int[]? SharedPlaces(Dataset dataset, Space space) =>
        (space as CiftiSpace)?.PlacesIn(dataset.Space) is { } places && places.AsSpan().ContainsAnyExcept(-1) ? places : null;

    /// <summary>Undoes the rounding of scaled integers, which hold a label of 17 as 16.9855, and the 0 of a mask as 0.00001.</summary>
    private static float[] Snapped(float[] map, double resolution)
    {
        if (resolution is <= 0 or > CoarsestSnapped)
        {
            return map;
        }

        bool IsNear(float value, float whole) => Math.Abs(value - whole) <= SnapShare * resolution;
        bool areLabels = Array.TrueForAll(map, value => IsNear(value, MathF.Round(value)));
        return Array.ConvertAll(map, value => areLabels ? MathF.Round(value) : IsNear(value, 0) ? 0 : value);
    }

    private static string Difference(Space space, Space other)
    {
        if (space is not VolumeSpace ours || other is not VolumeSpace theirs)
        {
            return space.GetType() != other.GetType() ? "is of another kind than the input"
                : space.Count == other.Count ? $"lists other {space.Unit} than the input"
                : "differs in size from the input";
        }

        bool sameSize = (ours.Nx, ours.Ny, ours.Nz) == (theirs.Nx, theirs.Ny, theirs.Nz);
        return !sameSize ? "is on another grid"
            : Enumerable.Range(0, 3).Any(axis => !RepetitionTime.Agree(ours.Affine.Step(axis), theirs.Affine.Step(axis))) ? "is on a grid with another voxel size"
            : "is on a grid at another position";
    }
}
