using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Tests.Regression;

namespace PfmSharp.Core.Tests.Paths;

public class BandedLuTests
{
    private const int Scans = 200;

    [Theory]
    [InlineData("SPMG1", 0.72, true)]
    [InlineData("SPMG1", 0.72, false)]
    [InlineData("GAM", 0.4, false)]
    [InlineData("SPMG1", 2, false)]
    public void Both_solves_satisfy_their_equations(string model, double tr, bool symmetric)
    {
        var problem = PathProblem.SlowNoise(model, tr, Scans, seed: 0);
        var design = DenseDesign.Convolution(problem.Kernel, Scans);
        var (dense, gram) = (design.TransposeThisAndMultiply(design), problem.Gram());
        var factor = new BandedLu(problem.Columns, symmetric);
        for (var seed = 0; seed < 20; seed++)
        {
            // Rows well away from their columns make small pivots, and so swaps.
            var random = new SeededRandom(seed);
            int[] support = [.. Enumerable.Range(0, 20 + seed).Select(i => 40 + (i * 4) + random.Next(2))];
            int[] tight = symmetric ? support : [.. support.Select(column => column + 2 + random.Next(3))];
            var basis = Matrix<double>.Build.Dense(tight.Length, support.Length, (i, j) => dense[tight[i], support[j]]);
            Assert.True(factor.Factorise(gram, Select(gram, tight), Select(gram, support)));
            foreach (var transposed in new[] { false, true })
            {
                var rank = random.Next(support.Length);
                var values = new AlignedArray(BandedLu.LengthOfSide(support.Length));
                values[rank] = 1;
                var (start, end) = factor.Solve(values, rank, rank + 1, transposed, negligible: 1e-14);
                var x = Vector<double>.Build.Dense(values.Span[..support.Length].ToArray());
                var residual = (transposed ? basis.Transpose() : basis) * x;
                residual[rank] -= 1;
                Assert.InRange(residual.InfinityNorm(), 0, 1e-10 * (1 + x.InfinityNorm()));
                Assert.All(Enumerable.Range(0, values.Length).Where(i => i < start || i >= end), i => Assert.Equal(0, values[i]));
            }
        }
    }

    [Fact]
    public void A_basis_whose_row_meets_none_of_its_columns_is_singular()
    {
        var gram = PathProblem.SlowNoise("GAM", 2, Scans, seed: 0).Gram();
        Assert.False(new BandedLu(gram.Size, symmetric: false).Factorise(gram, Select(gram, [10, 90]), Select(gram, [10, 12])));
    }

    private static Submatrix Select(GramColumns gram, int[] labels)
    {
        var set = new ColumnSet(gram.Size);
        Array.ForEach(labels, label => set.Set(label, true));
        var columns = new Submatrix(gram.Size);
        columns.Select(gram, set);
        return columns;
    }
}
