using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>The voxels from which a run's properties are learnt.</summary>
internal static class SeriesSample
{
    private const int TileSize = 50;

    /// <summary>Spread evenly over the voxels that vary, so that empty background changes nothing.</summary>
    public static int[] Choose(float[][] frames, ScanLayout layout, int[] voxels, int size, VoxelLoop loop)
    {
        float[] first = frames[Array.IndexOf(layout.Kept, true)];
        var varies = new bool[voxels.Length];
        loop.Run(voxels.Length, 1 << 12, tile =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                for (int t = 0; t < frames.Length && !varies[i]; t++)
                {
                    varies[i] = layout.Kept[t] && Math.Abs(frames[t][voxels[i]] - first[voxels[i]]) > 0;
                }
            }
        });

        int[] usable = [.. voxels.Where((_, i) => varies[i])];

        // One at random from each stretch, since a fixed stride could fall in step with the grid and miss whole slices or columns.
        var random = new SeededRandom(0);
        int Edge(int stretch) => (int)((long)stretch * usable.Length / size);
        return usable.Length <= size ? usable : [.. Enumerable.Range(0, size).Select(i => usable[Edge(i) + random.Next(Edge(i + 1) - Edge(i))])];
    }

    /// <summary>The series that would be searched, outside a design's nuisance, of those voxels that are not skipped.</summary>
    public static double[][] Load(DetectionProblem problem, Design design, int[] voxels, VoxelLoop loop)
    {
        var loaded = new double[]?[voxels.Length];
        (EchoCombiner Echoes, VoxelSeries Series) NewReader()
        {
            var series = new VoxelSeries(design);
            return (new EchoCombiner(problem.Input, problem.Settings, series), series);
        }

        loop.Run(voxels.Length, TileSize, NewReader, (reader, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                loaded[i] = reader.Echoes.Load(voxels[i]) == SkipReason.None ? [.. reader.Series.Values] : null;
            }
        });
        return [.. loaded.OfType<double[]>()];
    }
}
