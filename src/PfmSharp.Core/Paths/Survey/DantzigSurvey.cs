using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>The steps of <see cref="DantzigPath"/>, which has their derivation.</summary>
internal sealed unsafe class DantzigSurvey<T> : PathSurvey<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ShortVector<T> row;
    private readonly Tags<T> tags = new(2 * (TiledTableau<T>.MostReach + 1) * Group.Size);

    /// <summary>By column of the tableau: its dual, and the side on which its constraint is tight, or 0.</summary>
    private readonly AlignedRow<T> duals, tightSides;
    private readonly SurveyLabels<T> labels;
    private readonly T dualSlack = T.CreateTruncating(IsPrecise ? 1e-11 : 1e-5);

    public DantzigSurvey(int size, int steps)
        : base(size, steps, isLasso: false)
    {
        int groups = Group.CountFor(size);
        row = new ShortVector<T>(groups);
        (duals, tightSides) = (new(groups * Group.Size), new(groups * Group.Size));
        labels = new SurveyLabels<T>(size, Rows);
    }

    protected override void Reset()
    {
        duals.Clear();
        tightSides.Clear();
        labels.Reset();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Pivot(int p)
    {
        T sign = Rows.Signs[p], leaves = T.Abs(sign), tightSide = WithSignOf(Rows.Intercepts[p], T.One - leaves), side = tightSide - sign;
        T rate = Rows.Slopes[p] + tightSide, two = T.One + T.One;
        Tableau.TakeRow(p, row);
        T best = RatioTest(side);
        if (best * two <= leaves)
        {
            MoveDuals(side * two, rate);
            Tableau.RestoreRow(p, row);
            Rows.Signs[p] = -sign;
            Rows.Refresh(p >> Group.Shift, p >> Group.Shift);
            labels.Flip(p, ToInteger(-sign));
            return true;
        }

        int q = (row.First << Group.Shift) + tags.PlaceIn(best);
        if (q >> Group.Shift > row.Last || !(T.Abs(row.Values[q]) > T.Zero))
        {
            return false;
        }

        T pivot = row.Values[q], inverse = T.One / pivot, toward = WithSignOf(-side * pivot, T.One), loosened = tightSides[q];
        T joins = T.One - T.Abs(loosened), step = (joins - (toward * duals[q])) * T.Abs(inverse), intercept = Rows.Intercepts[p];
        (Rows.Intercepts[p], Rows.Slopes[p], Rows.Signs[p]) = (T.Zero, -loosened, -toward * joins);
        Tableau.TakeColumn(q, p, Column);
        MoveDuals(side * step, rate);
        (duals[q], tightSides[q]) = (side * (leaves - step), tightSide);
        row.Values[q] = T.One;
        row.Peaks[q >> Group.Shift] = float.MaxNative(row.Peaks[q >> Group.Shift], 1);
        int tight = ToInteger(tightSide), entering = ToInteger(toward * -joins);
        Active += (entering & 1) + (tight & 1) - 1;
        Ties += step < T.CreateTruncating(TieShare) ? 1 : 0;
        Rows.Move(Column, intercept * inverse, rate * inverse);
        labels.Exchange(p, q, tight, entering);
        return Tableau.Subtract(Column, row, inverse);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double SlackRate(T lambda) => double.CreateTruncating(labels.SlackRate(lambda));

    protected override void WriteSolution(T lambda, T* x, T* r) => labels.WriteSolution(lambda, x, r);

    /// <summary>As <see cref="PathKernels{T}.RatioTest"/>. The tag counts from the row's first group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T RatioTest(T side)
    {
        nint start = row.First << Group.Shift, end = (row.Last + 1) << Group.Shift;
        T* entries = row.Values.Start, values = duals.Start, sides = tightSides.Start, places = tags.OfPlace.Start - start;
        Vector256<T> toward = Vector256.Create(-side), signBit = Vector256.Create(T.NegativeZero), slack = Vector256.Create(dualSlack);
        Vector256<T> one = Vector256<T>.One, valueMask = tags.ValueMask, top = Vector256<T>.Zero;
        for (nint i = start; i < end; i += Vector256<T>.Count)
        {
            Vector256<T> rate = toward * Vector256.Load(entries + i), sign = rate & signBit, tight = Vector256.Load(sides + i) ^ sign;
            Vector256<T> gap = Vector256.MaxNative(Vector256.AndNot(one, tight) - (Vector256.Load(values + i) ^ sign), Vector256<T>.Zero);
            Vector256<T> kept = Vector256.AndNot(valueMask, Vector256.LessThan(tight, Vector256<T>.Zero));
            top = Vector256.MaxNative(top, (((rate ^ sign) / (gap + slack)) & kept) | Vector256.Load(places + i));
        }

        return Group<T>.Largest(top);
    }

    /// <summary>π −= step·row, which steepens ‖x‖₁ by the step times the rate at which the leaving row met its bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveDuals(T step, T rate)
    {
        T* entries = row.Values.Start, values = duals.Start;
        var by = Vector256.Create(step);
        for (nint i = row.First << Group.Shift, end = (row.Last + 1) << Group.Shift; i < end; i += Vector256<T>.Count)
        {
            (Vector256.Load(values + i) - (by * Vector256.Load(entries + i))).Store(values + i);
        }

        NormSlope += double.CreateTruncating(step * T.Abs(rate) * WithSignOf(step, T.One));
    }
}
