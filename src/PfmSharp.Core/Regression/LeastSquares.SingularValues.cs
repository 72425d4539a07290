using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

// The extreme singular values of Z, found from products with A and its inverse.
internal sealed partial class LeastSquares
{
    private const int MaxInverseIterations = 60;

    /// <summary>A direction has settled when a step turns it by less than the root of this.</summary>
    private const double SettledSquare = 1e-20;

    private const double CutOffTolerance = 1e-3;
    private const double ConditionTolerance = 1e-7;

    /// <summary>Z's largest singular value over its smallest. Idle columns are left out.</summary>
    public double ConditionNumber()
    {
        double largest = LargestSingularValue(ConditionTolerance);
        return SharedDesign.Condition(largest, IsSingular ? smallestDropped : 1 / Math.Sqrt(LargestEigenvalue(divide, ConditionTolerance)));
    }

    // False if there are none. The largest singular value is worth finding only if a bound on it leaves any doubt.
    private bool DropSmallSingularValues()
    {
        double cutOff = SharedDesign.CutOff * Math.Sqrt(EigenvalueBound);
        random.Restart(1);
        for (bool exact = false; dropped.Count < design.Columns; exact = true)
        {
            double smallest = SmallestSingularValue(cutOff);
            cutOff = smallest < cutOff && !exact ? SharedDesign.CutOff * LargestSingularValue(CutOffTolerance) : cutOff;
            if (!(smallest < cutOff))
            {
                break;
            }

            dropped.Add(vector);
            smallestDropped = Math.Min(smallestDropped, smallest);
        }

        return dropped.Count > 0;
    }

    // Inverse iteration, which leaves the singular vector in vector. Each step multiplies a direction under the cut-off by a hundred against
    // those ten times above it, so a value still that large after a few steps shows that there is none.
    private double SmallestSingularValue(double cutOff)
    {
        const int StepsToSurface = 3;
        int columns = design.Columns;
        random.FillNormal(vector.AsSpan(0, columns));
        for (int step = 0; step < MaxInverseIterations; step++)
        {
            Divide(vector, other);
            double growth = SharedDesign.Normalise(other.AsSpan(0, columns), other);
            double turn = 0;
            for (int i = 0; i < columns; i++)
            {
                turn += (other[i] - vector[i]) * (other[i] - vector[i]);
                vector[i] = other[i];
            }

            if (step >= StepsToSurface && growth * 100 * cutOff * cutOff < 1)
            {
                return double.PositiveInfinity;
            }

            if (turn < SettledSquare)
            {
                break;
            }
        }

        Array.Clear(residual);
        design.SubtractFit(vector, residual);
        return Math.Sqrt(Dot(residual, residual));
    }

    private double LargestSingularValue(double tolerance) => Math.Sqrt(LargestEigenvalue(multiply, tolerance));

    private double LargestEigenvalue(SymmetricProduct matrix, double tolerance) =>
        (lanczos ??= new Lanczos()).LargestEigenvalue(matrix, probe.AsSpan(0, design.Columns), tolerance);

    // product = A·x.
    private void Multiply(double[] x, double[] product)
    {
        Array.Clear(residual);
        design.SubtractFit(x, residual);
        design.Correlate(residual, product);
        for (int i = 0; i < design.Columns; i++)
        {
            product[i] = -product[i];
        }
    }
}
