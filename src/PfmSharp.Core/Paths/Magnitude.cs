using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The leading bits of a double but for its sign. They are close to a logarithm, so adding them compares products cheaply.
/// </summary>
internal static class Magnitude
{
    /// <summary>Below that of any product.</summary>
    public const int None = int.MinValue / 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(double value) => (int)((BitConverter.DoubleToUInt64Bits(value) << 1) >> 48);
}
