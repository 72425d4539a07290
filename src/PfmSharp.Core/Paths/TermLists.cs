using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>One pivot's outer product in a <see cref="ProductForm"/>.</summary>
/// <param name="Scale">1 / pivot.</param>
/// <param name="Origin">Where entry 0 of its vectors would lie in their stores.</param>
internal readonly record struct Term(double Scale, nint Origin);

/// <summary>A term that matters to a sum.</summary>
internal struct WeightedTerm
{
    /// <summary>The entry that was erased, and the weight that it gave.</summary>
    public double Entry, Weight;
    public nint Origin;

    /// <summary>The <see cref="Magnitude"/> that an entry must pass to matter.</summary>
    public int Threshold;
}

/// <summary>
/// For each block, the terms that cover it, oldest first. The lists grow while the first few series pass, and are then reused.
/// </summary>
internal sealed unsafe class TermLists(int blocks)
{
    private const int FirstCapacity = 32;

    private readonly PinnedArray<int> counts = new(blocks);
    private PinnedArray<Term> terms = new(blocks * FirstCapacity);
    private PinnedArray<WeightedTerm> picks = new(FirstCapacity);
    private PinnedArray<nint> pointers = new(3 * FirstCapacity);

    public void Clear() => counts.Span.Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Term term, int firstBlock, int lastBlock)
    {
        for (int block = firstBlock; block <= lastBlock; block++)
        {
            if (counts[block] == picks.Length)
            {
                Grow();
            }

            terms[(block * picks.Length) + counts[block]++] = term;
        }
    }

    /// <summary>Gives a sum the terms that cover a block, and its scratch space.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Supply(int block, ref TermSum sum)
    {
        sum.TermCount = counts[block];
        sum.Terms = terms.Start + (block * picks.Length);
        sum.Picks = picks.Start;
        sum.Lists = pointers.Start;
    }

    private void Grow()
    {
        int capacity = 2 * picks.Length;
        var longer = new PinnedArray<Term>(checked(blocks * capacity));
        for (int block = 0; block < blocks; block++)
        {
            terms.Span.Slice(block * picks.Length, counts[block]).CopyTo(longer.Span[(block * capacity)..]);
        }

        (terms, picks, pointers) = (longer, new(capacity), new(3 * capacity));
    }
}
