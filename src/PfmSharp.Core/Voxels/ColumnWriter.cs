using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Voxels;

/// <summary>
/// The reverse of <see cref="ColumnReader"/>: it gathers the series of up to sixteen consecutive voxels, and writes them to the frames
/// together. One thread uses it, and must call <see cref="Flush"/> before the frames are read.
/// </summary>
internal sealed class ColumnWriter(float[][] frames)
{
    private const int Width = Cache.LineBytes / sizeof(float);

    private readonly float[] block = new float[Width * frames.Length];
    private int first, count;

    public void Write(int voxel, ReadOnlySpan<double> series)
    {
        if (count == Width || voxel != first + count)
        {
            Flush();
            first = voxel;
        }

        for (int t = 0, at = count; t < frames.Length; t++, at += Width)
        {
            block[at] = (float)series[t];
        }

        count++;
    }

    public void Flush()
    {
        for (int t = 0; count > 0 && t < frames.Length; t++)
        {
            block.AsSpan(t * Width, count).CopyTo(frames[t].AsSpan(first));
        }

        first += count;
        count = 0;
    }
}
