using System.Runtime.Intrinsics;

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
    public static VectorWidth Widest =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : VectorWidth.Bits128;
}
