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
        double[] x = Array.ConvertAll(near, voxel => voxel.At.X), y = Array.ConvertAll(near, voxel => voxel.At.Y), z = Array.ConvertAll(near, voxel => voxel.At.Z);
        Columns = [Array.ConvertAll(x, _ => 1.0), x, y, z, Times(x, x), Times(y, y), Times(z, z), Times(x, y), Times(x, z), Times(y, z)];
        Products = [.. Columns.Select((column, row) => Array.ConvertAll(Columns[..(row + 1)], other => Times(column, other)))];
    }

    public (int X, int Y, int Z)[] Offsets { get; }

    public double[] Weights { get; }

    /// <summary>Each term of a quadratic, at each offset.</summary>
    public double[][] Columns { get; }

    /// <summary>The products of two columns, the second not after the first.</summary>
    public double[][][] Products { get; }

    /// <summary>
    /// How much larger the standard error of a quadratic's centre is when the voxels' errors have the correlation ρ^(steps²) along each
    /// axis, than when they are independent. The fit weighs a voxel by about w·(a − r²), with the a that cancels the bend.
    /// </summary>
    public double Inflation((double X, double Y, double Z) correlation)
    {
        double[] squares = [.. Weights.Select((_, i) => Columns[4][i] + Columns[5][i] + Columns[6][i])], moments = Times(Weights, squares);
        double level = moments.Sum() > 0 ? Times(moments, squares).Sum() / moments.Sum() : 1, correlated = 0;
        double[] shares = [.. Weights.Select((weight, i) => weight * (level - squares[i]))];
        for (int i = 0; i < shares.Length; i++)
        {
            for (int j = 0; j < shares.Length; j++)
            {
                (int x, int y, int z) = (Offsets[i].X - Offsets[j].X, Offsets[i].Y - Offsets[j].Y, Offsets[i].Z - Offsets[j].Z);
                correlated += shares[i] * shares[j] * Math.Pow(correlation.X, x * x) * Math.Pow(correlation.Y, y * y) * Math.Pow(correlation.Z, z * z);
            }
        }

        return Math.Sqrt(Math.Max(1, correlated / Times(shares, shares).Sum()));
    }

    private static double[] Times(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a * b)];
}
