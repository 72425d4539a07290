using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Simd;

/// <summary>Zeroed values that never move, so that kernels may hold pointers to them. Only builds with assertions check an index.</summary>
internal readonly unsafe struct PinnedArray<T>
    where T : unmanaged
{
    private readonly T[] storage;

    public PinnedArray(int length)
    {
        // The margins keep other threads' arrays out of its cache lines.
        int margin = Cache.LineBytes / sizeof(T);
        storage = GC.AllocateArray<T>(checked(length + (2 * margin) + 2), pinned: true);
        Length = length;
        fixed (T* first = storage)
        {
            Start = first + margin + 1;
        }
    }

    public int Length { get; }

    public T* Start { get; }

    public Span<T> Span => new(Start, Length);

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)index < Length, "The index is outside the array.");
            return ref Start[index];
        }
    }

    /// <summary>A longer array that starts with these values.</summary>
    public PinnedArray<T> Resized(int length)
    {
        var resized = new PinnedArray<T>(length);
        Span.CopyTo(resized.Span);
        return resized;
    }
}
