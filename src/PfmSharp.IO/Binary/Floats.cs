using System.Runtime.InteropServices;

namespace PfmSharp.IO.Binary;

internal static class Floats
{
    public static bool AllFinite(ReadOnlySpan<float> values)
    {
        // As integers, the floats whose exponent is all ones are two ranges, which the library searches with vectors.
        var bits = MemoryMarshal.Cast<float, uint>(values);
        return !bits.ContainsAnyInRange(0x7F80_0000u, 0x7FFF_FFFFu) && !bits.ContainsAnyInRange(0xFF80_0000u, uint.MaxValue);
    }
}
