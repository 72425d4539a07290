using MathNet.Numerics.LinearAlgebra;

namespace PfmSharp.Core.Tests.Regression;

/// <summary>The pseudo-inverse by a dense SVD of the columns scaled to norm 1, with the cut-off at 1e-7.</summary>
internal sealed class DenseFit
{
    public DenseFit(IEnumerable<double[]> columns, double[] series)
    {
        var x = Matrix<double>.Build.DenseOfColumnArrays(columns);
        var y = Vector<double>.Build.Dense(series);
        Norms = x.ColumnNorms(2);
        var scales = Matrix<double>.Build.DiagonalOfDiagonalVector(Norms.Map(norm => norm > 0 ? 1 / norm : 0));
        var svd = (x * scales).Svd();
        Rank = svd.S.Count(value => value >= 1e-7 * svd.S[0]);
        Condition = x.ColumnCount > x.RowCount ? double.PositiveInfinity : svd.S[0] / svd.S[^1];
        Matrix<double> root = scales * svd.VT.SubMatrix(0, Rank, 0, x.ColumnCount).Transpose().MapIndexed((_, j, value) => value / svd.S[j]);
        Coefficients = root * svd.U.SubMatrix(0, x.RowCount, 0, Rank).TransposeThisAndMultiply(y);
        ResidualSquares = Math.Pow((y - (x * Coefficients)).L2Norm(), 2);
        double noise = Math.Sqrt(ResidualSquares / (x.RowCount - Rank));
        T = Coefficients.Map2((value, deviation) => deviation > 0 ? value / (noise * deviation) : 0, root.RowNorms(2));
    }

    public Vector<double> Norms { get; }

    public Vector<double> Coefficients { get; }

    public Vector<double> T { get; }

    public int Rank { get; }

    public double Condition { get; }

    public double ResidualSquares { get; }
}
