using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>Stationary autoregressive noise, whose innovations have variance 1.</summary>
internal sealed class NoiseModel
{
    /// <summary>Bounds the cost of whitening. Only narrow peaks in a spectrum ask for more.</summary>
    public const int HighestOrder = 48;

    // Lags 0 to the order.
    private readonly double[] autocovariance;

    private NoiseModel(double[] taps, double[] autocovariance) => (Taps, this.autocovariance) = (taps, autocovariance);

    public static NoiseModel White { get; } = new([1], [1]);

    /// <summary>The filter that leaves the innovation, oldest scan first: −φ_p, ..., −φ_1, 1.</summary>
    public double[] Taps { get; }

    public int Order => Taps.Length - 1;

    public double Variance => autocovariance[0];

    public static NoiseModel FirstOrder(double phi) =>
        phi == 0 ? White : new([-phi, 1], [1 / (1 - (phi * phi)), phi / (1 - (phi * phi))]);

    /// <summary>The model of the lowest order that is as good as any for a spectrum, which is above 0.</summary>
    public static NoiseModel Approximating(double[] spectrum, FrequencyGrid grid, double tolerance) =>
        FromAutocovariance([.. Enumerable.Range(0, HighestOrder + 1).Select(lag => grid.Lag(spectrum, lag))], tolerance);

    /// <summary>By Levinson's recursion.</summary>
    /// <param name="lags">From 0 up to the highest order.</param>
    /// <param name="tolerance">If given, a lower order serves whose innovations are larger by only this share.</param>
    public static NoiseModel FromAutocovariance(double[] lags, double? tolerance = null)
    {
        List<(double[] Taps, double Variance)> orders = [([1], lags[0])];
        for (int order = 1; order < lags.Length; order++)
        {
            (double[] shorter, double variance) = orders[^1];
            double reflection = Rows.Dot(shorter, lags.AsSpan(1)) / variance;
            double[] taps = [0, .. shorter];
            for (int k = 0; k < order; k++)
            {
                taps[k] -= reflection * shorter[order - 1 - k];
            }

            orders.Add((taps, variance * (1 - (reflection * reflection))));
        }

        (double[] chosen, double left) = tolerance is null
            ? orders[^1]
            : orders.Find(order => order.Variance <= (1 + tolerance) * orders[^1].Variance);
        return new NoiseModel(chosen, Array.ConvertAll(lags[..chosen.Length], lag => lag / left));
    }

    /// <summary>The taps that leave an innovation of variance 1 where only some of the earlier scans are known.</summary>
    /// <param name="known">Bit k − 1 is set if the scan k before is known.</param>
    public double[] TapsGiven(ulong known)
    {
        int[] lags = [.. Enumerable.Range(1, Order).Where(lag => ((known >> (lag - 1)) & 1) != 0)];
        double[] products = Array.ConvertAll(lags, lag => autocovariance[lag]), weights = [.. products];
        BandedCholesky.Of(lags.Length, _ => 0, (i, j) => autocovariance[lags[i] - lags[j]]).Solve(weights);
        var taps = new double[lags.Length == 0 ? 1 : lags[^1] + 1];
        taps[^1] = 1 / Math.Sqrt(Math.Max(1, Variance - Rows.Dot(weights, products)));
        for (int i = 0; i < lags.Length; i++)
        {
            taps[^(lags[i] + 1)] = -weights[i] * taps[^1];
        }

        return taps;
    }
}
