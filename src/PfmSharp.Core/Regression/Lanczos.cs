namespace PfmSharp.Core.Regression;

/// <summary>A symmetric, positive semi-definite matrix known by its products.</summary>
internal delegate void SymmetricProduct(double[] x, double[] product);

/// <summary>
/// Finds a matrix's largest eigenvalue as that of the tridiagonal matrix which Lanczos' recurrence builds. Rounding makes later vectors
/// repeat earlier ones, but that only repeats eigenvalues, so none are kept.
/// </summary>
internal sealed class Lanczos
{
    private const int MaxSteps = 1024;
    private const int StepsPerCheck = 8;

    private readonly double[] diagonal = new double[MaxSteps];
    private readonly double[] squaredOffDiagonal = new double[MaxSteps + 1];
    private double[] previous = [];
    private double[] current = [];
    private double[] next = [];

    /// <summary>Stops when a few more steps raise the value by less than the share <paramref name="tolerance"/>.</summary>
    public double LargestEigenvalue(SymmetricProduct multiply, ReadOnlySpan<double> start, double tolerance)
    {
        int size = start.Length;
        DenseKernels.Reserve(ref previous, size);
        DenseKernels.Reserve(ref current, size);
        DenseKernels.Reserve(ref next, size);
        Array.Clear(previous);
        SharedDesign.Normalise(start, current);
        (double value, double bound, double coupling) = (0, 0, 0);
        for (int steps = 1; ; steps++)
        {
            multiply(current, next);
            double alpha = diagonal[steps - 1] = DenseKernels.Dot(current.AsSpan(0, size), next);
            for (int i = 0; i < size; i++)
            {
                next[i] -= (alpha * current[i]) + (coupling * previous[i]);
            }

            double beta = SharedDesign.Normalise(next.AsSpan(0, size), previous);
            (previous, current, bound, coupling) = (current, previous, Math.Max(bound, alpha + beta + coupling), beta);
            squaredOffDiagonal[steps] = beta * beta;
            bool exhausted = !(beta > tolerance * bound) || steps == MaxSteps;
            if (exhausted || steps % StepsPerCheck == 0)
            {
                if (!HasEigenvalueAbove(value * (1 + tolerance), steps))
                {
                    return value;
                }

                value = Bisect(value, bound, steps, tolerance / 4);
                if (exhausted)
                {
                    return value;
                }
            }
        }
    }

    private double Bisect(double low, double high, int steps, double tolerance)
    {
        while (high - low > tolerance * high)
        {
            double middle = (low + high) / 2;
            (low, high) = HasEigenvalueAbove(middle, steps) ? (middle, high) : (low, middle);
        }

        return high;
    }

    // True unless limit·I − T is positive definite, which its pivots tell.
    private bool HasEigenvalueAbove(double limit, int steps)
    {
        double pivot = 1;
        for (int i = 0; i < steps && pivot > 0; i++)
        {
            pivot = limit - diagonal[i] - (squaredOffDiagonal[i] / pivot);
        }

        return !(pivot > 0);
    }
}
