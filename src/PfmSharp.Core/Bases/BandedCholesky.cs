using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Bases;

/// <summary>
/// The factor L of a positive semi-definite matrix whose rows each start at a known column: a band, perhaps with a
/// dense border below it. It grows a row at a time and keeps its memory. Once it is built, threads may solve with it.
/// </summary>
internal sealed class BandedCholesky
{
    /// <summary>A pivot below this share of its diagonal is rounding.</summary>
    private const double LeastPivotShare = 1e-13;

    // L[i, j] is entries[origins[i] + j] from column firsts[i] on. The diagonal is held as its reciprocal.
    private double[] entries = new double[256], inverse = [];
    private int[] firsts = new int[16], origins = new int[16], below = [];
    private int used;

    public int Size { get; private set; }

    /// <param name="size">The number of unknowns.</param>
    /// <param name="firstColumn">Where a row's entries start.</param>
    /// <param name="entry">Of the lower triangle, by row and column.</param>
    public static BandedCholesky Of(int size, Func<int, int> firstColumn, Func<int, int, double> entry)
    {
        var factor = new BandedCholesky();
        for (int i = 0; i < size; i++)
        {
            int first = firstColumn(i);
            Span<double> row = factor.NextRow(first);
            for (int j = first; j <= i; j++)
            {
                row[j - first] = entry(i, j);
            }

            factor.Eliminate(LeastPivotShare * row[^1]);
        }

        return factor;
    }

    public void Clear() => Size = used = 0;

    /// <summary>Gives the next row, from a column to the diagonal, to be filled before <see cref="Eliminate"/>.</summary>
    public Span<double> NextRow(int first)
    {
        int length = Size - first + 1;
        if (Size == firsts.Length)
        {
            Array.Resize(ref firsts, 2 * Size);
            Array.Resize(ref origins, 2 * Size);
        }

        if (used + length > entries.Length)
        {
            Array.Resize(ref entries, 2 * (used + length));
        }

        firsts[Size] = first;
        origins[Size++] = used - first;
        used += length;
        return entries.AsSpan(used - length, length);
    }

    /// <summary>Factors the last row. If its pivot is no more than the given one, its unknown is held at 0.</summary>
    public void Eliminate(double leastPivot)
    {
        int i = Size - 1, origin = origins[i];
        for (int j = firsts[i]; j < i; j++)
        {
            double known = Product(origin, origins[j], Math.Max(firsts[i], firsts[j]), j);
            entries[origin + j] = (entries[origin + j] - known) * entries[origins[j] + j];
        }

        double pivot = entries[origin + i] - Product(origin, origin, firsts[i], i);
        entries[origin + i] = pivot > leastPivot ? 1 / Math.Sqrt(pivot) : 0;
    }

    /// <summary>Turns a right-hand side into the solution.</summary>
    public void Solve(Span<double> values)
    {
        for (int i = 0; i < Size; i++)
        {
            ReadOnlySpan<double> row = entries.AsSpan(origins[i] + firsts[i], i - firsts[i]);
            values[i] = (values[i] - Dot(row, values[firsts[i]..])) * entries[origins[i] + i];
        }

        for (int i = Size - 1; i >= 0; i--)
        {
            double value = values[i] *= entries[origins[i] + i];
            for (int j = firsts[i], origin = origins[i]; j < i; j++)
            {
                values[j] -= entries[origin + j] * value;
            }
        }
    }

    /// <summary>By Takahashi's recurrence, which needs only those entries of the inverse that the rows cover.</summary>
    public void InverseDiagonal(Span<double> diagonal)
    {
        inverse = inverse.Length < used ? new double[entries.Length] : inverse;
        below = below.Length < Size ? new int[firsts.Length] : below;
        for (int i = Size - 1, count = 0; i >= 0; i--)
        {
            // The rows that reach column i, falling, and then i itself.
            int reaching = 0;
            for (int k = 0; k < count; k++)
            {
                below[reaching] = below[k];
                reaching += firsts[below[k]] <= i ? 1 : 0;
            }

            below[reaching] = i;
            count = reaching + 1;
            double reciprocal = entries[origins[i] + i];
            foreach (int j in below.AsSpan(0, count))
            {
                double sum = j == i ? reciprocal : 0;
                foreach (int k in below.AsSpan(0, reaching))
                {
                    sum -= entries[origins[k] + i] * inverse[k > j ? origins[k] + j : origins[j] + k];
                }

                inverse[origins[j] + i] = sum * reciprocal;
            }

            diagonal[i] = inverse[origins[i] + i];
        }
    }

    /// <summary>Of the matrix without its dependent columns.</summary>
    public double LogDeterminant() =>
        -2 * Enumerable.Range(0, Size).Select(i => entries[origins[i] + i]).Where(entry => entry > 0).Sum(Math.Log);

    // Most bands are shorter than a vector.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        if (left.Length >= Rows.Lanes)
        {
            return Rows.Dot(left, right);
        }

        double sum = 0;
        for (int i = 0; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Product(int origin, int other, int from, int to) =>
        Dot(entries.AsSpan(origin + from, to - from), entries.AsSpan(other + from));
}
