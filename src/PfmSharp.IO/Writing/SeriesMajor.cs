using System.Runtime.CompilerServices;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Writing;

/// <summary>Turns frames into series, for formats in which time runs fastest, without holding the whole output.</summary>
internal static class SeriesMajor
{
    /// <summary>Each slab costs one pass over all frames, so slabs are large, and grow with the output to keep the passes few.</summary>
    private const int SlabValues = 16 << 20;

    private const int MostPasses = 8;

    /// <summary>Frames gathered together, so that each cache line of the slab is written once.</summary>
    private const int FramesPerGroup = 16;

    /// <summary>Gives <paramref name="consume"/> all series of the space in order, many at a time.</summary>
    public static void Produce(OutputData data, Workers workers, Action<ReadOnlySpan<float>> consume)
    {
        var (count, frames, voxels) = (data.Space.Count, data.Content.FrameCount, data.Voxels);
        int chosen = voxels?.Length ?? count;
        int perSlab = Math.Clamp(Math.Max(SlabValues / frames, (count / MostPasses) + 1), 1, Math.Min(count, Limits.VoxelsPerFrame / frames));
        var slab = new float[perSlab * frames];
        int groupSize = Math.Min(FramesPerGroup, frames);
        var spare = new Stack<float[][]>();
        for (int first = 0; first < count; first += perSlab)
        {
            int length = Math.Min(perSlab, count - first);
            var (from, to) = (Piece.ChosenBefore(voxels, first), Piece.ChosenBefore(voxels, first + length));
            Array.Clear(slab, 0, voxels is null || first == 0 ? 0 : slab.Length);
            workers.Run(from == to ? 0 : ((frames - 1) / groupSize) + 1, (long)chosen * frames * sizeof(float), _ => group =>
            {
                float[][] buffers = Borrow(spare, groupSize, chosen);
                int start = group * groupSize;
                int size = Math.Min(groupSize, frames - start);
                for (int t = 0; t < size; t++)
                {
                    data.FillChosen(start + t, buffers[t]);
                }

                Transpose(buffers.AsSpan(0, size), voxels, from, to, first, slab.AsSpan(start), frames);
                lock (spare)
                {
                    spare.Push(buffers);
                }
            });
            consume(slab.AsSpan(0, length * frames));
        }
    }

    private static float[][] Borrow(Stack<float[][]> spare, int frames, int length)
    {
        lock (spare)
        {
            return spare.Count > 0 ? spare.Pop() : Array.ConvertAll(new int[frames], _ => new float[length]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(ReadOnlySpan<float[]> group, int[]? voxels, int from, int to, int first, Span<float> slab, int frames)
    {
        for (int slot = from; slot < to; slot++)
        {
            var series = slab.Slice(((voxels?[slot] ?? slot) - first) * frames, group.Length);
            for (int t = 0; t < series.Length; t++)
            {
                series[t] = group[t][slot];
            }
        }
    }
}
