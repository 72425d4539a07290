using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>A knot as a <see cref="HomotopyPath"/> would give it.</summary>
internal readonly record struct SurveyedKnot(double Lambda, double Rss, int Df);

/// <summary>
/// Visits every knot of a path with a short response, about twice as fast as a <see cref="HomotopyPath"/>, to learn each one's RSS
/// and size. It has none of that one's care for ties and rounding: it checks its last knot against G, and otherwise gives up.
/// A survey is one thread's scratch space.
/// </summary>
internal abstract class PathSurvey
{
    /// <summary>Those of the last survey, from knot 0.</summary>
    public abstract ReadOnlySpan<SurveyedKnot> Knots { get; }

    /// <summary>With a wider G a pivot changes so many tiles that the survey saves nothing.</summary>
    public static int WidestHalfBand(bool precise) => precise ? 6 : 2 * Group.Size;

    /// <param name="dantzig">Which path.</param>
    /// <param name="precise">Whether the knots must be right to the digits of a float32, and in their order; or only to about 1 %.</param>
    /// <param name="size">The columns of G.</param>
    /// <param name="steps">The most steps.</param>
    public static PathSurvey Create(bool dantzig, bool precise, int size, int steps) => (dantzig, precise) switch
    {
        (true, true) => new DantzigSurvey<double>(size, steps),
        (true, false) => new DantzigSurvey<float>(size, steps),
        (false, false) => new LassoSurvey(size, steps),
        (false, true) => throw new ArgumentException("The LASSO has no precise survey.", nameof(precise)),
    };

    /// <summary>Takes G, whose half band is at most <see cref="WidestHalfBand"/>, for the series to come.</summary>
    public abstract void Load(IGram gram);

    /// <summary>
    /// Goes to the last step or a little further, or to the first knot past the largest df. False if the knots cannot be
    /// trusted.
    /// </summary>
    public abstract bool Follow(ReadOnlySpan<double> correlations, double energy, int largestDf);
}

/// <summary>What the surveys of both paths share. They work in units of max |c|.</summary>
/// <remarks>Code that is generic in its precision is not precompiled, so the methods of a step ask to be optimised at once.</remarks>
internal abstract unsafe class PathSurvey<T> : PathSurvey
    where T : unmanaged, IFloatingPointIeee754<T>
{
    protected readonly TiledTableau<T> Tableau;
    protected readonly SurveyRows<T> Rows;
    protected readonly ShortVector<T> Column;

    /// <summary>The coefficients that are free.</summary>
    protected int Active;

    /// <summary>How fast ‖x‖₁ rises as λ falls.</summary>
    protected double NormSlope;

    /// <summary>The steps so far in which λ or the duals moved by less than <see cref="TieShare"/>.</summary>
    protected int Ties;

    protected const double TieShare = 2e-5;

    /// <summary>What a pivot must add to a tile. These leave nearly every path within the limits below.</summary>
    private const float PreciseFloor = 2e-10f, RoughFloor = 5e-5f;

    /// <summary>
    /// How far r = c − G·x may be off: against the shortest step, which keeps the knots in their order; or against λ.
    /// </summary>
    private const double OrderShare = 0.1, RoughShare = 0.01;

    /// <summary>
    /// How far N·ln RSS may be off. The first is under half of the last digit of a float32 cost in the thousands.
    /// </summary>
    private const double PreciseCostError = 1e-4, RoughCostError = 1;

    /// <summary>Below this the path is near its end, where the RSS is mostly rounding.</summary>
    private const double LeastLambda = 1e-6;

    /// <summary>
    /// Rounding decides ties, so each may take the survey another way than the exact path. Measured series have one in a few hundred
    /// steps. Periodic series have many, and are given up.
    /// </summary>
    private const int FewTies = 2, StepsPerTie = 64;

    private readonly TiledGram<T> gram;
    private readonly AlignedRow<T> products, x, r, trueR;
    private readonly SurveyedKnot[] knots;
    private readonly int size, steps;
    private readonly bool isLasso;
    private int count;

    protected PathSurvey(int size, int steps, bool isLasso)
    {
        (this.size, this.steps, this.isLasso) = (size, steps, isLasso);
        int groups = Group.CountFor(size), padded = groups * Group.Size;
        Tableau = new TiledTableau<T>(groups, symmetric: isLasso, IsPrecise ? PreciseFloor : RoughFloor);
        Rows = new SurveyRows<T>(groups);
        Column = new ShortVector<T>(groups);
        gram = new TiledGram<T>(size);
        (products, x, r, trueR) = (new(padded), new(padded), new(padded), new(padded));
        knots = new SurveyedKnot[steps + 1 + (2 * (MostTies + TiledGram<T>.MostReach))];
    }

    public override ReadOnlySpan<SurveyedKnot> Knots => knots.AsSpan(0, count);

    protected static bool IsPrecise
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(T) == typeof(double);
    }

    private int MostTies => FewTies + (steps / StepsPerTie);

    public override void Load(IGram matrix) => gram.Fill(matrix);

    public override bool Follow(ReadOnlySpan<double> correlations, double energy, int largestDf)
    {
        double scale = Start(correlations[..size]), squaredScale = scale * scale;
        double lambda = 1, shortest = 1, rss = energy / squaredScale;
        knots[0] = new SurveyedKnot(scale, energy, 0);

        // A tie or an error, which a wider G makes likelier, can add two steps that the exact path lacks. That one then gets further.
        int allowed = steps + (IsPrecise ? 0 : 2 * gram.Reach);
        for (count = 1; count <= allowed + (2 * Ties) && knots[count - 1].Df <= largestDf; count++)
        {
            if (Ties > MostTies || !Pivot(Rows.Next))
            {
                return false;
            }

            double next = Rows.NextLambda;
            if (!(next > LeastLambda && next < lambda * (1 + RoughShare)))
            {
                return false;
            }

            Ties += next > lambda * (1 - TieShare) ? 1 : 0;
            shortest = double.MinNative(shortest, lambda - next);
            double halfway = (lambda + next) / 2;
            rss -= 2 * (lambda - next) * ((halfway * NormSlope) - (isLasso ? 0 : SlackRate(T.CreateTruncating(halfway))));
            lambda = next;

            // The LASSO still counts a coefficient at the knot where it leaves.
            int df = isLasso ? Active : Active - (ToInteger(Rows.Signs[Rows.Next]) & 1);
            knots[count] = new SurveyedKnot(lambda * scale, rss * squaredScale, df);
        }

        return Holds(lambda, shortest, rss, energy / squaredScale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static T WithSignOf(T source, T size) =>
        ((Vector128.CreateScalarUnsafe(source) & Vector128.Create(T.NegativeZero)) | Vector128.CreateScalarUnsafe(size)).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static int ToInteger(T sign) => T.ConvertToIntegerNative<int>(sign);

    /// <summary>Returns to x = 0, beyond the tableau and its rows.</summary>
    protected virtual void Reset()
    {
    }

    /// <summary>Changes the basis at the row that has met its bound; false if it cannot.</summary>
    protected abstract bool Pivot(int row);

    /// <summary>
    /// As λ falls, x moves along d and the RSS falls at the rate 2·rᵀd. This is λ·<see cref="NormSlope"/> − rᵀd.
    /// </summary>
    protected virtual double SlackRate(T lambda) => 0;

    /// <summary>Writes x and r by column.</summary>
    protected abstract void WriteSolution(T lambda, T* x, T* r);

    /// <summary>Gives max |c|.</summary>
    private double Start(ReadOnlySpan<double> correlations)
    {
        double scale = 0;
        foreach (double correlation in correlations)
        {
            scale = double.MaxNative(scale, Math.Abs(correlation));
        }

        double inverse = 1 / scale;
        for (int column = 0; column < correlations.Length; column++)
        {
            products[column] = T.CreateTruncating(correlations[column] * inverse);
        }

        (Active, Ties, NormSlope) = (0, 0, 0);
        Tableau.Reset(gram);
        Rows.Reset(products.Start);
        Reset();
        return scale;
    }

    /// <summary>
    /// Whether r = c − G·x and the RSS hold. An error that enters them stays there, so this vouches for all the knots.
    /// </summary>
    private bool Holds(double lambda, double shortest, double rss, double energy)
    {
        WriteSolution(T.CreateTruncating(lambda), x.Start, r.Start);
        gram.Correlate(products.Start, x.Start, trueR.Start);
        double mismatch = 0, explained = 0;
        for (int column = 0; column < size; column++)
        {
            mismatch = double.MaxNative(mismatch, double.CreateTruncating(T.Abs(trueR[column] - r[column])));
            explained += double.CreateTruncating(x[column] * (products[column] + trueR[column]));
        }

        double costError = size * Math.Abs(energy - explained - rss);
        return IsPrecise
            ? mismatch <= OrderShare * shortest && costError <= PreciseCostError * rss
            : mismatch <= RoughShare * lambda && costError <= RoughCostError * rss;
    }
}
