using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>Zeroed vectors of four lanes, none of which crosses a cache line. Only builds with assertions check an index.</summary>
internal readonly unsafe struct LaneRow(int length)
{
    private readonly AlignedArray storage = new(length * Lanes.Count);

    public int Length => length;

    public Lanes* Start
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (Lanes*)storage.Start;
    }

    public Span<Lanes> Span => new(Start, length);

    public ref Lanes this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)index < length, "The index is outside the row.");
            return ref Start[index];
        }
    }

    public static LaneRow Of(ReadOnlySpan<Lanes> values)
    {
        var row = new LaneRow(values.Length);
        values.CopyTo(row.Span);
        return row;
    }
}
