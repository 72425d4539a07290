using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Inputs;

/// <summary>
/// A random order of voxels that their values and the seed fix. Every sample and every sum over voxels follows it, so
/// no result depends on how they are stored.
/// </summary>
internal static class VoxelOrder
{
    private const int TileSize = 64;

    /// <summary>Leaves out the voxels that are skipped.</summary>
    public static int[] Of(int[] voxels, Func<SeriesReader> newReader, int scans, long seed, VoxelLoop loop)
    {
        // The fraction of a projection on a long random vector is uniform, even among series that are much alike.
        const double Length = 16;
        var direction = new double[scans];
        new SeededRandom(seed, RandomStreams.Order).FillNormal(direction);
        double Key(ReadOnlySpan<double> series)
        {
            double projection = Length * Rows.Dot(series, direction) / Math.Sqrt(Rows.Dot(series, series));
            return projection - Math.Floor(projection);
        }

        double[] keys = loop.Select(voxels, TileSize, newReader, (read, voxel) => Key(read(voxel)));
        return [.. from one in voxels.Zip(keys) where !double.IsNaN(one.Second) orderby one.Second select one.First];
    }
}
