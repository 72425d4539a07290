using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Paths.BlockVector;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Where a column of G is stored, and its rows from <paramref name="Start"/> up to <paramref name="End"/> that may not be 0.
/// </summary>
/// <param name="Origin">Where its row 0 would lie in the store.</param>
internal readonly record struct StoredColumn(int Origin, int Start, int End)
{
    public int FirstBlock => Start >> BlockShift;

    public int LastBlock => (End - 1) >> BlockShift;
}

/// <summary>The columns of G that a path has asked for, aligned and padded with zeros to whole blocks. Each thread needs its own.</summary>
internal sealed unsafe class GramColumns(int capacity)
{
    /// <summary>Toeplitz columns share one copy for each place in a cache line, which is few enough to stay in the first cache.</summary>
    private const int Alignments = Cache.LineBytes / sizeof(double);

    private readonly PinnedArray<StoredColumn> columns = new(capacity);
    private readonly int[] sharedStarts = new int[Alignments];
    private AlignedArray store = new(BlockSize * BlockSize);
    private IGram? gram;
    private int used;

    public GramColumns(IGram gram)
        : this(gram.Size) => Reset(gram);

    public int Size { get; private set; }

    public IGram Matrix => gram!;

    /// <summary>Rises at each <see cref="Reset"/>.</summary>
    public int Version { get; private set; }

    /// <summary>Valid until a column is first asked for.</summary>
    public double* Store => store.Start;

    public StoredColumn this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => columns[column].End > 0 ? columns[column] : Load(column);
    }

    /// <summary>Forgets all columns. The matrix must not change until the next call.</summary>
    public void Reset(IGram matrix)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(matrix.Size, capacity);
        (gram, Size, used) = (matrix, matrix.Size, 0);
        Version++;
        columns.Span.Clear();
        Array.Clear(sharedStarts);
    }

    public double Diagonal(int column)
    {
        int origin = this[column].Origin;
        return store[origin + column];
    }

    private StoredColumn Load(int column)
    {
        ReadOnlySpan<double> entries = gram!.Column(column, out int firstRow);
        int start;
        if (gram.IsToeplitz(column))
        {
            ref int shared = ref sharedStarts[firstRow % Alignments];
            if (shared == 0)
            {
                shared = Append(entries, BlockSize + (firstRow % Alignments), BlockSize);
            }

            start = shared;
        }
        else
        {
            start = Append(entries, firstRow % BlockSize, 0);
        }

        return columns[column] = new StoredColumn(start - firstRow, firstRow, firstRow + entries.Length);
    }

    /// <summary>Stores the entries between zeros, and gives the place of the first.</summary>
    private int Append(ReadOnlySpan<double> entries, int zerosBefore, int zerosAfter)
    {
        int length = Padded(zerosBefore + entries.Length + zerosAfter);
        if (length > store.Length - used)
        {
            store = store.Resized(checked(2 * (used + length)));
        }

        Span<double> target = store.Span.Slice(used, length);
        target.Clear();
        entries.CopyTo(target[zerosBefore..]);
        used += length;
        return used - length + zerosBefore;
    }
}
