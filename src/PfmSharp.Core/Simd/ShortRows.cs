using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PfmSharp.Core.Simd;

/// <summary>
/// Rows of length 1 as 16-bit integers, laid out for taking the products of one more row with all of them. Integer
/// sums are exact, so a product is the same in any order and on any processor. Threads may share it.
/// </summary>
internal sealed class ShortRows
{
    /// <summary>The product of a row with itself, but for rounding.</summary>
    public const int One = Unit * Unit;

    private const int Unit = 1 << 14, Block = 32;

    // [block of rows][pair of values][row in the block].
    private readonly int[] pairs;
    private readonly int pairCount;

    public ShortRows(IReadOnlyList<short[]> rows)
    {
        Count = rows.Count;
        pairCount = Count == 0 ? 0 : rows[0].Length / 2;
        pairs = new int[PaddedCount * pairCount];
        for (int row = 0; row < Count; row++)
        {
            ReadOnlySpan<int> own = MemoryMarshal.Cast<short, int>(rows[row]);
            for (int pair = 0; pair < pairCount; pair++)
            {
                pairs[(((row / Block * pairCount) + pair) * Block) + (row % Block)] = own[pair];
            }
        }
    }

    public int Count { get; }

    /// <summary>The room that <see cref="Products"/> needs.</summary>
    public int PaddedCount => (Count + Block - 1) / Block * Block;

    /// <summary>A row of length 1, padded with zeros to whole vectors.</summary>
    public static short[] Pack(ReadOnlySpan<double> row)
    {
        var packed = new short[(row.Length + 15) / 16 * 16];
        for (int i = 0; i < row.Length; i++)
        {
            packed[i] = (short)Math.Round(row[i] * Unit);
        }

        return packed;
    }

    public static double[] Unpack(short[] row) => Array.ConvertAll(row, value => (double)value / Unit);

    /// <summary>That of two rows, on the scale at which each has length 1.</summary>
    public static double Product(short[] first, short[] second)
    {
        ReadOnlySpan<Vector256<short>> a = MemoryMarshal.Cast<short, Vector256<short>>(first);
        ReadOnlySpan<Vector256<short>> b = MemoryMarshal.Cast<short, Vector256<short>>(second)[..a.Length];
        Vector256<int> sum = default;
        for (int i = 0; i < a.Length; i++)
        {
            sum += PairProducts(a[i], b[i]);
        }

        return (double)Vector256.Sum(sum) / One;
    }

    /// <summary>Adds a row to some sums, at a weight that is a whole number.</summary>
    public static void Add(Span<int> sums, int weight, short[] row)
    {
        Span<Vector256<int>> wide = MemoryMarshal.Cast<int, Vector256<int>>(sums);
        ReadOnlySpan<Vector256<short>> terms = MemoryMarshal.Cast<short, Vector256<short>>(row);
        for (int i = 0; i < terms.Length; i++)
        {
            wide[2 * i] += Vector256.WidenLower(terms[i]) * weight;
            wide[(2 * i) + 1] += Vector256.WidenUpper(terms[i]) * weight;
        }
    }

    /// <summary>
    /// Writes the products of two rows with each of these, and 0 for the padding. Fetching these is most of the work, so a second row
    /// costs little.
    /// </summary>
    public void Products(short[] row, short[] other, Span<int> products, Span<int> otherProducts)
    {
        ReadOnlySpan<int> own = MemoryMarshal.Cast<short, int>(row)[..pairCount];
        ReadOnlySpan<int> others = MemoryMarshal.Cast<short, int>(other)[..pairCount];
        Span<Vector256<int>> sums = MemoryMarshal.Cast<int, Vector256<int>>(products[..PaddedCount]);
        Span<Vector256<int>> otherSums = MemoryMarshal.Cast<int, Vector256<int>>(otherProducts[..PaddedCount]);
        ref Vector256<short> next = ref Unsafe.As<int, Vector256<short>>(ref MemoryMarshal.GetArrayDataReference(pairs));
        for (int at = 0; at < sums.Length; at += 4)
        {
            Vector256<int> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
            for (int pair = 0; pair < own.Length; pair++)
            {
                Vector256<short> first = Vector256.Create(own[pair]).AsInt16(), second = Vector256.Create(others[pair]).AsInt16();
                a += PairProducts(first, next);
                e += PairProducts(second, next);
                b += PairProducts(first, Unsafe.Add(ref next, 1));
                f += PairProducts(second, Unsafe.Add(ref next, 1));
                c += PairProducts(first, Unsafe.Add(ref next, 2));
                g += PairProducts(second, Unsafe.Add(ref next, 2));
                d += PairProducts(first, Unsafe.Add(ref next, 3));
                h += PairProducts(second, Unsafe.Add(ref next, 3));
                next = ref Unsafe.Add(ref next, 4);
            }

            (sums[at], sums[at + 1], sums[at + 2], sums[at + 3]) = (a, b, c, d);
            (otherSums[at], otherSums[at + 1], otherSums[at + 2], otherSums[at + 3]) = (e, f, g, h);
        }
    }

    /// <summary>Each lane gets the sum of the products of its two halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<int> PairProducts(Vector256<short> first, Vector256<short> second)
    {
        if (Avx2.IsSupported)
        {
            return Avx2.MultiplyAddAdjacent(first, second);
        }

        Vector256<int> a = first.AsInt32(), b = second.AsInt32();
        return ((a >> 16) * (b >> 16)) + (((a << 16) >> 16) * ((b << 16) >> 16));
    }
}
