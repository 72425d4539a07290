using System.Runtime.CompilerServices;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Voxels;

/// <summary>Some of the series in a frame-major run, to be taken a lane's worth at a time: series i is Frames[t][Columns[i]].</summary>
internal sealed record SeriesSet(float[][] Frames, int[] Columns)
{
    /// <summary>The series in a tile of the voxel loop: a multiple of every vector width, so that no batch but the last is part empty.</summary>
    public const int TileSize = 256;

    public int Count => Columns.Length;

    public int Length => Frames.Length;

    public SeriesSet Subset(int[] indices) => new(Frames, Array.ConvertAll(indices, index => Columns[index]));

    /// <summary>Where each batch of a tile starts, and how many lanes it fills.</summary>
    public static IEnumerable<(int First, int Lanes)> Batches<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        for (int first = tile.Start, end = tile.Start + tile.Count; first < end; first += T.Count)
        {
            yield return (first, Math.Min(T.Count, end - first));
        }
    }

    /// <summary>A value for each series from <paramref name="first"/> on. Spare lanes repeat the last.</summary>
    public static T PerLane<T>(int first, int lanes, Func<int, double> value)
        where T : unmanaged, ILanes<T>
    {
        Span<double> values = stackalloc double[T.Count];
        for (int lane = 0; lane < T.Count; lane++)
        {
            values[lane] = value(first + Math.Min(lane, lanes - 1));
        }

        return T.Load(in values[0]);
    }

    /// <summary>Loads the series from <paramref name="first"/> on. Spare lanes repeat the last.</summary>
    public void Gather<T>(int first, Span<T> batch)
        where T : unmanaged, ILanes<T>
    {
        Span<int> columns = stackalloc int[T.Count];
        for (int lane = 0; lane < columns.Length; lane++)
        {
            columns[lane] = Columns[Math.Min(first + lane, Count - 1)];
        }

        float[][] frames = Frames;
        bool adjacent = AreAdjacent(columns);
        Span<double> samples = batch.Scalars();
        for (int t = 0, column = columns[0]; t < frames.Length; t++)
        {
            float[] frame = frames[t];
            Prefetch(frame, column);
            if (adjacent)
            {
                batch[t] = T.Widen(in Run(frame, column, T.Count));
                continue;
            }

            for (int lane = 0; lane < T.Count; lane++)
            {
                samples[(t * T.Count) + lane] = frame[columns[lane]];
            }
        }
    }

    public void Scatter<T>(int first, int lanes, Span<T> batch)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> columns = Columns.AsSpan(first, lanes);
        float[][] frames = Frames;
        bool adjacent = lanes == T.Count && AreAdjacent(columns);
        Span<double> samples = batch.Scalars();
        for (int t = 0, column = columns[0]; t < frames.Length; t++)
        {
            float[] frame = frames[t];
            Prefetch(frame, column);
            if (adjacent)
            {
                T.Narrow(ref Run(frame, column, T.Count), batch[t]);
                continue;
            }

            for (int lane = 0; lane < columns.Length; lane++)
            {
                frame[columns[lane]] = (float)samples[(t * T.Count) + lane];
            }
        }
    }

    public void Copy(int index, Span<double> series)
    {
        for (int t = 0, column = Columns[index]; t < Frames.Length; t++)
        {
            series[t] = Frames[t][column];
        }
    }

    /// <summary>Replaces every series by what a kernel, given the batch and scratch space, makes of it.</summary>
    public void Transform<T>(VoxelLoop loop, int scratchLength, Action<Span<T>, Span<T>> kernel)
        where T : unmanaged, ILanes<T> =>
        loop.Run(Count, TileSize, () => new LaneBuffer<T>(Length + scratchLength), (buffer, tile) =>
        {
            foreach ((int first, int lanes) in Batches<T>(tile))
            {
                Span<T> batch = buffer.Span[..Length];
                Gather(first, batch);
                kernel(batch, buffer.Span[Length..]);
                Scatter(first, lanes, batch);
            }
        });

    /// <summary>Series to be filled, each in a column of its own. Their memory is left for the threads that fill it to touch first.</summary>
    public static SeriesSet Blank(int count, int length)
    {
        var frames = new float[length][];
        for (int t = 0; t < length; t++)
        {
            frames[t] = GC.AllocateUninitializedArray<float>(count);
        }

        return new SeriesSet(frames, [.. Enumerable.Range(0, count)]);
    }

    private static bool AreAdjacent(ReadOnlySpan<int> columns)
    {
        bool adjacent = true;
        for (int lane = 1; lane < columns.Length; lane++)
        {
            adjacent &= columns[lane] == columns[0] + lane;
        }

        return adjacent;
    }

    /// <summary>The first of some values. It is reached from the last, which has their bounds checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref float Run(float[] frame, int column, int count) => ref Unsafe.Subtract(ref frame[column + count - 1], count - 1);

    // The processor follows a few streams by itself, but not one for each of hundreds of frames.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(float[] frame, int column)
    {
        const int Ahead = 24;
        if ((uint)(column + Ahead) < (uint)frame.Length)
        {
            Cache.Prefetch(ref frame[column + Ahead]);
        }
    }
}
