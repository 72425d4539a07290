using System.Numerics;
using System.Runtime.InteropServices;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>Some signatures, laid out to be correlated with those of all voxels. Threads share it.</summary>
internal sealed class Patterns
{
    /// <summary>The patterns whose sums are kept in registers together.</summary>
    private const int Block = 8;

    private readonly float[] table;
    private readonly int length;

    public Patterns(IReadOnlyList<double[]> signatures, int length)
    {
        (Count, this.length) = (signatures.Count, length);
        table = new float[Tile.CountFor(Count, Block) * Block * length];
        for (int k = 0; k < Count; k++)
        {
            for (int t = 0; t < length; t++)
            {
                table[(((k / Block * length) + t) * Block) + (k % Block)] = (float)signatures[k][t];
            }
        }
    }

    public int Count { get; }

    /// <summary>The scratch space that <see cref="Correlate"/> needs.</summary>
    public float[] NewScratch() => new float[length * SeriesSet.TileSize];

    /// <summary>Writes [voxel of the tile][pattern]. Each voxel has a lane of its own, so the sums are the same at every vector width.</summary>
    public void Correlate(SeriesSet voxels, Tile tile, float[] scratch, Span<float> correlations)
    {
        int lanes = Vector<float>.Count;
        Gather(voxels, tile, scratch);
        Span<Vector<float>> sums = stackalloc Vector<float>[Block];
        for (int first = 0; first < tile.Count; first += lanes)
        {
            ReadOnlySpan<Vector<float>> batch = MemoryMarshal.Cast<float, Vector<float>>(scratch.AsSpan(first * length, lanes * length));
            for (int block = 0; block < Count; block += Block)
            {
                Multiply(batch, table.AsSpan(block * length, Block * length), sums);
                ReadOnlySpan<float> values = MemoryMarshal.Cast<Vector<float>, float>(sums);
                for (int lane = 0; lane < Math.Min(lanes, tile.Count - first); lane++)
                {
                    Span<float> own = correlations.Slice(((first + lane) * Count) + block, Math.Min(Block, Count - block));
                    for (int k = 0; k < own.Length; k++)
                    {
                        own[k] = values[(k * lanes) + lane];
                    }
                }
            }
        }
    }

    private static void Multiply(ReadOnlySpan<Vector<float>> batch, ReadOnlySpan<float> weights, Span<Vector<float>> sums)
    {
        Vector<float> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        for (int t = 0; t < batch.Length; t++)
        {
            Vector<float> values = batch[t];
            ReadOnlySpan<float> row = weights.Slice(t * Block, Block);
            (a, b, c, d) = (a + (values * row[0]), b + (values * row[1]), c + (values * row[2]), d + (values * row[3]));
            (e, f, g, h) = (e + (values * row[4]), f + (values * row[5]), g + (values * row[6]), h + (values * row[7]));
        }

        (sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]) = (a, b, c, d, e, f, g, h);
    }

    // As [batch][scan][lane].
    private void Gather(SeriesSet voxels, Tile tile, Span<float> scratch)
    {
        int lanes = Vector<float>.Count;
        ReadOnlySpan<int> columns = voxels.Columns.AsSpan(tile.Start, tile.Count);
        for (int t = 0; t < length; t++)
        {
            float[] frame = voxels.Frames[t];
            for (int first = 0; first < columns.Length; first += lanes)
            {
                Span<float> target = scratch.Slice((first * length) + (t * lanes), lanes);
                if (first + lanes <= columns.Length && columns[first + lanes - 1] == columns[first] + lanes - 1)
                {
                    new Vector<float>(frame, columns[first]).CopyTo(target);
                    continue;
                }

                for (int lane = 0; lane < Math.Min(lanes, columns.Length - first); lane++)
                {
                    target[lane] = frame[columns[first + lane]];
                }
            }
        }
    }
}
