using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Regression;

public class ConvolutionTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(12)]
    [InlineData(41)]
    public void Products_match_the_dense_matrix_for_kernels_with_zeros_anywhere(int scans)
    {
        var random = new SeededRandom(scans);
        var gram = new BandedGram(scans, maxKernelLength: 14);
        for (int trial = 0; trial < 100; trial++)
        {
            double[] kernel = [.. random.Normals(1 + random.Next(14)).Select(sample => random.Next(3) == 0 ? 0 : sample)];
            Matrix<double> h = DenseDesign.Convolution(kernel, scans);
            gram.Fill(kernel);
            Assert.Equal(h.ColumnCount, gram.Columns);
            var banded = Matrix<double>.Build.Dense(gram.Columns, gram.Columns, (i, j) => gram[i, j]);
            Assert.InRange((h.TransposeThisAndMultiply(h) - banded).L1Norm(), 0, 1e-12);

            var series = Vector<double>.Build.Dense(random.Normals(scans));
            var products = Vector<double>.Build.Dense(h.ColumnCount, double.NaN);
            Convolution.Correlate(kernel, series.AsArray(), products.AsArray());
            Assert.InRange((h.TransposeThisAndMultiply(series) - products).L1Norm(), 0, 1e-12);

            var fit = Vector<double>.Build.Dense(scans);
            Convolution.AddEvents(kernel, [.. Enumerable.Range(0, h.ColumnCount)], products.AsArray(), fit.AsArray());
            Assert.InRange(((h * products) - fit).L1Norm(), 0, 1e-11);
        }
    }

    [Fact]
    public void The_band_leaves_out_leading_and_trailing_zeros() => Assert.Equal(2, new BandedGram(20, [0, 0, 1, 0, 0.5, 0]).HalfBand);
}
