using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Bases;

/// <summary>
/// The factor L of a positive semi-definite matrix whose rows each start at a known column: a band, perhaps with a
/// dense border below it. It grows a row at a time and keeps its memory. Once it is built, threads may solve with it.
/// </summary>
internal sealed unsafe class BandedCholesky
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

    /// <summary>Gives the next row, from a column to the diagonal, to be filled before <see cref="Eliminate(double)"/>.</summary>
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
    public void Eliminate(double leastPivot) => Eliminate(leastPivot, firsts[Size - 1]);

    /// <summary>Adds and factors full rows whose own corner is the identity. They go through the band side by side.</summary>
    /// <param name="border">For each present column, the rows' entries, padded to <see cref="BorderStride"/>. It is used up.</param>
    /// <param name="rows">How many.</param>
    /// <param name="leastPivot">As for <see cref="Eliminate(double)"/>.</param>
    public void AddBorder(Span<double> border, int rows, double leastPivot)
    {
        int columns = Size, stride = BorderStride(rows);
        fixed (double* all = entries, start = border[..(columns * stride)])
        {
            for (nint j = 0; j < columns; j++)
            {
                double* row = all + origins[j];
                for (double* lanes = start; lanes < start + stride; lanes += Vector256<double>.Count)
                {
                    Vector256<double> known = default;
                    for (nint k = firsts[j]; k < j; k++)
                    {
                        known += Vector256.Load(lanes + (k * stride)) * row[k];
                    }

                    ((Vector256.Load(lanes + (j * stride)) - known) * row[j]).Store(lanes + (j * stride));
                }
            }
        }

        for (int added = 0; added < rows; added++)
        {
            Span<double> row = NextRow(0);
            for (int j = 0; j < columns; j++)
            {
                row[j] = border[(j * stride) + added];
            }

            row[columns..].Clear();
            row[^1] = 1;
            Eliminate(leastPivot, columns);
        }
    }

    public static int BorderStride(int rows) => (rows + Vector256<double>.Count - 1) & -Vector256<double>.Count;

    /// <summary>Turns a right-hand side into the solution.</summary>
    public void Solve(Span<double> values)
    {
        fixed (double* all = entries, x = values[..Size])
        {
            for (int i = 0; i < Size; i++)
            {
                double* row = all + origins[i];
                x[i] = (x[i] - Dot(row, x, firsts[i], i)) * row[i];
            }

            for (int i = Size - 1; i >= 0; i--)
            {
                double* row = all + origins[i];
                double value = x[i] *= row[i];
                for (nint j = firsts[i]; j < i; j++)
                {
                    x[j] -= row[j] * value;
                }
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

    /// <summary>The last row is already factored before this column.</summary>
    private void Eliminate(double leastPivot, int from)
    {
        int i = Size - 1, first = firsts[i];
        fixed (double* all = entries)
        {
            double* row = all + origins[i];
            for (int j = from; j < i; j++)
            {
                double* other = all + origins[j];
                row[j] = (row[j] - Dot(row, other, Math.Max(first, firsts[j]), j)) * other[j];
            }

            double pivot = row[i] - Dot(row, row, first, i);
            row[i] = pivot > leastPivot ? 1 / Math.Sqrt(pivot) : 0;
        }
    }

    // Most bands are shorter than a vector.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double* left, double* right, int from, int to)
    {
        if (to - from >= Rows.Lanes)
        {
            return Rows.Dot(left + from, right + from, to - from);
        }

        double sum = 0;
        for (nint i = from; i < to; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }
}
