using System.Runtime.Intrinsics;

namespace PfmSharp.Core.Simd;

/// <summary>
/// Zeroed doubles that start on a cache line and never move, so that kernels may hold pointers to them. The collector frees them.
/// </summary>
internal readonly unsafe struct AlignedArray
{
    private const int LineBytes = 64;

    private readonly double[] storage;

    public AlignedArray(int length)
    {
        storage = GC.AllocateArray<double>(checked(length + (2 * LineBytes / sizeof(double))), pinned: true);
        Length = length;
        fixed (double* first = storage)
        {
            Start = (double*)(((nuint)first + LineBytes - 1) & ~(nuint)(LineBytes - 1));
        }
    }

    public int Length { get; }

    public double* Start { get; }

    public Span<double> Span => new(Start, Length);

    public ref double this[int index]
    {
        get
        {
            System.Diagnostics.Debug.Assert((uint)index < Length, "The index is outside the array.");
            return ref Start[index];
        }
    }

    /// <summary>A plain loop: the library's own is compiled anew at each start, which a short run notices.</summary>
    public void Fill(double value)
    {
        double* entry = Start, end = Start + Length;
        for (var group = Vector256.Create(value); entry + Vector256<double>.Count <= end; entry += Vector256<double>.Count)
        {
            group.Store(entry);
        }

        for (; entry < end; entry++)
        {
            *entry = value;
        }
    }

    /// <summary>A longer array that starts with these values.</summary>
    public AlignedArray Resized(int length)
    {
        var resized = new AlignedArray(length);
        Span.CopyTo(resized.Span);
        return resized;
    }
}
