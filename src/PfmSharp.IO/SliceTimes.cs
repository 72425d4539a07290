using PfmSharp.IO.Bids;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO;

/// <summary>How long after the start of its scan each slice was taken.</summary>
/// <param name="Grid">Of the run.</param>
/// <param name="Axis">0, 1 or 2: the storage axis along which the slices are stacked.</param>
/// <param name="Seconds">One for each index along that axis.</param>
/// <param name="Source">The file that lists them, or "header".</param>
internal sealed record SliceTimes(VolumeSpace Grid, int Axis, double[] Seconds, string Source)
{
    private const string Axes = "ijk";

    public char AxisName => Axes[Axis];

    /// <summary>A run's own, from its sidecar or its header. Those that do not fit it are left out, with a doubt.</summary>
    public static SliceTimes? Of(Dataset dataset, Sidecar sidecar, double tr, List<string> doubts)
    {
        // An image in a named space has been resampled, and its planes are no longer the slices.
        if (dataset.Space is not VolumeSpace grid || sidecar.IsSliceTimingCorrected || BidsName.Of(dataset.Name.Path)["space"] is not null)
        {
            return null;
        }

        try
        {
            SliceTimes? times = sidecar.Holding("SliceTiming") is not null ? Listed(sidecar, grid, tr)
                : grid.SliceTimes.Count > 0 ? Checked(grid, 2, [.. grid.SliceTimes], "header", tr)
                : grid.Nifti is { SliceAxis: { } axis } nifti && nifti.SliceTimes(grid.Length(axis)) is [_, ..] ordered ? Checked(grid, axis, ordered, "header", tr)
                : null;
            return times is not null && Array.Exists(times.Seconds, time => time != 0) ? times : null;
        }
        catch (DatasetException error)
        {
            doubts.Add($"its slice times are not used ({error.Message.TrimEnd('.')})");
            return null;
        }
    }

    /// <summary>A sidecar's SliceTiming, along its SliceEncodingDirection.</summary>
    public static SliceTimes Listed(Sidecar sidecar, VolumeSpace grid, double tr)
    {
        var timing = sidecar.Holding("SliceTiming");
        double[] seconds = timing?.Numbers("SliceTiming") ?? [];
        (int axis, bool isReversed) = Direction(sidecar, grid);
        return Checked(grid, axis, isReversed ? [.. Enumerable.Reverse(seconds)] : seconds, timing?.Path ?? sidecar.Files[^1], tr);
    }

    /// <summary>The sidecar's SliceEncodingDirection, else NIfTI's slice dimension, else the third axis.</summary>
    public static (int Axis, bool IsReversed) Direction(Sidecar sidecar, VolumeSpace grid)
    {
        const string field = "SliceEncodingDirection";
        if (sidecar.Holding(field) is not { } record)
        {
            return (grid.Nifti?.SliceAxis ?? 2, false);
        }

        string direction = record.Text(field);
        if (direction is not ("i" or "j" or "k" or "i-" or "j-" or "k-"))
        {
            throw new DatasetException(record.Path, $"its {field}, {InertText.Excerpt(direction)}, is not i, j, k, i-, j- or k-");
        }

        return (Axes.IndexOf(direction[0]), direction.EndsWith('-'));
    }

    /// <summary>Refuses times that cannot be those of this grid and TR.</summary>
    public static SliceTimes Checked(VolumeSpace grid, int axis, double[] seconds, string source, double tr)
    {
        int slices = grid.Length(axis);
        if (seconds.Length != slices)
        {
            string times = $"{seconds.Length} slice time{(seconds.Length == 1 ? "" : "s")}";
            throw new DatasetException(source, $"has {times}, but the run has {slices} slice{(slices == 1 ? "" : "s")} along {Axes[axis]}");
        }

        if (seconds.Max(Math.Abs) > tr)
        {
            throw new DatasetException(source, $"a slice time is longer than the TR of {Numbers.Brief(tr)} s. They are in seconds");
        }

        return new SliceTimes(grid, axis, seconds, source);
    }

    /// <summary>That of a voxel, by its index in the grid.</summary>
    public double At(int voxel)
    {
        var (i, j, k) = Grid.Coordinates(voxel);
        return Seconds[Axis switch { 0 => i, 1 => j, _ => k }];
    }
}
