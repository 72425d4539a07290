using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace PfmSharp.Core.Simd;

internal static class Cache
{
    public const int LineBytes = 64;

    /// <summary>Asks for the lines of a short row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void PrefetchRow<T>(T[] row, int length)
        where T : unmanaged
    {
        // The length is given, since reading the array's own would wait for its first line.
        ref T first = ref MemoryMarshal.GetArrayDataReference(row);
        for (int at = 0; at < length; at += LineBytes / sizeof(T))
        {
            Prefetch(ref Unsafe.Add(ref first, at));
        }
    }

    /// <summary>
    /// Asks for a voxel's series some way ahead. The processor follows a few streams, but not one for each of hundreds of
    /// frames.
    /// </summary>
    public static void PrefetchAhead(float[][] frames, int voxel)
    {
        const int perLine = LineBytes / sizeof(float);
        if (voxel % perLine == 0 && frames.Length > 0 && voxel + (2 * perLine) < frames[0].Length)
        {
            foreach (float[] frame in frames)
            {
                Prefetch(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(frame), voxel + (2 * perLine)));
            }
        }
    }

    /// <summary>Asks for a value's line to be brought near, where the processor can be asked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ref T value)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(Unsafe.AsPointer(ref value));
        }
    }
}
