namespace PfmSharp.Core.Regression;

/// <summary>
/// Ordinary least squares of a voxel's series on [1, chosen columns of H, LHS], by the pseudo-inverse where that is singular. One per thread;
/// it stops allocating once it has met its largest voxel. Call <see cref="Fit"/> and, if that succeeds, ask for any statistics in any order,
/// before the Gram matrix is filled again: they never change the coefficients, and are always finite.
/// </summary>
internal sealed class Refit
{
    /// <summary>A perfect fit counts as leaving this share of the squares, which is above rounding and keeps F within a float32.</summary>
    private const double SmallestResidualShare = 1e-24;

    private readonly SharedDesign shared;
    private readonly VoxelDesign design;
    private readonly LeastSquares solver;
    private readonly double[] centred;
    private readonly double[] coefficients;

    // Row i turns the border's solution into coefficient i: the intercept, then the LHS.
    private readonly double[] weights;
    private double[] eventCoefficients = [];
    private Refit? withoutLhs;
    private Refit? uncut;
    private double mean;
    private double totalSquares;
    private double? residualSquares;

    public Refit(SharedDesign shared)
    {
        this.shared = shared;
        design = new VoxelDesign(shared);
        solver = new LeastSquares(shared, design);
        centred = new double[DenseKernels.Padded(shared.Scans)];
        coefficients = new double[1 + shared.LhsCount];
        weights = new double[coefficients.Length * design.BorderColumns];
        for (int c = 0; c < shared.Rank; c++)
        {
            for (int i = 0; i < coefficients.Length; i++)
            {
                Weights(i)[c] = shared.Basis[c].Coefficients[i];
            }
        }
    }

    public double Intercept => coefficients[0];

    /// <summary>One for each chosen column.</summary>
    public ReadOnlySpan<double> EventCoefficients => eventCoefficients.AsSpan(0, design.Events);

    /// <summary>Shared and voxelwise, in the design's order.</summary>
    public ReadOnlySpan<double> LhsCoefficients => coefficients.AsSpan(1);

    /// <summary>ν: the scans less the design's rank.</summary>
    public int ResidualDf => shared.Scans - solver.Rank;

    /// <summary>
    /// Whether this voxel's own columns, its events or voxelwise LHS, needed the pseudo-inverse. All-zero ones don't count.
    /// </summary>
    public bool IsSingular => solver.IsSingular;

    /// <summary>RSS of the full model.</summary>
    public double ResidualSquares => residualSquares ??= Math.Max(solver.ResidualSquares(centred, mean), SmallestResidualShare * totalSquares);

    private double NoiseVariance => ResidualDf > 0 && totalSquares > 0 ? ResidualSquares / ResidualDf : 0;

    /// <param name="series">The N scans as they are, mean included.</param>
    /// <param name="gram">Filled with the voxel's kernel.</param>
    /// <param name="columns">The chosen columns of H, in rising order.</param>
    /// <param name="voxelwise">The voxel's own LHS columns, end to end.</param>
    public RefitStatus Fit(
        ReadOnlySpan<double> series, BandedGram gram, ReadOnlySpan<int> columns, ReadOnlySpan<double> voxelwise = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(series.Length, shared.Scans, nameof(series));
        Centre(series);
        if (!double.IsFinite(totalSquares) || !design.TryLoad(gram, columns, voxelwise))
        {
            return RefitStatus.NotFinite;
        }

        residualSquares = null;
        solver.Solve(centred, mean);
        ReadCoefficients(solver.Solution);
        return shared.UsesPseudoInverse || (!IsSingular && shared.DependentColumns.Count == 0) ? RefitStatus.Fitted : RefitStatus.Singular;
    }

    /// <summary>Writes the t of each chosen column.</summary>
    public void EventTValues(Span<double> t)
    {
        solver.EventVariances(t);
        VariancesToT(solver.Solution[..design.Events], t);
    }

    /// <summary>Writes the t of each LHS column; 0 for an all-zero one.</summary>
    public void LhsTValues(Span<double> t)
    {
        solver.BorderVariances(weights.AsSpan(design.BorderColumns), t[..shared.LhsCount]);
        VariancesToT(LhsCoefficients, t);
    }

    public FitSummary Summarise()
    {
        if (solver.Rank <= 1 || totalSquares == 0)
        {
            return default;
        }

        Refit events = this;
        if (shared.LhsCount > 0)
        {
            events = withoutLhs ??= new Refit(new SharedDesign(shared.Scans, []));
            events.Fit(centred.AsSpan(0, shared.Scans), design.Gram, design.EventColumns);
        }

        int eventRank = Math.Min(events.solver.Rank, solver.Rank);
        double unexplained = Math.Min(1, ResidualSquares / totalSquares);
        return new FitSummary(
            Test(totalSquares - events.ResidualSquares, eventRank - 1),
            Test(events.ResidualSquares - ResidualSquares, solver.Rank - eventRank),
            Test(totalSquares - ResidualSquares, solver.Rank - 1),
            R2: 1 - unexplained,
            AdjustedR2: ResidualDf > 0 ? 1 - (unexplained * (shared.Scans - 1) / ResidualDf) : 0);
    }

    /// <summary>As <see cref="SharedDesign.ConditionNumber"/>, for the voxel's whole design. It costs some tens of fits.</summary>
    public double ConditionNumber()
    {
        if (shared.ConditionNumber == SharedDesign.MaxCondition || (shared.UsesPseudoInverse && design.IdleColumns > 0))
        {
            return SharedDesign.MaxCondition;
        }

        if (shared.Dropped.Count == 0)
        {
            return solver.ConditionNumber();
        }

        uncut ??= new Refit(shared.Uncut());
        uncut.Fit(centred.AsSpan(0, shared.Scans), design.Gram, design.EventColumns, design.Voxelwise);
        return uncut.ConditionNumber();
    }

    private FTest Test(double fall, int columns) =>
        columns > 0 ? new FTest(NoiseVariance > 0 ? Math.Max(0, fall) / columns / NoiseVariance : 0, columns, ResidualDf) : default;

    private void VariancesToT(ReadOnlySpan<double> estimates, Span<double> values)
    {
        double noise = NoiseVariance;
        for (int i = 0; i < estimates.Length; i++)
        {
            double variance = noise * values[i];
            values[i] = variance > 0 ? estimates[i] / Math.Sqrt(variance) : 0;
        }
    }

    // The first scan is subtracted before the mean is taken, so that a constant series becomes exactly zero.
    private void Centre(ReadOnlySpan<double> series)
    {
        double sum = 0;
        foreach (double value in series)
        {
            sum += value - series[0];
        }

        mean = series[0] + (sum / series.Length);
        Span<double> target = centred.AsSpan(0, series.Length);
        for (int t = 0; t < series.Length; t++)
        {
            target[t] = series[t] - mean;
        }

        totalSquares = DenseKernels.Dot(centred, centred);
    }

    private void ReadCoefficients(ReadOnlySpan<double> solution)
    {
        ReadOnlySpan<double> scales = design.EventScales;
        DenseKernels.Reserve(ref eventCoefficients, scales.Length);
        for (int i = 0; i < scales.Length; i++)
        {
            eventCoefficients[i] = solution[i] * scales[i];
        }

        for (int v = 0; v < design.VoxelwiseNorms.Length; v++)
        {
            Weights(1 + shared.VoxelwiseColumns[v])[shared.Rank + v] = design.VoxelwiseNorms[v] > 0 ? 1 / design.VoxelwiseNorms[v] : 0;
        }

        for (int i = 0; i < coefficients.Length; i++)
        {
            coefficients[i] = DenseKernels.Dot(Weights(i), solution[scales.Length..]);
        }
    }

    private Span<double> Weights(int coefficient) => weights.AsSpan(coefficient * design.BorderColumns, design.BorderColumns);
}
