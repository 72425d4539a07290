using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The terms of a <see cref="ProductForm"/> that cover one block, oldest first, laid out so that a vector loop can pick those that matter.
/// It grows while the first few series pass, and is then reused.
/// </summary>
internal sealed unsafe class BlockTerms
{
    /// <summary>The terms that one word of picks covers. The capacity is a multiple of it.</summary>
    public const int WordBits = 64;

    private const int FirstReach = 4;

    private readonly int home;
    private AlignedArray origins, scales, tails;
    private double* tailsOfBlockZero;
    private int reach;

    public BlockTerms(int home)
    {
        First = Last = this.home = home;
        Reallocate(WordBits, FirstReach);
    }

    /// <summary>For each term, where its entry 0 would lie in the store.</summary>
    public long* Origins => (long*)origins.Start;

    /// <summary>For each term, 1 / pivot.</summary>
    public double* Scales => scales.Start;

    public int Count { get; private set; }

    public int Capacity => origins.Length;

    /// <summary>The first block that any of the terms covers.</summary>
    public int First { get; private set; }

    public int Last { get; private set; }

    public void Clear()
    {
        new Span<double>(Tails(First), (Last - First + 1) * Capacity).Clear();
        (Count, First, Last) = (0, home, home);
    }

    /// <summary>For each term, its largest absolute entry in the block or further from home; 0 if it ends before the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Tails(int block) => tailsOfBlockZero + ((nint)block * Capacity);

    /// <summary>Adds a term, given the running maxima of its blocks' peaks from its first block on, and from its last block back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long origin, double scale, double* fromFirst, double* fromLast, int first, int last)
    {
        if (Count == Capacity || home - first > reach || last - home > reach)
        {
            Reallocate(Count == Capacity ? 2 * Capacity : Capacity, Math.Max(reach, 2 + Math.Max(home - first, last - home)));
        }

        Debug.Assert(first <= home && home <= last, "The term does not cover the home block.");
        for (int block = first; block < home; block++)
        {
            Tails(block)[Count] = fromFirst[block];
        }

        for (int block = home; block <= last; block++)
        {
            Tails(block)[Count] = fromLast[block];
        }

        (First, Last) = (Math.Min(First, first), Math.Max(Last, last));
        Scales[Count] = scale;
        Origins[Count++] = origin;
    }

    private void Reallocate(int capacity, int newReach)
    {
        var newTails = new AlignedArray(checked(((2 * newReach) + 1) * capacity));
        for (int block = First; block <= Last; block++)
        {
            new Span<double>(Tails(block), Count).CopyTo(newTails.Span[((block - home + newReach) * capacity)..]);
        }

        (tails, reach, scales, origins) = (newTails, newReach, scales.Resized(capacity), origins.Resized(capacity));
        tailsOfBlockZero = tails.Start + ((nint)(reach - home) * capacity);
    }
}
