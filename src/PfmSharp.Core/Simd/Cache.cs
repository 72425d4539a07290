using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace PfmSharp.Core.Simd;

internal static class Cache
{
    public const int LineBytes = 64;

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
