using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

internal enum WindowShape
{
    Hamming,
    Hann,
    BlackmanHarris,
    None,
}

/// <summary>Readies a series for correlation: detrends it, windows it, and gives it zero mean and unit norm. Threads may share it.</summary>
internal sealed class Taper
{
    private readonly Projector trend;
    private readonly double[] window;

    public Taper(int count, int detrendOrder, WindowShape shape)
    {
        trend = new Projector(Polynomials.Drifts(count, detrendOrder));
        ReadOnlySpan<double> harmonics = shape switch
        {
            WindowShape.Hamming => [0.54, -0.46],
            WindowShape.Hann => [0.5, -0.5],
            WindowShape.BlackmanHarris => [0.35875, -0.48829, 0.14128, -0.01168],
            _ => [1],
        };
        window = new double[count];
        for (int t = 0; t < count; t++)
        {
            for (int k = 0; k < harmonics.Length; k++)
            {
                window[t] += harmonics[k] * double.CosPi(2.0 * k * t / count);
            }
        }
    }

    public double[] Tapered(ReadOnlySpan<double> series) => LaneSeries.Through(series, Apply);

    public void Apply<T>(Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        trend.Apply(series);
        for (int t = 0; t < window.Length; t++)
        {
            series[t] *= T.All(window[t]);
        }

        LaneSeries.Normalize(series, 1);
    }
}
