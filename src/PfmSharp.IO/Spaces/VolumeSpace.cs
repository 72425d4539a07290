using PfmSharp.IO.Nifti;

namespace PfmSharp.IO.Spaces;

/// <summary>A grid of voxels. Voxel (i, j, k) has the index i + Nx·(j + Ny·k).</summary>
internal sealed record VolumeSpace(int Nx, int Ny, int Nz, Affine Affine) : Space
{
    /// <summary>Two grids are one if their corners agree to this share of a voxel; headers hold rounded numbers.</summary>
    private const double CornerTolerance = 0.01;

    /// <summary>AFNI's view: orig, acpc or tlrc.</summary>
    public string View { get; init; } = "orig";

    /// <summary>AFNI's name of the template: ORIG, TLRC, MNI.</summary>
    public string Template { get; init; } = "ORIG";

    /// <summary>The transforms and slice order of a NIfTI input, which NIfTI outputs copy.</summary>
    public NiftiGeometry? Nifti { get; init; }

    /// <summary>The slice times of an AFNI input, in seconds, which AFNI time series copy.</summary>
    public IReadOnlyList<double> SliceTimes { get; init; } = [];

    public override int Count => Nx * Ny * Nz;

    public override string Unit => "voxels";

    /// <summary>In millimetres, along the storage axes.</summary>
    public (double X, double Y, double Z) VoxelSize => (Affine.Step(0), Affine.Step(1), Affine.Step(2));

    /// <summary>The grid of <paramref name="space"/>, or a line of 1 mm voxels where it has none.</summary>
    public static VolumeSpace For(Space space) => space as VolumeSpace ?? new VolumeSpace(space.Count, 1, 1, Affine.Diagonal(1, 1, 1));

    /// <summary>With that template, and the view that goes with it.</summary>
    public VolumeSpace InTemplate(string template) =>
        this with { Template = template, View = template switch { "ORIG" => "orig", "ACPC" => "acpc", _ => "tlrc" } };

    /// <summary>Whether it is only a table that has been stored as a line of voxels.</summary>
    public bool IsLine => Ny == 1 && Nz == 1;

    /// <summary>False where the file does not tell left from right.</summary>
    public bool IsOriented => Nifti?.Code != 0;

    public int Length(int axis) => axis switch { 0 => Nx, 1 => Ny, _ => Nz };

    public (int I, int J, int K) Coordinates(int index) => (index % Nx, index / Nx % Ny, index / Nx / Ny);

    public override string Describe()
    {
        var (x, y, z) = VoxelSize;
        return $"{Nx}x{Ny}x{Nz} voxels of {Numbers.Brief(x)}x{Numbers.Brief(y)}x{Numbers.Brief(z)} mm, {Affine.Orientation()}, "
            + $"the first at ({Numbers.Brief(Affine[0, 3])}, {Numbers.Brief(Affine[1, 3])}, {Numbers.Brief(Affine[2, 3])})";
    }

    public override bool Matches(Space other, out Func<int, int>? toOther)
    {
        toOther = null;
        if (other is not VolumeSpace grid)
        {
            return false;
        }

        foreach (int[] axes in Affine.AxisOrders())
        {
            for (int reversed = 0; reversed < 8; reversed++)
            {
                if (Overlay(grid, axes, reversed) is { } map)
                {
                    toOther = reversed == 0 && axes is [0, 1, 2] ? null : map;
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The index map if our axis n is their axis <c>axes[n]</c>, backward where bit n of <paramref name="reversed"/> is set.</summary>
    private Func<int, int>? Overlay(VolumeSpace grid, int[] axes, int reversed)
    {
        int[] size = [Nx, Ny, Nz];
        int[] theirSize = [grid.Nx, grid.Ny, grid.Nz];
        int[] theirStride = [1, grid.Nx, grid.Nx * grid.Ny];
        var stride = new int[3];
        int start = 0;
        for (int n = 0; n < 3; n++)
        {
            if (size[n] != theirSize[axes[n]])
            {
                return null;
            }

            bool backward = ((reversed >> n) & 1) == 1;
            stride[n] = backward ? -theirStride[axes[n]] : theirStride[axes[n]];
            start += backward ? (size[n] - 1) * theirStride[axes[n]] : 0;
        }

        int Map(int index)
        {
            var (i, j, k) = Coordinates(index);
            return start + (i * stride[0]) + (j * stride[1]) + (k * stride[2]);
        }

        double tolerance = CornerTolerance * Math.Min(Affine.Step(0), Math.Min(Affine.Step(1), Affine.Step(2)));
        for (int corner = 0; corner < 8; corner++)
        {
            int index = ((corner & 1) * (Nx - 1)) + (Nx * ((((corner >> 1) & 1) * (Ny - 1)) + (Ny * (corner >> 2) * (Nz - 1))));
            var (ours, theirs) = (Position(index), grid.Position(Map(index)));
            if (!(double.Hypot(double.Hypot(ours.X - theirs.X, ours.Y - theirs.Y), ours.Z - theirs.Z) <= tolerance))
            {
                return null;
            }
        }

        return Map;
    }

    /// <summary>The centre of a voxel, in millimetres.</summary>
    public (double X, double Y, double Z) Position(int index)
    {
        var (i, j, k) = Coordinates(index);
        return Affine.Apply(i, j, k);
    }
}
