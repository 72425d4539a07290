namespace PfmSharp.Core.Voxels;

/// <summary>Reads the values of a frame from a voxel on. Threads may call it at once.</summary>
internal delegate void FramePartReader(int frame, int firstVoxel, Span<float> values);

/// <summary>
/// Every voxel of a run, for a method that needs those outside its mask only a frame at a time. The frames are held in memory, or
/// are read from elsewhere whenever they are wanted.
/// </summary>
internal sealed class WholeFrames
{
    private readonly float[][]? held;
    private readonly FramePartReader? read;

    public WholeFrames(float[][] frames)
    {
        held = frames;
        Length = frames.Length;
        VoxelCount = frames.Length > 0 ? frames[0].Length : 0;
    }

    public WholeFrames(int length, int voxelCount, FramePartReader read)
    {
        Length = length;
        VoxelCount = voxelCount;
        this.read = read;
    }

    public int Length { get; }

    public int VoxelCount { get; }

    public static implicit operator WholeFrames(float[][] frames) => new(frames);

    /// <summary>One thread's buffer for so many values of <see cref="Part"/>; empty if none is needed.</summary>
    public float[] NewBuffer(int count) => held is null ? new float[count] : [];

    /// <summary>Valid until the buffer is used again.</summary>
    public ReadOnlySpan<float> Part(int frame, int firstVoxel, int count, Span<float> buffer)
    {
        if (held is not null)
        {
            return held[frame].AsSpan(firstVoxel, count);
        }

        read!(frame, firstVoxel, buffer[..count]);
        return buffer[..count];
    }

    /// <inheritdoc cref="Part"/>
    public ReadOnlySpan<float> Frame(int frame, Span<float> buffer) => Part(frame, 0, VoxelCount, buffer);

    public void CopyTo(int frame, Span<float> target)
    {
        if (held is null)
        {
            read!(frame, 0, target[..VoxelCount]);
        }
        else
        {
            held[frame].CopyTo(target);
        }
    }

    /// <summary>A copy that is the caller's to change.</summary>
    public float[][] ToArrays()
    {
        float[][] frames = SeriesSet.Blank(VoxelCount, Length).Frames;
        for (int t = 0; t < Length; t++)
        {
            CopyTo(t, frames[t]);
        }

        return frames;
    }

    public WholeFrames Slice(int start, int length) => held is null
        ? new WholeFrames(length, VoxelCount, (frame, voxel, values) => read!(start + frame, voxel, values))
        : new WholeFrames(held[start..(start + length)]);

    /// <summary>
    /// The series of some voxels, which must not be changed. They are copied only if the frames are not in memory.
    /// </summary>
    public SeriesSet Take(int[] voxels, VoxelLoop loop)
    {
        if (held is not null)
        {
            return new SeriesSet(held, voxels);
        }

        var series = SeriesSet.Blank(voxels.Length, Length);
        int first = voxels.Min(), count = voxels.Max() + 1 - first;
        (loop with { Progress = null }).Run(Length, 1, () => NewBuffer(count), (buffer, tile) =>
        {
            ReadOnlySpan<float> part = Part(tile.Start, first, count, buffer);
            float[] taken = series.Frames[tile.Start];
            for (int i = 0; i < voxels.Length; i++)
            {
                taken[i] = part[voxels[i] - first];
            }
        });
        return series;
    }
}
