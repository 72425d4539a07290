namespace PfmSharp.Core.Regression;

/// <summary>
/// The thin singular value decomposition Z = U·S·Vᵀ of a few long columns, by turning pairs of them until all are orthogonal (Hestenes).
/// Unlike MathNet's, it needs no N x N matrix and adds nothing to a run's start-up.
/// </summary>
internal static class JacobiSvd
{
    /// <summary>Columns count as orthogonal when their cosine is within the rounding of a long dot product.</summary>
    private const double Orthogonal = 1e-14;

    /// <summary>A column with a smaller squared norm is what rounding left of a unit one, and is not worth turning.</summary>
    private const double Vanished = 1e-30;

    /// <summary>Convergence is quadratic, and takes about ten.</summary>
    private const int MaxSweeps = 60;

    /// <summary>
    /// Replaces the columns of Z, each of norm 1 or 0 and padded to whole groups, by those of U·S. Returns the columns of V.
    /// </summary>
    public static double[][] Orthogonalise(double[][] columns)
    {
        var right = new double[columns.Length][];
        for (int i = 0; i < right.Length; i++)
        {
            right[i] = new double[DenseKernels.Padded(columns.Length)];
            right[i][i] = 1;
        }

        bool turned = true;
        for (int sweep = 0; sweep < MaxSweeps && turned; sweep++)
        {
            turned = false;
            for (int i = 0; i < columns.Length; i++)
            {
                for (int j = i + 1; j < columns.Length; j++)
                {
                    turned |= Turn(columns, right, i, j);
                }
            }
        }

        return right;
    }

    private static bool Turn(double[][] columns, double[][] right, int i, int j)
    {
        (double first, double second) = (DenseKernels.Dot(columns[i], columns[i]), DenseKernels.Dot(columns[j], columns[j]));
        double product = DenseKernels.Dot(columns[i], columns[j]);
        if (Math.Min(first, second) < Vanished || Math.Abs(product) <= Orthogonal * Math.Sqrt(first * second))
        {
            return false;
        }

        // The smaller of the two angles that make the product zero.
        double cotangentOfTwice = (first - second) / (2 * product);
        double tan = Math.CopySign(1, cotangentOfTwice) / (Math.Abs(cotangentOfTwice) + Math.Sqrt(1 + (cotangentOfTwice * cotangentOfTwice)));
        double cos = 1 / Math.Sqrt(1 + (tan * tan));
        DenseKernels.Rotate(columns[i], columns[j], cos, cos * tan);
        DenseKernels.Rotate(right[i], right[j], cos, cos * tan);
        return true;
    }
}
