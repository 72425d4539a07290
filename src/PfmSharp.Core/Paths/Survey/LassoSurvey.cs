using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>
/// The steps of <see cref="LassoPath"/>, which has their derivation. It is only rough: the exact path has every RSS at no further cost.
/// </summary>
internal sealed unsafe class LassoSurvey(int size, int steps) : PathSurvey<float>(size, steps, isLasso: true)
{
    private readonly int size = size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Pivot(int row)
    {
        float sign = Rows.Signs[row], joins = 1 - Math.Abs(sign), change = (2 * joins) - 1;
        float side = WithSignOf(Rows.Intercepts[row], joins);
        float pivot = change * Tableau[row, row], inverse = 1 / pivot;
        float interceptStep = Rows.Intercepts[row] * inverse, slopeStep = (Rows.Slopes[row] + side) * inverse;
        (Rows.Intercepts[row], Rows.Slopes[row], Rows.Signs[row]) = (0, -sign, side);
        Tableau[row, row] = -change;
        Tableau.TakeBoth(row, change, Column);
        Rows.Move(Column, interceptStep, slopeStep);
        NormSlope += change * pivot * slopeStep * slopeStep;
        Active += ToInteger(change);
        return pivot > 0 && Tableau.Subtract(Column, Column, change * inverse);
    }

    protected override void WriteSolution(float lambda, float* x, float* r)
    {
        for (int column = 0; column < size; column++)
        {
            float value = Rows.Intercepts[column] - (lambda * Rows.Slopes[column]), sign = Rows.Signs[column];
            x[column] = Math.Abs(sign) * value;
            r[column] = value - x[column] + (sign * lambda);
        }
    }
}
