namespace PfmSharp.Core.Regression;

/// <summary>
/// What every voxel's refit has in common: the intercept and the LHS columns that do not differ by voxel. Immutable, so threads share it.
/// Columns are named by their place among all LHS columns, from 0, and the intercept by <see cref="Intercept"/>.
/// </summary>
/// <remarks>
/// With each column scaled to norm 1, Z = U·S·Vᵀ. Voxels are fitted on the orthogonal columns of U·S that pass the cut-off, and V turns those
/// coefficients into Z's. V keeps lengths, so that is the pseudo-inverse's answer, and a singular Z costs a voxel nothing.
/// </remarks>
internal sealed class SharedDesign
{
    public const int Intercept = -1;

    /// <summary>
    /// The pseudo-inverse drops singular values below this share of the largest, as 3dDeconvolve's condition number does.
    /// </summary>
    public const double CutOff = 1e-7;

    /// <summary>The condition number of a design that is singular to rounding.</summary>
    public const double MaxCondition = 1e16;

    /// <summary>Beyond this, the smallest singular value is mostly rounding.</summary>
    private const double LargestMeasurableCondition = 1e14;

    /// <summary>3dDeconvolve's test for two columns being the same but for scale.</summary>
    private const double DuplicateCosine = 1 - 1e-6;

    /// <summary>A column takes part in a dependence if it has this weight in a dropped right singular vector.</summary>
    private const double DependentWeight = 1e-4;

    /// <param name="scans">N.</param>
    /// <param name="lhs">The LHS columns in order, each finite and N long; null stands for one that differs by voxel.</param>
    /// <param name="pseudoInverse">
    /// False for -nosvd: all-zero columns are still left out, but any other singular voxel gets <see cref="RefitStatus.Singular"/>.
    /// The caller should then refuse a design with <see cref="DependentColumns"/>.
    /// </param>
    public SharedDesign(int scans, IReadOnlyList<double[]?> lhs, bool pseudoInverse = true)
    {
        (Scans, LhsCount, UsesPseudoInverse) = (scans, lhs.Count, pseudoInverse);
        var ones = new double[scans];
        Array.Fill(ones, 1);
        List<int> places = [], zero = [], voxelwise = [];
        List<double[]> units = [];
        var norms = new double[lhs.Count + 1];
        for (int place = Intercept; place < lhs.Count; place++)
        {
            if ((place == Intercept ? ones : lhs[place]) is not double[] column)
            {
                voxelwise.Add(place);
                continue;
            }

            ArgumentOutOfRangeException.ThrowIfNotEqual(column.Length, scans, nameof(lhs));
            var unit = new double[DenseKernels.Padded(scans)];
            norms[place + 1] = Normalise(column, unit);
            if (norms[place + 1] == 0)
            {
                zero.Add(place);
                continue;
            }

            places.Add(place);
            units.Add(double.IsFinite(norms[place + 1]) ? unit : throw new ArgumentException("A column is not finite.", nameof(lhs)));
        }

        (ZeroColumns, VoxelwiseColumns, DuplicateColumns) = (zero, voxelwise, FindDuplicates(units, places));
        Decompose([.. units], places, norms);
    }

    public int Scans { get; }

    /// <summary>q: shared and voxelwise columns together.</summary>
    public int LhsCount { get; }

    public bool UsesPseudoInverse { get; }

    public IReadOnlyList<int> VoxelwiseColumns { get; }

    public IReadOnlyList<int> ZeroColumns { get; }

    /// <summary>Each column that is all but proportional to an earlier one, with the first such.</summary>
    public IReadOnlyList<(int First, int Second)> DuplicateColumns { get; }

    /// <summary>The non-zero columns that make the design singular; empty if none do.</summary>
    public IReadOnlyList<int> DependentColumns { get; private set; } = [];

    /// <summary>The rank of the intercept and the shared columns.</summary>
    public int Rank => Basis.Count;

    /// <summary>
    /// The largest singular value over the smallest, with each column scaled to norm 1, up to <see cref="MaxCondition"/>; never squared.
    /// All-zero columns count, unless the pseudo-inverse is off.
    /// </summary>
    public double ConditionNumber { get; private set; }

    /// <summary>The kept directions.</summary>
    public IReadOnlyList<SharedDirection> Basis { get; private set; } = [];

    /// <summary>The directions under the cut-off.</summary>
    public IReadOnlyList<SharedDirection> Dropped { get; private set; } = [];

    /// <summary>The same design with nothing dropped, which is the one that a condition number describes.</summary>
    public SharedDesign Uncut()
    {
        var uncut = (SharedDesign)MemberwiseClone();
        (uncut.Basis, uncut.Dropped) = ([.. Basis, .. Dropped], []);
        return uncut;
    }

    public static double Condition(double largest, double smallest) =>
        largest < LargestMeasurableCondition * smallest ? largest / smallest : MaxCondition;

    /// <summary>Writes the column scaled to norm 1, or zeros, and returns its norm: not finite if the column is not.</summary>
    public static double Normalise(ReadOnlySpan<double> column, Span<double> unit)
    {
        const double SmallestSafeSquare = 1e-200;
        double square = DenseKernels.Dot(column, column);
        double norm = Math.Sqrt(square);
        if (square < SmallestSafeSquare || double.IsInfinity(square))
        {
            norm = 0;
            foreach (double value in column)
            {
                norm = value == 0 ? norm : double.Hypot(norm, value);
            }
        }

        norm = double.IsSubnormal(norm) ? 0 : norm;
        double scale = norm == 0 ? 0 : 1 / norm;
        for (int t = 0; t < column.Length; t++)
        {
            unit[t] = column[t] * scale;
        }

        return norm;
    }

    private static List<(int First, int Second)> FindDuplicates(List<double[]> units, List<int> places)
    {
        List<(int First, int Second)> pairs = [];
        for (int second = 1; second < units.Count; second++)
        {
            int first = units.FindIndex(0, second, unit => Math.Abs(DenseKernels.Dot(unit, units[second])) >= DuplicateCosine);
            if (first >= 0)
            {
                pairs.Add((places[first], places[second]));
            }
        }

        return pairs;
    }

    private void Decompose(double[][] columns, List<int> places, double[] norms)
    {
        double[][] right = JacobiSvd.Orthogonalise(columns);
        var singular = new double[columns.Length];
        (double largest, double smallest) = (0, double.MaxValue);
        for (int c = 0; c < columns.Length; c++)
        {
            singular[c] = Math.Sqrt(DenseKernels.Dot(columns[c], columns[c]));
            (largest, smallest) = (Math.Max(largest, singular[c]), Math.Min(smallest, singular[c]));
        }

        List<SharedDirection> basis = [], dropped = [];
        var dependent = new bool[places.Count];
        for (int c = 0; c < columns.Length; c++)
        {
            bool kept = singular[c] >= CutOff * largest;
            var coefficients = new double[LhsCount + 1];
            for (int i = 0; i < places.Count; i++)
            {
                coefficients[places[i] + 1] = right[c][i] / norms[places[i] + 1];
                dependent[i] |= !kept && Math.Abs(right[c][i]) >= DependentWeight;
            }

            (kept ? basis : dropped).Add(new SharedDirection(columns[c], singular[c], right[c][0], coefficients));
        }

        (Basis, Dropped) = (basis, dropped);
        DependentColumns = places.FindAll(place => dependent[places.IndexOf(place)]);
        ConditionNumber = UsesPseudoInverse && ZeroColumns.Count > 0 ? MaxCondition : Condition(largest, smallest);
    }
}

/// <param name="Column">A column of U·S, padded to whole groups.</param>
/// <param name="Norm">Its singular value.</param>
/// <param name="ShareOfConstant">Its coefficient in the constant column of norm 1.</param>
/// <param name="Coefficients">The intercept and the q LHS coefficients that one unit of it stands for.</param>
internal sealed record SharedDirection(double[] Column, double Norm, double ShareOfConstant, double[] Coefficients);
