using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Voxels;

/// <summary>
/// Reads one voxel's series after another out of frames that do not change. A series touches a page of memory in every frame, which
/// costs far more than the copying, so voxels that come in order are fetched sixteen at a time. One thread uses it.
/// </summary>
internal sealed class ColumnReader(float[][] frames)
{
    private const int Width = Cache.LineBytes / sizeof(float);

    private readonly float[] block = new float[Width * frames.Length];
    private int first = -Width, next = -1;

    public void Read(int voxel, Span<double> series)
    {
        bool isHeld = (uint)(voxel - first) < Width;
        if (!isHeld && voxel == next && voxel + Width <= frames[0].Length)
        {
            Fetch(voxel);
            isHeld = true;
        }

        next = voxel + 1;
        for (int t = 0, at = voxel - first; t < frames.Length; t++, at += Width)
        {
            series[t] = isHeld ? block[at] : frames[t][voxel];
        }
    }

    private void Fetch(int voxel)
    {
        first = voxel;
        for (int t = 0; t < frames.Length; t++)
        {
            Vector256.Create(frames[t], voxel).CopyTo(block, t * Width);
            Vector256.Create(frames[t], voxel + (Width / 2)).CopyTo(block, (t * Width) + (Width / 2));
        }
    }
}
