using System.Numerics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>
/// The <see cref="BasisLabels"/> of a survey. Most columns of the support are tight on the side of their sign z, as in the LASSO. The
/// few that are not are slack, and are listed, since only they complicate the RSS.
/// </summary>
internal sealed unsafe class SurveyLabels<T>(int size, SurveyRows<T> rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PinnedArray<int> ofRow = new(size), ofColumn = new(size);
    private readonly PinnedArray<State> states = new(size);

    /// <summary>
    /// From entry 1 on. Entry 0 takes the writes for columns that are not listed, which saves unpredictable branches.
    /// </summary>
    private readonly PinnedArray<SlackColumn> slack = new(size + 2);
    private nint count;

    public void Reset()
    {
        count = 0;
        int none = rows.Empty;
        int* byRow = ofRow.Start, byColumn = ofColumn.Start;
        State* state = states.Start;
        for (int label = 0; label < size; label++, state++)
        {
            byRow[label] = byColumn[label] = label;
            *state = new State { CorrelationRow = label, CoefficientRow = none, Side = 0, Sign = 0 };
        }
    }

    /// <summary>Swaps the variables of a row and a column.</summary>
    /// <param name="p">The row.</param>
    /// <param name="q">The column.</param>
    /// <param name="tightSide">On which the row's correlation becomes tight, or 0 if it held a coefficient.</param>
    /// <param name="sign">Of the column's coefficient, or 0 if it held a correlation.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exchange(int p, int q, int tightSide, int sign)
    {
        int outgoing = ofRow[p], incoming = ofColumn[q];
        (ofRow[p], ofColumn[q]) = (incoming, outgoing);
        Place(outgoing, 1 - (tightSide & 1), rows.Empty, tightSide);
        Place(incoming, sign & 1, p, sign);
    }

    /// <summary>Takes note that a row's coefficient has a new sign.</summary>
    public void Flip(int p, int sign) => Place(ofRow[p], 1, p, sign);

    /// <summary>Σ dⱼ·(λ·zⱼ − rⱼ).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T SlackRate(T lambda)
    {
        T sum = T.Zero;
        T* intercepts = rows.Intercepts.Start, slopes = rows.Slopes.Start;
        for (SlackColumn* next = slack.Start + 1, end = next + count; next < end; next++)
        {
            nint row = next->CorrelationRow;
            sum += slopes[next->CoefficientRow] * ((lambda * (next->Gap + slopes[row])) - intercepts[row]);
        }

        return sum;
    }

    public void WriteSolution(T lambda, T* x, T* r)
    {
        T* intercepts = rows.Intercepts.Start, slopes = rows.Slopes.Start;
        State* state = states.Start;
        for (nint label = 0; label < size; label++, state++)
        {
            x[label] = intercepts[state->CoefficientRow] - (lambda * slopes[state->CoefficientRow]);
            r[label] = intercepts[state->CorrelationRow] + (lambda * (T.CreateTruncating(state->Side) - slopes[state->CorrelationRow]));
        }
    }

    /// <summary>Gives a column's coefficient (1) or correlation (0) a row, and a sign or a side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Place(int label, nint isCoefficient, int row, int sign)
    {
        State* all = states.Start, state = all + label;
        SlackColumn* list = slack.Start;
        (&state->CorrelationRow)[isCoefficient] = row;
        (&state->Side)[isCoefficient] = sign;

        nint place = state->Place, wasListed = place != 0 ? 1 : 0, left = count - wasListed;
        SlackColumn* moved = list + (count & -wasListed);
        all[moved->Label].Place += (int)((place - count) & -wasListed);
        list[place] = *moved;

        int gap = state->Sign - state->Side;
        nint isSlack = gap * state->Sign != 0 ? 1 : 0;
        list[left + 1] = new SlackColumn(label, state->CoefficientRow, state->CorrelationRow, T.CreateTruncating(gap));
        count = left + isSlack;
        state->Place = (int)(count & -isSlack);
    }

    /// <summary>
    /// One column of G. A variable that is not basic has the empty row. The pairs of fields are indexed as arrays.
    /// </summary>
    private struct State
    {
        public int CorrelationRow, CoefficientRow;

        /// <summary>The side on which its constraint is tight or 0, and z or 0.</summary>
        public int Side, Sign;

        /// <summary>In the list of slack columns, or 0.</summary>
        public int Place;
    }

    /// <summary>λ·z − r is λ·<see cref="Gap"/>, less the value in the correlation's row.</summary>
    private readonly struct SlackColumn(int label, int coefficientRow, int correlationRow, T gap)
    {
        public readonly int Label = label, CoefficientRow = coefficientRow, CorrelationRow = correlationRow;
        public readonly T Gap = gap;
    }
}
