namespace PfmSharp.Core.Space;

/// <summary>The shape of a volume, x fastest, and its voxel sizes in mm.</summary>
internal sealed record VoxelGrid(int Nx, int Ny, int Nz, double Dx, double Dy, double Dz)
{
    public int Count => Nx * Ny * Nz;

    /// <summary>The σ in mm that smoothing takes by default: half the mean voxel size.</summary>
    public double AutomaticSigma => (Dx + Dy + Dz) / 6;

    public int Index(int x, int y, int z) => x + (Nx * (y + (Ny * z)));

    public (int X, int Y, int Z) Position(int voxel) => (voxel % Nx, voxel / Nx % Ny, voxel / (Nx * Ny));

    public bool Contains(int x, int y, int z) => (uint)x < Nx && (uint)y < Ny && (uint)z < Nz;

    /// <summary>Lists the voxels that share a face with this one, and gives their number.</summary>
    public int Faces(int voxel, Span<int> neighbours)
    {
        (int x, int y, int z) = Position(voxel);
        ReadOnlySpan<(bool Inside, int Step)> sides =
            [(x > 0, -1), (x < Nx - 1, 1), (y > 0, -Nx), (y < Ny - 1, Nx), (z > 0, -Nx * Ny), (z < Nz - 1, Nx * Ny)];
        int count = 0;
        foreach ((bool inside, int step) in sides)
        {
            if (inside)
            {
                neighbours[count++] = voxel + step;
            }
        }

        return count;
    }
}
