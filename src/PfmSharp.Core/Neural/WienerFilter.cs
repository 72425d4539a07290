using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Neural;

/// <summary>
/// The posterior mean of Gaussian AR(1) activity in noise that is white plus as much slow noise. The activity's variance
/// is averaged over a ladder by its marginal likelihood. Threads share it.
/// </summary>
internal sealed class WienerFilter
{
    /// <summary>In seconds: the activity's time constant. Longer ones blur rapid designs.</summary>
    private const double ActivitySeconds = 1.5;

    /// <summary>The error of the response, as white noise with this share of its variance. It bounds the gain.</summary>
    private const double Misfit = 0.025;

    /// <summary>The ladder doubles the response's variance, over the white noise's, from 2⁻⁶ to 2⁷.</summary>
    private const int Lowest = -6, Steps = 14;

    private readonly Circle circle;

    // For each step: 1/C over the band, Σ ln C, the real factor of the gain H*·K/C, and the posterior variance.
    private readonly double[][] precisions = new double[Steps][], gains = new double[Steps][];
    private readonly double[] logs = new double[Steps], variances = new double[Steps];

    public WienerFilter(Circle circle)
    {
        this.circle = circle;
        double[] activity = circle.Autoregressive(ActivitySeconds), power = circle.ResponsePower;
        double[] noise =
            Array.ConvertAll(circle.Autoregressive(Circle.SlowSeconds), slow => 1 + (slow * circle.UnitDensity));
        Rows.Scale(activity, circle.UnitDensity / circle.ResponseVariance(activity));
        for (int step = 0; step < Steps; step++)
        {
            double size = Math.ScaleB(1, Lowest + step);
            double[] spectrum = [.. noise.Select((floor, slot) => floor + (size * activity[slot] * power[slot]))];
            double[] gain = [.. spectrum.Select(
                (all, slot) => size * activity[slot] / (all + (size * Misfit * circle.UnitDensity)))];
            precisions[step] = Array.ConvertAll(circle.InBand(spectrum), all => 1 / all);
            logs[step] = circle.InBand(spectrum).Sum(Math.Log);
            gains[step] = gain;
            variances[step] = gain.Select((own, slot) => size * activity[slot] * (1 - (own * power[slot]))).Average();
        }
    }

    /// <summary>The activity behind one series that is outside the nuisance.</summary>
    public double[] Deconvolve(ReadOnlySpan<double> series)
    {
        var spectrum = new Vector256<double>[circle.BufferLength];
        var gain = new double[circle.ResponsePower.Length];
        circle.Spread(series, spectrum, 0, new double[circle.Length]);
        circle.Forward(spectrum);
        Learn(spectrum, 0, gain);
        for (int at = 0; at < 2 * gain.Length; at += 2)
        {
            circle.Correlate(spectrum, at, gain[at / 2] * spectrum[at][0], gain[at / 2] * spectrum[at + 1][0]);
        }

        circle.Inverse(spectrum);
        return Array.ConvertAll(circle.Places, place => spectrum[place][0]);
    }

    /// <summary>Learns the filter that suits one lane of a spectrum.</summary>
    /// <param name="spectrum">On the circle.</param>
    /// <param name="lane">Of the series.</param>
    /// <param name="gain">Gets the factor of H* at each slot.</param>
    /// <returns>The activity's posterior variance, and the response's share of the series' variance.</returns>
    public (double Variance, double Share) Learn(ReadOnlySpan<Vector256<double>> spectrum, int lane, Span<double> gain)
    {
        int bins = circle.Band.Length;
        Span<double> periodogram = gain[..bins], weights = stackalloc double[Steps], scales = stackalloc double[Steps];
        for (int bin = 0; bin < bins; bin++)
        {
            double real = spectrum[2 * circle.Band[bin]][lane], imaginary = spectrum[(2 * circle.Band[bin]) + 1][lane];
            periodogram[bin] = ((real * real) + (imaginary * imaginary)) * circle.PowerScale;
        }

        for (int step = 0; step < Steps; step++)
        {
            scales[step] = (Rows.Dot(periodogram, precisions[step]) / bins) + double.Epsilon;
            weights[step] = -0.5 * circle.Freedom * ((bins * Math.Log(scales[step])) + logs[step]);
        }

        Softmax.Apply(weights);
        gain.Clear();
        double variance = 0, share = 0;
        for (int step = 0; step < Steps; step++)
        {
            double weight = weights[step], size = Math.ScaleB(1, Lowest + step);
            Rows.Add(gain, weight, gains[step]);
            variance += weight * scales[step] * variances[step];
            share += weight * size / (size + 2);
        }

        return (variance, share);
    }
}
