using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

// Keeping rounding in check. The values are carried from knot to knot, and every so often checked against G and solved for afresh.
internal abstract unsafe partial class HomotopyPath
{
    /// <summary>
    /// Against max |c|. A knot whose equations hold to this is exact for data that differ from the given ones by less than float32 can
    /// show. A smaller λ cannot be told from 0, and ends the path.
    /// </summary>
    private const double TrustedShare = 1e-9;

    /// <summary>Against λ and against the RSS: how far the equations of a coarse path may be off.</summary>
    private const double CoarseShare = 1e-3;

    /// <summary>
    /// Against the tolerance. With this estimated error the values are solved for at the next factoring; with the larger, at once.
    /// </summary>
    private const double DueErrorShare = 0.2, UrgentErrorShare = 0.6;

    /// <summary>Against max |c|. A careful path solves afresh once its equations are off by this.</summary>
    private const double CarefulShare = 1e-11;

    /// <summary>The rounding of λ, as G magnifies it; and the most that this may excuse, against max |c|.</summary>
    private const double LambdaResolution = 1e-13, LargestUnresolvedShare = 1e-4;

    /// <summary>
    /// A pivot that changes a slope by more than this enters or leaves a nearly singular basis. The terms carry a path through those
    /// without loss, but a factor made there would spoil every step until the next.
    /// </summary>
    private const double CalmSlopeChange = 30;

    private readonly AlignedArray product, expected, coefficients;
    private readonly Submatrix activeColumns;
    private readonly BlockVector newValues, newSlopes;
    private bool isCareful, isCalm, wasSound;

    /// <summary>Estimates of the error that the slopes and the values have gathered since they were solved for.</summary>
    private double slopeError, valueError;

    /// <summary>Whether <see cref="Coarsen"/> has been called since the start.</summary>
    public bool IsCoarse { get; private set; }

    /// <summary>Whether a pivot reaches so far that <see cref="Coarsen"/> would pay. With a narrow band the basis is never factored.</summary>
    public bool ReachesFar => Tableau.Support.Count > 0;

    /// <summary>How far r = c − G·x may be off.</summary>
    private double Tolerance => IsCoarse ? Math.Max(TrustedShare * Scale, CoarseShare * Lambda) : TrustedShare * Scale;

    /// <summary>
    /// From here on, keeps three digits and not nine. Every knot is still visited, and sooner, since a pivot's effect is followed less far.
    /// </summary>
    public void Coarsen()
    {
        wasSound = IsSound();
        IsCoarse = true;
        Tableau.Coarsen(Rows.LargestSlope());
    }

    /// <summary>
    /// Whether r = c − G·x and the RSS hold at this knot, and held each time before they were solved for afresh. Rounding that enters
    /// them stays there, so one call at the end vouches for the whole path; if it fails, start again with care.
    /// </summary>
    public bool IsSound() => wasSound && IsSoundAt(Lambda, IsCoarse ? Tolerance / Scale : TrustedShare);

    /// <summary>Takes note of a pivot on <see cref="Column"/> that changed its variable's slope by this much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void NotePivot(double slopeStep)
    {
        slopeError += Math.Abs(slopeStep) * Tableau.Floor;
        isCalm = Math.Abs(slopeStep) * Column.Peaks[KnotRow >> BlockVector.BlockShift] < CalmSlopeChange;
    }

    /// <summary>
    /// Factors the present basis, and moves the variables to the rows and columns that they then have. False if it is singular.
    /// </summary>
    protected abstract bool FactorBasis();

    /// <summary>Computes anew all else that follows from the basis, once the rows' values and slopes are fresh.</summary>
    protected abstract void Recount(AlignedArray scratch);

    /// <summary>Whether what is known of the RSS at that λ agrees with the true one.</summary>
    protected abstract bool AgreesWith(double trueRss, double lambda, double tolerance);

    /// <summary>The side on which a correlation is tight.</summary>
    protected abstract double TightSide(int column);

    /// <summary>Given the rows' values, writes the correlations that are not in their own rows.</summary>
    protected abstract void WriteDisplacedCorrelations(AlignedArray values, ReadOnlySpan<int> active, double lambda);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsDueToRefactor() => (Tableau.IsWorthRefactoring(Active.Count) || IsErrorUrgent()) && isCalm;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsErrorUrgent() => valueError > UrgentErrorShare * TrustedShare * Scale && valueError > UrgentErrorShare * Tolerance;

    /// <summary>False if the basis is singular to rounding.</summary>
    private bool Refactor()
    {
        if (!FactorBasis())
        {
            return false;
        }

        if (valueError > DueErrorShare * Tolerance)
        {
            wasSound = IsSound();
            SolveAfresh();
        }

        if (IsCoarse)
        {
            Tableau.Coarsen(Rows.LargestSlope());
        }

        return true;
    }

    /// <summary>Checks the coming knot, and if need be recovers it from the basis. False if it cannot be trusted even then.</summary>
    private bool SecureNextKnot()
    {
        if (IsSoundAt(NextKnot().Lambda, CarefulShare))
        {
            return true;
        }

        if (!FactorBasis())
        {
            return false;
        }

        SolveAfresh();

        // A nearly singular basis lasts for a tiny stretch of λ, with huge slopes. Its values are only as good as λ's last bits.
        double unresolved = Math.Min(LambdaResolution * Lambda * Rows.LargestSlope() / Scale, LargestUnresolvedShare);
        return IsSoundAt(NextKnot().Lambda, TrustedShare + unresolved);
    }

    /// <summary>
    /// x = G_TS⁻¹·(c − λ·s) and x′ = G_TS⁻¹·s, for the sides s on which T is tight. The basis must just have been factored.
    /// </summary>
    private void SolveAfresh()
    {
        correlations.Span.CopyTo(product.Span);
        expected.Span.Clear();
        foreach (int row in Tableau.Tight.Selected)
        {
            expected[row] = TightSide(row);
            product[row] -= expected[row] * Lambda;
        }

        Tableau.Transform(product, asRow: false, newValues);
        Tableau.Transform(expected, asRow: false, newSlopes);
        Rows.Replace(newValues, newSlopes, Lambda);
        Recount(expected);
        slopeError = valueError = 0;
    }

    private bool IsSoundAt(double lambda, double share)
    {
        activeColumns.Select(Gram, Active);
        ReadOnlySpan<int> active = activeColumns.Selected;
        Rows.WriteValues(lambda, expected);
        for (int rank = 0; rank < active.Length; rank++)
        {
            coefficients[rank] = expected[RowOfCoefficient(active[rank])];
        }

        correlations.Span.CopyTo(product.Span);
        Kernels.SubtractProduct(Gram, activeColumns, coefficients.Start, product.Start);
        double explained = 0;
        for (int rank = 0; rank < active.Length; rank++)
        {
            explained += coefficients[rank] * (correlations[active[rank]] + product[active[rank]]);
        }

        WriteDisplacedCorrelations(expected, active, lambda);
        int blocks = BlockVector.BlocksFor(Gram.Size);
        Kernels.SubtractScaled(expected.Start, product.Start, blocks, 1);
        double mismatch = Kernels.Largest(expected.Start, blocks);
        double rss = Energy - explained;
        double rssTolerance = Math.Max(Math.Min(share, TrustedShare) * Energy, IsCoarse ? CoarseShare * rss : 0);
        return mismatch <= share * Scale && AgreesWith(rss, lambda, rssTolerance);
    }
}
