using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Scratch vectors that start on a cache line: a 512-bit load across two lines costs double.</summary>
internal sealed class LaneBuffer<T>(int length)
    where T : unmanaged, ILanes<T>
{
    private readonly AlignedArray storage = new(checked(length * T.Count));

    public Span<T> Span => MemoryMarshal.Cast<double, T>(storage.Span);
}
