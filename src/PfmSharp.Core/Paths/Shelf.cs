using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The terms of a <see cref="ProductForm"/> that cover one block, oldest first, laid out so that a vector loop can pick those that matter.
/// It grows while the first few series pass, and is then reused.
/// </summary>
internal sealed unsafe class Shelf(int home)
{
    private const int FirstCapacity = PathKernels.PickBits;
    private const int FirstReach = 4;

    private AlignedArray tails = new(((2 * FirstReach) + 1) * FirstCapacity);
    private int reach = FirstReach;

    /// <summary>For each term, where its entry 0 would lie in the store.</summary>
    public nint[] Origins { get; private set; } = GC.AllocateArray<nint>(FirstCapacity, pinned: true);

    /// <summary>For each term, 1 / pivot.</summary>
    public AlignedArray Scales { get; private set; } = new(FirstCapacity);

    public int Count { get; private set; }

    /// <summary>The first block that any of the terms covers.</summary>
    public int First { get; private set; }

    public int Last { get; private set; }

    public void Clear() => (Count, First, Last) = (0, home, home);

    /// <summary>For each term, its largest absolute entry in the block or further from this shelf; 0 if it ends before the block.</summary>
    public double* Tails(int block) => tails.Start + ((nint)(block - home + reach) * Origins.Length);

    /// <summary>Adds a term whose blocks, first to last, have the given peaks.</summary>
    public void Add(nint origin, double scale, double* peaks, int first, int last)
    {
        if (first < First || last > Last || Count == Origins.Length)
        {
            MakeRoom(first, last);
        }

        nint stride = Origins.Length;
        double* own = Tails(home) + Count;
        double left = 0, right = 0;
        for (int block = First; block < home; block++)
        {
            own[(block - home) * stride] = left = block < first ? 0 : double.MaxNative(left, peaks[block]);
        }

        for (int block = Last; block > home; block--)
        {
            own[(block - home) * stride] = right = block > last ? 0 : double.MaxNative(right, peaks[block]);
        }

        *own = 1;
        Scales[Count] = scale;
        Origins[Count++] = origin;
    }

    private void MakeRoom(int first, int last)
    {
        int needed = Math.Max(home - first, last - home);
        if (needed > reach || Count == Origins.Length)
        {
            Reallocate(Count == Origins.Length ? 2 * Count : Origins.Length, needed > reach ? 2 * needed : reach);
        }

        while (First > first)
        {
            new Span<double>(Tails(--First), Count).Clear();
        }

        while (Last < last)
        {
            new Span<double>(Tails(++Last), Count).Clear();
        }
    }

    private void Reallocate(int capacity, int newReach)
    {
        var newTails = new AlignedArray(checked(((2 * newReach) + 1) * capacity));
        for (int block = First; block <= Last; block++)
        {
            new Span<double>(Tails(block), Count).CopyTo(newTails.Span[((block - home + newReach) * capacity)..]);
        }

        var scales = new AlignedArray(capacity);
        nint[] origins = GC.AllocateArray<nint>(capacity, pinned: true);
        Scales.Span.CopyTo(scales.Span);
        Origins.CopyTo(origins, 0);
        (tails, reach, Scales, Origins) = (newTails, newReach, scales, origins);
    }
}
