using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Simd;

/// <summary>An <see cref="AlignedArray"/> of any numbers or vectors. Only builds with assertions check an index.</summary>
internal readonly unsafe struct AlignedRow<T>(int length)
    where T : unmanaged
{
    private readonly AlignedArray storage = new(checked((int)((((long)length * sizeof(T)) + 7) / sizeof(double))));

    public AlignedRow(ReadOnlySpan<T> values)
        : this(values.Length) => values.CopyTo(Span);

    public int Length => length;

    public T* Start
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (T*)storage.Start;
    }

    public Span<T> Span => new(Start, length);

    public ref T this[nint index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((nuint)index < (nuint)length, "The index is outside the row.");
            return ref Start[index];
        }
    }

    public void Clear() => storage.Span.Clear();
}
