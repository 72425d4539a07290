namespace PfmSharp.Core.Space;

/// <summary>The voxels within 2σ of a centre, which comes first, with Gaussian weights. Distances are in mm over the mean voxel size.</summary>
internal sealed class Neighbourhood
{
    /// <summary>1, then x, y and z, then their six products.</summary>
    public const int Terms = 10;

    /// <summary>However unequal a voxel's sides, no more than this many steps are taken along one.</summary>
    private const int MostSteps = 8;

    public Neighbourhood(VoxelGrid grid, double sigma)
    {
        (int Length, double Size)[] axes = [(grid.Nx, grid.Dx), (grid.Ny, grid.Dy), (grid.Nz, grid.Dz)];
        double unit = Math.Exp(axes.Where(axis => axis.Length > 1).Select(axis => Math.Log(axis.Size)).DefaultIfEmpty().Average());
        IEnumerable<int> Steps(int length) => Enumerable.Range(-Math.Min(length - 1, MostSteps), (2 * Math.Min(length - 1, MostSteps)) + 1);
        var near = (
            from k in Steps(grid.Nz)
            from j in Steps(grid.Ny)
            from i in Steps(grid.Nx)
            let at = (X: i * grid.Dx / unit, Y: j * grid.Dy / unit, Z: k * grid.Dz / unit)
            let square = (at.X * at.X) + (at.Y * at.Y) + (at.Z * at.Z)
            where square <= (4 * sigma * sigma) + 0.01
            orderby square
            select (Offset: (i, j, k), At: at, Weight: Math.Exp(-square / (2 * sigma * sigma)))).ToArray();
        Offsets = Array.ConvertAll(near, voxel => voxel.Offset);
        Weights = Array.ConvertAll(near, voxel => voxel.Weight);
        double[] x = Array.ConvertAll(near, voxel => voxel.At.X);
        double[] y = Array.ConvertAll(near, voxel => voxel.At.Y);
        double[] z = Array.ConvertAll(near, voxel => voxel.At.Z);
        Columns = [Array.ConvertAll(x, _ => 1.0), x, y, z, Times(x, x), Times(y, y), Times(z, z), Times(x, y), Times(x, z), Times(y, z)];
        Products = [.. Columns.Select((column, row) => Array.ConvertAll(Columns[..(row + 1)], other => Times(column, other)))];
    }

    public (int X, int Y, int Z)[] Offsets { get; }

    public double[] Weights { get; }

    /// <summary>Each term of a quadratic, at each offset.</summary>
    public double[][] Columns { get; }

    /// <summary>The products of two columns, the second not after the first.</summary>
    public double[][][] Products { get; }

    private static double[] Times(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a * b)];
}
