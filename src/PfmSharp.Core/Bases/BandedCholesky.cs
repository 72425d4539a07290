using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Bases;

/// <summary>Solves with a symmetric, positive semi-definite matrix whose rows each start at a known column. Threads may share it.</summary>
internal sealed class BandedCholesky
{
    /// <summary>A pivot below this share of its diagonal is rounding.</summary>
    private const double LeastPivotShare = 1e-13;

    // Row i of L up to its diagonal, which is held as its reciprocal.
    private readonly double[][] rows;

    /// <param name="size">The number of unknowns.</param>
    /// <param name="firstColumn">Where a row's entries start; it never falls from one row to the next.</param>
    /// <param name="entry">Of the lower triangle, by row and column.</param>
    /// <param name="leastPivot">Given a diagonal entry, the pivot at or below which its unknown is set to 0; null to drop only rounding.</param>
    public BandedCholesky(int size, Func<int, int> firstColumn, Func<int, int, double> entry, Func<double, double>? leastPivot = null)
    {
        rows = new double[size][];
        for (int i = 0; i < size; i++)
        {
            int first = firstColumn(i);
            double[] row = rows[i] = new double[i - first + 1];
            for (int j = first; j < i; j++)
            {
                row[j - first] = (entry(i, j) - Rows.Dot(row.AsSpan(0, j - first), rows[j].AsSpan(^(j - first + 1)))) * rows[j][^1];
            }

            double diagonal = entry(i, i), pivot = diagonal - Rows.Dot(row.AsSpan(..^1), row);
            row[^1] = pivot > (leastPivot?.Invoke(diagonal) ?? LeastPivotShare * diagonal) ? 1 / Math.Sqrt(pivot) : 0;
        }
    }

    /// <summary>Turns a right-hand side into the solution.</summary>
    public void Solve(Span<double> values)
    {
        // Plain loops, since most bands are shorter than a vector.
        for (int i = 0; i < rows.Length; i++)
        {
            double[] row = rows[i];
            double rest = values[i];
            for (int k = 0, first = i + 1 - row.Length; k < row.Length - 1; k++)
            {
                rest -= row[k] * values[first + k];
            }

            values[i] = rest * row[^1];
        }

        for (int i = rows.Length - 1; i >= 0; i--)
        {
            double[] row = rows[i];
            double value = values[i] *= row[^1];
            for (int k = 0, first = i + 1 - row.Length; k < row.Length - 1; k++)
            {
                values[first + k] -= row[k] * value;
            }
        }
    }

    /// <summary>Turns a matrix B, given by rows, into L⁻¹B.</summary>
    public void SolveLower(double[][] matrix)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            for (int k = 0, first = i + 1 - rows[i].Length; k < rows[i].Length - 1; k++)
            {
                Rows.Add(matrix[i], -rows[i][k], matrix[first + k]);
            }

            Rows.Scale(matrix[i], rows[i][^1]);
        }
    }

    /// <summary>By Takahashi's recurrence, which needs only the entries of the inverse that lie within the band.</summary>
    public double[] InverseDiagonal()
    {
        double[][] inverse = Array.ConvertAll(rows, row => new double[row.Length]);
        for (int i = rows.Length - 1, last = i; i >= 0; i--)
        {
            while (rows[last].Length <= last - i)
            {
                last--;
            }

            for (int j = last; j >= i; j--)
            {
                double sum = j == i ? rows[i][^1] : 0;
                for (int k = i + 1; k <= last; k++)
                {
                    sum -= rows[k][^(k - i + 1)] * inverse[Math.Max(j, k)][^(Math.Abs(j - k) + 1)];
                }

                inverse[j][^(j - i + 1)] = sum * rows[i][^1];
            }
        }

        return Array.ConvertAll(inverse, row => row[^1]);
    }
}
