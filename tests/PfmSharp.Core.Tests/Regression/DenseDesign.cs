using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Regression;

/// <summary>The matrices that the product never forms.</summary>
internal static class DenseDesign
{
    public static Matrix<double> Convolution(double[] kernel, int scans) =>
        Matrix<double>.Build.Dense(scans, scans + kernel.Length - 1, (t, j) => kernel.ElementAtOrDefault(t - j + kernel.Length - 1));

    public static double[] Normals(this SeededRandom random, int count)
    {
        var values = new double[count];
        random.FillNormal(values);
        return values;
    }
}
