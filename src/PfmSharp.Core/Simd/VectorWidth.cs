using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PfmSharp.Core.Simd;

/// <summary>Which <see cref="ILanes{TSelf}"/> a kernel runs on. Results do not depend on it.</summary>
internal enum VectorWidth
{
    Bits128,
    Bits256,
    Bits512,
}

internal static class VectorWidths
{
    /// <summary>
    /// A constant to the compiler. On the Xeons that lower their clock for 512-bit work, as in many clusters, the runtime calls those vectors
    /// unaccelerated; but our loops are long enough to gain from them.
    /// </summary>
    public static VectorWidth Widest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Avx512F.IsSupported ? VectorWidth.Bits512 : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256 : VectorWidth.Bits128;
    }
}
