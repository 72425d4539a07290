using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Signals;

/// <summary>Removes from a series its least-squares fit by a few fixed columns: a polynomial trend, or confounds. Threads may share it.</summary>
internal sealed class Projector
{
    /// <summary>A column that keeps less than this share of its norm outside the earlier ones is rounding error.</summary>
    private const double DependentShare = 1e-9;

    private readonly List<double[]> basis = [];

    public Projector(IEnumerable<double[]> columns)
    {
        foreach (double[] column in columns)
        {
            // Twice, since one round of Gram–Schmidt loses orthogonality on nearly dependent columns.
            double[] rest = Residual(Residual(column));
            double norm = Norm(rest);
            if (norm > DependentShare * Norm(column))
            {
                basis.Add(Array.ConvertAll(rest, value => value / norm));
            }
        }
    }

    public int Rank => basis.Count;

    /// <summary>Removes the polynomial of this order, constant included; order 0 removes nothing.</summary>
    public static Projector Trend(int count, int order) => new(Polynomials(count, order == 0 ? -1 : order));

    public static double[] Detrended(double[] series, int order) => Trend(series.Length, order).Residual(series);

    /// <summary>Chebyshev polynomials of order 0 to <paramref name="order"/> over the samples.</summary>
    public static IEnumerable<double[]> Polynomials(int count, int order)
    {
        for (int degree = 0; degree <= order; degree++)
        {
            var column = new double[count];
            for (int t = 0; t < count; t++)
            {
                column[t] = Math.Cos(degree * Math.Acos((2.0 * t / (count - 1)) - 1));
            }

            yield return column;
        }
    }

    public double[] Residual(ReadOnlySpan<double> series) => LaneSeries.Through(series, Apply);

    public void Apply<T>(Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        foreach (double[] column in basis)
        {
            T weight = LaneSeries.Dot(series, column);
            for (int t = 0; t < column.Length; t++)
            {
                series[t] -= weight * T.All(column[t]);
            }
        }
    }

    private static double Norm(double[] column) => Math.Sqrt(LaneSeries.Dot(column, column));
}
