using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Statistics;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

/// <summary>Solves min ‖y − Z·x‖ for one <see cref="VoxelDesign"/> after another, as the pseudo-inverse would.</summary>
/// <remarks>
/// Nearly every voxel is solved by Cholesky's method on A = ZᵀZ, which loses as many digits as ‖A⁻¹‖ has. That norm is estimated along with
/// the solution, by solving for a fixed random p too: ‖A⁻¹p‖²/(pᵀA⁻¹p) is close below it. If a few digits are lost, a step on the
/// explicit residual restores them. If more are, Z is factorised by rotations instead. If a singular value may be under the cut-off,
/// inverse iteration finds the singular vectors to drop. No voxel needs a dense decomposition, so each solve is linear in the scans.
/// </remarks>
internal sealed partial class LeastSquares
{
    /// <summary>Up to this ‖A⁻¹‖, the first solution has about nine digits.</summary>
    private const double NeedsNoRefinement = 1e6;

    /// <summary>Up to this ‖A⁻¹‖, the variances, which are not refined, have about six digits.</summary>
    private const double SuitsCholesky = 1e9;

    /// <summary>The cut-off is at a condition of 1e14 for A; the margin is for the estimate falling short.</summary>
    private const double SurelyRegular = 1e12;

    /// <summary>Near the cut-off the first solution may have only two digits, and each step adds six.</summary>
    private const int RefinementsNearCutOff = 2;

    private readonly SharedDesign shared;
    private readonly VoxelDesign design;
    private readonly BorderedFactor factor = new();
    private readonly DroppedDirections dropped = new();
    private readonly SymmetricProduct multiply;
    private readonly SymmetricProduct divide;
    private readonly double[] sharedNorms;
    private readonly double smallestPivot = 1 / SurelyRegular;
    private readonly double[] residual;
    private readonly SeededRandom random = new(0);
    private GivensFactoriser? givens;
    private Lanczos? lanczos;
    private double[] probe = [];
    private double[] vector = [];
    private double[] other = [];
    private double[] solution = [];
    private double smallestDropped;
    private bool rotated;
    private bool droppedBySearch;

    public LeastSquares(SharedDesign shared, VoxelDesign design)
    {
        (this.shared, this.design, multiply, divide) = (shared, design, Multiply, Divide);
        residual = new double[Padded(shared.Scans)];
        sharedNorms = new double[design.BorderColumns];
        for (int c = 0; c < sharedNorms.Length; c++)
        {
            sharedNorms[c] = c < shared.Rank ? shared.Basis[c].Norm : 1;
            smallestPivot = Math.Min(smallestPivot, sharedNorms[c] * sharedNorms[c] / SurelyRegular);
        }
    }

    /// <summary>x, until the next call of <see cref="Solve"/>.</summary>
    public Span<double> Solution => solution.AsSpan(0, design.Columns);

    public int Rank { get; private set; }

    /// <summary>Whether the pseudo-inverse dropped anything but all-zero columns.</summary>
    public bool IsSingular => dropped.Count > 0;

    // An event overlaps at most 2w others.
    private int EigenvalueBound => (2 * design.HalfBand) + 2 + shared.LhsCount;

    /// <summary>Fits y + mean. The mean is kept apart because it is often a thousand times the rest, and its fit is known.</summary>
    public void Solve(double[] centred, double mean)
    {
        Prepare();
        design.Correlate(centred, solution);
        design.WriteNormalMatrix(factor);
        (double inverseNorm, double balanced) = factor.TryFactorise(smallestPivot) ? SolveWithProbes() : (double.MaxValue, double.MaxValue);
        rotated = !(balanced <= SuitsCholesky);
        if (rotated)
        {
            (givens ??= new GivensFactoriser(design, factor)).Factorise();
        }

        droppedBySearch = (rotated || !(inverseNorm * EigenvalueBound <= SurelyRegular)) && DropSmallSingularValues();
        bool afresh = rotated || droppedBySearch;
        if (afresh)
        {
            Solution.Clear();
        }

        for (int step = afresh ? 1 + RefinementsNearCutOff : balanced > NeedsNoRefinement ? 1 : 0; step > 0; step--)
        {
            Refine(centred);
        }

        Rank = design.Columns - design.IdleColumns - dropped.Count;
        DropConstantColumns();
        AddConstant(Solution, mean * Math.Sqrt(shared.Scans));
        dropped.RemoveFrom(Solution);
    }

    /// <summary>‖y + mean − Z·x‖², from the residual itself, since yᵀy − xᵀZᵀy loses a good fit to rounding.</summary>
    public double ResidualSquares(double[] centred, double mean)
    {
        // The idle constant columns hand their share back to the shared ones.
        Solution.CopyTo(vector);
        double constant = -mean * Math.Sqrt(shared.Scans);
        for (int v = 0; v < design.Constants.Length; v++)
        {
            constant += Math.Sign(design.Constants[v]) * vector[design.Events + shared.Rank + v];
        }

        AddConstant(vector, constant);
        centred.CopyTo(residual, 0);
        design.SubtractFit(vector, residual);
        return Dot(residual, residual);
    }

    /// <summary>Each event's variance, for noise of variance 1.</summary>
    public void EventVariances(Span<double> variances)
    {
        if (!rotated && !droppedBySearch)
        {
            factor.InverseDiagonal(variances);
            return;
        }

        // The recurrence would carry the rounding of the largest variances into the smallest, so each gets a solve of its own.
        for (int i = 0; i < design.Events; i++)
        {
            Array.Clear(vector);
            vector[i] = 1;
            QueueVariance(i, design.Events, IsSingular ? 0 : i & -Size, variances);
        }
    }

    /// <summary>The variance of each combination of the border's coefficients; the rows of weights lie end to end.</summary>
    public void BorderVariances(ReadOnlySpan<double> weights, Span<double> variances)
    {
        int firstRow = droppedBySearch ? 0 : design.Events;
        for (int i = 0; i < variances.Length; i++)
        {
            Array.Clear(vector, 0, design.Events);
            weights.Slice(i * design.BorderColumns, design.BorderColumns).CopyTo(vector.AsSpan(design.Events));
            QueueVariance(i, variances.Length, firstRow, variances);
        }
    }

    private void Prepare()
    {
        int columns = design.Columns;
        if (probe.Length < columns)
        {
            // Restarted, so that a voxel's probe does not depend on the voxels before it.
            int room = design.Gram.Columns + design.BorderColumns;
            (probe, vector, other, solution) = (new double[room], new double[room], new double[room], new double[room]);
            random.Restart(0);
            random.FillNormal(probe);
        }

        dropped.Reset(columns);
        smallestDropped = double.MaxValue;
    }

    // Estimates ‖A⁻¹‖ as it is, which the cut-off is about, and with the shared basis scaled to norm 1, which is what limits Cholesky's accuracy.
    private (double InverseNorm, double Balanced) SolveWithProbes()
    {
        Span<Vector256<double>> sides = factor.Sides;
        (double[] probe, double[] solution) = (this.probe, this.solution);
        (int events, int columns) = (design.Events, design.Columns);
        for (int i = 0; i < columns; i++)
        {
            sides[i] = Vector256.Create(solution[i], probe[i], probe[i] * (i < events ? 1 : sharedNorms[i - events]), 0);
        }

        factor.Solve();
        Vector256<double> squares = default, products = default;
        for (int i = 0; i < columns; i++)
        {
            Vector256<double> group = sides[i];
            solution[i] = group[0];
            group = i < events ? group : group * Vector256.Create(1, 1, sharedNorms[i - events], 1);
            squares += group * group;
            products += group * probe[i];
        }

        Vector256<double> norms = Vector256.Abs(squares / products);
        return (norms[1], norms[2]);
    }

    private void Refine(double[] centred)
    {
        centred.CopyTo(residual, 0);
        design.SubtractFit(solution, residual);
        design.Correlate(residual, vector);
        Divide(vector, vector);
        for (int i = 0; i < design.Columns; i++)
        {
            solution[i] += vector[i];
        }
    }

    // A constant voxelwise column less the shared basis' own constant is zero, and is known without a search.
    private void DropConstantColumns()
    {
        for (int v = 0; v < design.Constants.Length; v++)
        {
            if (design.Constants[v] != 0)
            {
                Array.Clear(vector);
                vector[design.Events + shared.Rank + v] = -Math.Sign(design.Constants[v]);
                AddConstant(vector, 1);
                dropped.Add(vector);
                smallestDropped = 0;
            }
        }
    }

    private void AddConstant(Span<double> x, double norm)
    {
        for (int c = 0; c < design.SharedColumns; c++)
        {
            x[design.Events + c] += norm * shared.Basis[c].ShareOfConstant;
        }
    }

    // The variance of bᵀx is bᵀP·A⁻¹·P·b, where P takes out the dropped directions. Takes b from vector, and solves when four are waiting.
    private void QueueVariance(int index, int count, int firstRow, Span<double> variances)
    {
        int lane = index % Size;
        dropped.RemoveFrom(vector);
        for (int i = design.Events + design.SharedColumns; i < design.Columns; i++)
        {
            vector[i] = design.IsIdle(i) ? 0 : vector[i];
        }

        Span<double> sides = MemoryMarshal.Cast<Vector256<double>, double>(factor.Sides[firstRow..]);
        if (lane == 0)
        {
            sides.Clear();
        }

        for (int i = lane, row = firstRow; i < sides.Length; i += Size, row++)
        {
            sides[i] = vector[row];
        }

        if (lane == Size - 1 || index == count - 1)
        {
            Vector256<double> forms = factor.InverseForms(firstRow);
            for (int i = 0; i <= lane; i++)
            {
                variances[index - lane + i] = forms[i];
            }
        }
    }

    // quotient = P·A⁻¹·P·x; the two may be the same array.
    private void Divide(double[] x, double[] quotient)
    {
        Span<Vector256<double>> sides = factor.Sides;
        x.AsSpan(0, design.Columns).CopyTo(quotient);
        dropped.RemoveFrom(quotient);
        for (int i = 0; i < design.Columns; i++)
        {
            sides[i] = Vector256.Create(quotient[i]);
        }

        factor.Solve();
        for (int i = 0; i < design.Columns; i++)
        {
            quotient[i] = sides[i][0];
        }

        dropped.RemoveFrom(quotient);
    }
}
