namespace PfmSharp.Core.Space;

/// <summary>The analysed voxels, in the order of the frame. Results have one entry for each such member.</summary>
internal sealed class VoxelSet
{
    public const int BlockSize = 27;

    private readonly int[] members;

    public VoxelSet(bool[] mask, VoxelGrid? grid)
    {
        Grid = grid;
        Voxels = new int[mask.AsSpan().Count(true)];
        members = new int[mask.Length];
        for (int voxel = 0, count = 0; voxel < mask.Length; voxel++)
        {
            members[voxel] = mask[voxel] ? count : -1;
            if (mask[voxel])
            {
                Voxels[count++] = voxel;
            }
        }
    }

    public VoxelGrid? Grid { get; }

    /// <summary>Each member's place in a frame.</summary>
    public int[] Voxels { get; }

    public int Count => Voxels.Length;

    /// <summary>On a mesh, the places that touch a place.</summary>
    public Func<int, IEnumerable<int>>? Adjacent { get; init; }

    /// <summary>The set of these places in a frame.</summary>
    public static VoxelSet Of(int[] voxels, VoxelGrid grid)
    {
        var mask = new bool[grid.Count];
        Array.ForEach(voxels, voxel => mask[voxel] = true);
        return new VoxelSet(mask, grid);
    }

    /// <summary>At most <paramref name="most"/> evenly spread numbers from 0 to <paramref name="count"/> − 1.</summary>
    public static int[] Spread(int count, int most) =>
        [.. Enumerable.Range(0, Math.Min(count, most)).Select(i => (int)((i + 0.5) * count / Math.Min(count, most)))];

    /// <summary>The member at this place in a frame, or −1.</summary>
    public int Member(int voxel) => members[voxel];

    /// <summary>The other members that share a face, an edge or a corner with one.</summary>
    public IEnumerable<int> Touching(int member) =>
        Adjacent is null ? TouchingOnGrid(member) : Adjacent(Voxels[member]).Select(Member).Where(other => other >= 0);

    private IEnumerable<int> TouchingOnGrid(int member)
    {
        (int x, int y, int z) = Grid!.Position(Voxels[member]);
        for (int i = 0; i < BlockSize; i++)
        {
            (int X, int Y, int Z) at = (x + (i % 3) - 1, y + (i / 3 % 3) - 1, z + (i / 9) - 1);
            if (Grid.Contains(at.X, at.Y, at.Z) && members[Grid.Index(at.X, at.Y, at.Z)] is >= 0 and int other && other != member)
            {
                yield return other;
            }
        }
    }

    /// <summary>The members in the 3 × 3 × 3 block around one, with −1 for a voxel that is none. The volume's edge voxels are repeated beyond it.</summary>
    public void Block(int member, Span<int> block)
    {
        VoxelGrid grid = Grid!;
        (int x, int y, int z) = grid.Position(Voxels[member]);
        int left = Math.Max(x - 1, 0), right = Math.Min(x + 1, grid.Nx - 1), count = 0;
        for (int k = z - 1; k <= z + 1; k++)
        {
            for (int j = y - 1; j <= y + 1; j++)
            {
                int row = grid.Index(0, Math.Clamp(j, 0, grid.Ny - 1), Math.Clamp(k, 0, grid.Nz - 1));
                block[count++] = members[row + left];
                block[count++] = members[row + x];
                block[count++] = members[row + right];
            }
        }
    }
}
