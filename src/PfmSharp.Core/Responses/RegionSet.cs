using PfmSharp.Core.Space;

namespace PfmSharp.Core.Responses;

/// <summary>Groups of voxels that each get one response.</summary>
/// <param name="Members">Each region's voxels, among those analysed.</param>
/// <param name="Neighbours">The other regions whose series are added to each one's; null for none.</param>
internal sealed record RegionSet(int[][] Members, int[][]? Neighbours = null)
{
    /// <summary>
    /// The side of a cell. A neighbourhood is three cells across, which is about the size of an atlas's parcel.
    /// </summary>
    private const double CellMillimetres = 6;

    /// <summary>A header in the wrong units must not make one cell of the whole volume.</summary>
    private const int MostVoxelsAcross = 6;

    public int Count => Members.Length;

    public static RegionSet EachAlone(int voxels) =>
        new([.. Enumerable.Range(0, voxels).Select(voxel => new[] { voxel })]);

    /// <summary>Small cubes, each with the 18 that share a face or an edge with it.</summary>
    /// <param name="grid">The volume.</param>
    /// <param name="voxels">Each analysed voxel's place in it.</param>
    public static RegionSet Cells(VoxelGrid grid, int[] voxels)
    {
        (int sideX, int sideY, int sideZ) = (Side(grid.Dx), Side(grid.Dy), Side(grid.Dz));
        (int X, int Y, int Z) CellOf(int member)
        {
            (int x, int y, int z) = grid.Position(voxels[member]);
            return (x / sideX, y / sideY, z / sideZ);
        }

        IGrouping<(int X, int Y, int Z), int>[] cells = [.. Enumerable.Range(0, voxels.Length).GroupBy(CellOf)];
        var numbers = cells.Index().ToDictionary(cell => cell.Item.Key, cell => cell.Index);
        (int X, int Y, int Z)[] offsets =
            [.. Enumerable.Range(0, 27).Select(i => (X: (i % 3) - 1, Y: (i / 3 % 3) - 1, Z: (i / 9) - 1))
            .Where(step => Math.Abs(step.X) + Math.Abs(step.Y) + Math.Abs(step.Z) is 1 or 2)];
        int[] Around((int X, int Y, int Z) at) =>
            [.. offsets.Select(step => numbers.GetValueOrDefault((at.X + step.X, at.Y + step.Y, at.Z + step.Z), -1))
                .Where(number => number >= 0)];

        return new RegionSet(
            Array.ConvertAll(cells, cell => cell.ToArray()), Array.ConvertAll(cells, cell => Around(cell.Key)));
    }

    /// <summary>The greatest width of a cell with its neighbours, in mm.</summary>
    public static double Across(VoxelGrid grid) =>
        new (int Length, double Size)[] { (grid.Nx, grid.Dx), (grid.Ny, grid.Dy), (grid.Nz, grid.Dz) }
            .Max(axis => Math.Min(axis.Length, 3 * Side(axis.Size)) * axis.Size);

    /// <summary>A region and its neighbours.</summary>
    public IEnumerable<int> Around(int region) => (Neighbours?[region] ?? []).Prepend(region);

    /// <summary>Each voxel's region; −1 for one in none.</summary>
    public int[] OfVoxel(int voxels)
    {
        var regions = new int[voxels];
        Array.Fill(regions, -1);
        for (int region = 0; region < Count; region++)
        {
            Array.ForEach(Members[region], voxel => regions[voxel] = region);
        }

        return regions;
    }

    private static int Side(double size) =>
        size > 0 ? (int)Math.Clamp(Math.Round(CellMillimetres / size), 1, MostVoxelsAcross) : 1;
}
