using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// Regresses a batch on a constant, the delayed probe and some of its derivatives, by modified Gram–Schmidt in each lane. Column i is the
/// central difference of column i − 1, divided by i!. A column that adds nothing gets the coefficient 0. Each thread needs its own.
/// </summary>
internal sealed class ProbeRegression<T>(ProbeTable probe, int derivatives)
    where T : unmanaged, ILanes<T>
{
    private readonly int count = derivatives + 1;
    private readonly LaneBuffer<T> columns = new((derivatives + 1) * probe.Frames);
    private readonly T[] means = new T[derivatives + 1], squares = new T[derivatives + 1], overlaps = new T[(derivatives + 1) * (derivatives + 1)];

    /// <summary>Of the probe, then of each derivative.</summary>
    public T[] Coefficients { get; } = new T[derivatives + 1];

    public T Intercept { get; private set; }

    /// <summary>The delayed probe, less its mean.</summary>
    public Span<T> Probe => Column(0);

    public static double Factorial(int order) => order < 2 ? 1 : order * Factorial(order - 1);

    /// <summary>Fits the batch, and leaves the residuals in it.</summary>
    public void Fit(Span<T> series, T delays)
    {
        probe.Fill(delays, Column(0));
        for (int i = 1; i < count; i++)
        {
            LaneSeries.Differentiate(Column(i - 1), Column(i));
            LaneSeries.Scale(Column(i), T.All(1 / Factorial(i)));
        }

        T intercept = LaneSeries.Demean(series);
        for (int i = 0; i < count; i++)
        {
            means[i] = LaneSeries.Demean(Column(i));
            for (int j = 0; j < i; j++)
            {
                overlaps[(j * count) + i] = Remove(j, Column(i));
            }

            squares[i] = LaneSeries.Dot(Column(i), Column(i));
            Coefficients[i] = Remove(i, series);
        }

        for (int i = count - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < count; j++)
            {
                Coefficients[i] -= overlaps[(i * count) + j] * Coefficients[j];
            }

            intercept -= Coefficients[i] * means[i];
        }

        Intercept = intercept;
    }

    private Span<T> Column(int index) => columns.Span.Slice(index * probe.Frames, probe.Frames);

    private T Remove(int column, Span<T> from)
    {
        T weight = LaneSeries.Ratio(LaneSeries.Dot(Column(column), from), squares[column]);
        LaneSeries.Subtract(from, weight, Column(column));
        return weight;
    }
}
