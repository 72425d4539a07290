using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PfmSharp.Core.Paths;

/// <summary>A set of columns, one bit each.</summary>
internal sealed class ColumnSet(int capacity)
{
    private const int WordBits = 32;

    /// <summary>Padded to whole vectors.</summary>
    private readonly uint[] words = new uint[(capacity + 255) / 256 * Vector256<uint>.Count];

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(int column) => (words[(uint)column / WordBits] & (1u << column)) != 0;

    /// <summary>The members among the 32 columns of a block, as bits.</summary>
    public uint InBlock(int block) => words[block];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int column, bool isMember)
    {
        ref uint word = ref words[(uint)column / WordBits];
        int change = (isMember ? 1 : 0) - (int)((word >> column) & 1);
        word += (uint)change << column;
        Count += change;
    }

    public void Clear()
    {
        Array.Clear(words);
        Count = 0;
    }

    /// <summary>Becomes a copy of a set of the same capacity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyFrom(ColumnSet other)
    {
        for (int word = 0; word < words.Length; word += Vector256<uint>.Count)
        {
            Vector256.LoadUnsafe(ref other.words[word]).StoreUnsafe(ref words[word]);
        }

        Count = other.Count;
    }

    /// <summary>Writes the members in rising order, and gives the part of the buffer that they fill.</summary>
    public Span<int> List(Span<int> buffer)
    {
        int count = 0;
        for (int word = 0; word < words.Length; word++)
        {
            for (uint bits = words[word]; bits != 0; bits &= bits - 1)
            {
                buffer[count++] = (word * WordBits) + BitOperations.TrailingZeroCount(bits);
            }
        }

        return buffer[..count];
    }
}
