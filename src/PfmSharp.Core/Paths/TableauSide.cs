using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>What a <see cref="ProductForm"/> keeps along its columns, which are indexed by row, or along its rows.</summary>
internal sealed unsafe class TableauSide(int capacity, double basisSign)
{
    /// <summary>
    /// The <see cref="Ranks"/> of an index outside the factored basis (all bits set), and of one that a later pivot has erased.
    /// </summary>
    public const int Outside = -1, Erased = -2;

    /// <summary>The indices that the factored basis holds: T along a column, and S along a row.</summary>
    public readonly Submatrix Basis = new(capacity);

    /// <summary>For each index, its rank in <see cref="Basis"/>.</summary>
    public readonly PinnedArray<int> Ranks = new(capacity);

    /// <summary>By rank, what turns a solution with the factor into the tableau's entry: ±1, or 0 if that is erased.</summary>
    public readonly AlignedArray BasisSigns = new(capacity);

    /// <summary>1 where a product with G gives the tableau's entry, and 0 at the basis and at erased indices.</summary>
    public readonly AlignedArray Unpivoted = new(Padded(capacity));

    /// <summary>The terms' vectors, end to end.</summary>
    public AlignedArray Store = new(BlockSize * BlockSize);

    /// <summary>For each block of the store, the <see cref="Magnitude"/> of its vector's largest entry before it, and after it.</summary>
    public PinnedArray<int> Tails = new(2 * BlockSize);

    /// <summary>1 along a column and −1 along a row.</summary>
    public double BasisSign => basisSign;

    /// <summary>Takes a new basis, and forgets all erasures.</summary>
    public void Reset(GramColumns gram, ColumnSet basis)
    {
        Basis.Select(gram, basis);
        Unsafe.InitBlock(Ranks.Start, byte.MaxValue, (uint)Ranks.Length * sizeof(int));
        Unpivoted.Fill(1);
        for (int rank = 0; rank < Basis.Count; rank++)
        {
            int index = Basis.Labels[rank];
            (Ranks[index], Unpivoted[index], BasisSigns[rank]) = (rank, 0, basisSign);
        }
    }

    /// <summary>Erases an index from B₀.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Erase(int index)
    {
        if (Ranks[index] >= 0)
        {
            BasisSigns[Ranks[index]] = 0;
        }

        (Ranks[index], Unpivoted[index]) = (Erased, 0);
    }

    public void Grow(int length)
    {
        Store = Store.Resized(length);
        Tails = Tails.Resized(2 * (length >> BlockShift));
    }
}
