namespace PfmSharp.Core.Space;

/// <summary>Finds the head in a mean image: a threshold at the widest gap between intensities, then an opening and a closing.</summary>
internal static class HeadMask
{
    private const double BlurSigmaMm = 1 / 2.3548200450309493;
    private const double LowestCut = 0.2, HighestCut = 0.85;
    private const int Erosions = 2;

    public static bool[] Find(double[] mean, VoxelGrid grid)
    {
        double[] image = [.. mean];
        new GaussianBlur(grid, BlurSigmaMm).Apply(image);
        double threshold = WidestGap(image);
        bool[] mask = Array.ConvertAll(image, value => value >= threshold);
        mask = LargestComponent(Spread(mask, grid, false, Erosions), grid);
        return Spread(Spread(mask, grid, true, 2 * Erosions), grid, false, Erosions);
    }

    private static double WidestGap(double[] image)
    {
        double[] sorted = [.. image];
        Array.Sort(sorted);
        int widest = (int)(LowestCut * sorted.Length), last = Math.Min((int)(HighestCut * sorted.Length), sorted.Length - 1);
        for (int i = widest; i < last; i++)
        {
            widest = sorted[i + 1] - sorted[i] > sorted[widest + 1] - sorted[widest] ? i : widest;
        }

        return (sorted[widest] + sorted[Math.Min(widest + 1, last)]) / 2;
    }

    /// <summary>
    /// Lets <paramref name="value"/> spread across faces: true dilates and false erodes. What lies outside the volume counts as empty, except
    /// along an axis so short that erosion from both ends would leave nothing.
    /// </summary>
    private static bool[] Spread(bool[] mask, VoxelGrid grid, bool value, int rounds)
    {
        for (; rounds > 0; rounds--)
        {
            bool[] next = [.. mask];
            foreach ((int stride, int length) in (ReadOnlySpan<(int, int)>)[(1, grid.Nx), (grid.Nx, grid.Ny), (grid.Nx * grid.Ny, grid.Nz)])
            {
                for (int start = 0, size = stride * length; start < mask.Length; start += size)
                {
                    for (int voxel = start + stride; voxel < start + size; voxel++)
                    {
                        if (mask[voxel] != mask[voxel - stride])
                        {
                            next[voxel] = next[voxel - stride] = value;
                        }
                    }

                    if (!value && length > 2 * Erosions)
                    {
                        next.AsSpan(start, stride).Clear();
                        next.AsSpan(start + size - stride, stride).Clear();
                    }
                }
            }

            mask = next;
        }

        return mask;
    }

    private static bool[] LargestComponent(bool[] mask, VoxelGrid grid)
    {
        var labels = new int[mask.Length];
        var queue = new int[mask.Length];
        Span<int> faces = stackalloc int[6];
        (int Label, int Size) largest = (-1, 0);
        for (int seed = 0; seed < mask.Length; seed++)
        {
            if (!mask[seed] || labels[seed] != 0)
            {
                continue;
            }

            int size = 0;
            labels[queue[size++] = seed] = seed + 1;
            for (int next = 0; next < size; next++)
            {
                foreach (int neighbour in faces[..grid.Faces(queue[next], faces)])
                {
                    if (mask[neighbour] && labels[neighbour] == 0)
                    {
                        labels[queue[size++] = neighbour] = seed + 1;
                    }
                }
            }

            largest = size > largest.Size ? (seed + 1, size) : largest;
        }

        return Array.ConvertAll(labels, label => label == largest.Label);
    }
}
