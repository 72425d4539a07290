using System.Numerics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>The steps of <see cref="LassoPath"/>, which has their derivation.</summary>
internal sealed unsafe class LassoSurvey<T>(int size, int steps) : PathSurvey<T>(size, steps, isLasso: true)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int size = size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool Pivot(int row)
    {
        T sign = Rows.Signs[row], joins = T.One - T.Abs(sign), change = joins + joins - T.One;
        T side = WithSignOf(Rows.Intercepts[row], joins);
        T pivot = change * Tableau[row, row], inverse = T.One / pivot;
        T interceptStep = Rows.Intercepts[row] * inverse, slopeStep = (Rows.Slopes[row] + side) * inverse;
        (Rows.Intercepts[row], Rows.Slopes[row], Rows.Signs[row]) = (T.Zero, -sign, side);
        Tableau[row, row] = -change;
        Tableau.TakeBoth(row, change, Column);
        Rows.Move(Column, interceptStep, slopeStep);
        NormSlope += double.CreateTruncating(change * pivot * slopeStep * slopeStep);
        Active += ToInteger(change);
        return pivot > T.Zero && Tableau.Subtract(Column, Column, change * inverse);
    }

    protected override void WriteSolution(T lambda, T* x, T* r)
    {
        for (int column = 0; column < size; column++)
        {
            T value = Rows.Intercepts[column] - (lambda * Rows.Slopes[column]), sign = Rows.Signs[column];
            x[column] = T.Abs(sign) * value;
            r[column] = value - x[column] + (sign * lambda);
        }
    }
}
