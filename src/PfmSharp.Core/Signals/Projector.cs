using System.Diagnostics;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Removes from a series its least-squares fit by a few fixed columns: a polynomial trend, or confounds. Threads may share it.</summary>
internal sealed unsafe class Projector
{
    private const int GroupSize = 4;

    /// <summary>Orthonormal columns, interleaved in groups that each cost two passes over a series. Zeros fill the last group.</summary>
    private readonly List<double[]> groups = [];

    public Projector(IEnumerable<double[]> columns)
    {
        foreach (double[] column in columns)
        {
            // Twice, since one round of Gram–Schmidt loses orthogonality on nearly dependent columns.
            double[] rest = Residual(Residual(column));
            double norm = Norm(rest);
            if (Dependence.IsIndependent(norm, Norm(column), Dependence.DoubleRounding))
            {
                Add(rest, norm);
            }
        }
    }

    public int Rank { get; private set; }

    /// <summary>Removes the polynomial of this order, constant included; order 0 removes nothing.</summary>
    public static Projector Trend(int count, int order) => new(Polynomials.Drifts(count, order == 0 ? -1 : order));

    public static double[] Detrended(double[] series, int order) => Trend(series.Length, order).Residual(series);

    public double[] Residual(ReadOnlySpan<double> series) => LaneSeries.Through(series, Apply);

    public void Apply<T>(Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        foreach (double[] group in groups)
        {
            Debug.Assert(GroupSize * series.Length >= group.Length, "The series is shorter than the columns.");
            fixed (T* first = series[..(group.Length / GroupSize)])
            fixed (double* rows = group)
            {
                T a = T.Zero, b = T.Zero, c = T.Zero, d = T.Zero;
                T* value = first;
                double* end = rows + group.Length;
                for (double* row = rows; row < end; row += GroupSize, value++)
                {
                    a += *value * T.All(row[0]);
                    b += *value * T.All(row[1]);
                    c += *value * T.All(row[2]);
                    d += *value * T.All(row[3]);
                }

                value = first;
                for (double* row = rows; row < end; row += GroupSize, value++)
                {
                    *value -= (a * T.All(row[0])) + (b * T.All(row[1])) + ((c * T.All(row[2])) + (d * T.All(row[3])));
                }
            }
        }
    }

    private static double Norm(double[] column) => Math.Sqrt(LaneSeries.Dot(column, column));

    private void Add(double[] column, double norm)
    {
        int place = Rank++ % GroupSize;
        if (place == 0)
        {
            groups.Add(new double[GroupSize * column.Length]);
        }

        for (int t = 0; t < column.Length; t++)
        {
            groups[^1][(GroupSize * t) + place] = column[t] / norm;
        }
    }
}
