using System.Numerics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>One thread's transforms of a single series on a <see cref="SpectralModel"/>'s circle, with the bins in rising order.</summary>
internal sealed class Fourier(SpectralModel model)
{
    private readonly LaneBuffer<Lanes128> buffer = new(model.Transform.BufferLength);
    private readonly double[] circle = new double[model.Length];
    private readonly Complex[] filtered = new Complex[model.Bins];

    public static double Power(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    public void Forward(ReadOnlySpan<double> values, Span<Complex> spectrum)
    {
        Span<Lanes128> lanes = buffer.Span;
        for (int i = 0; i < values.Length; i++)
        {
            lanes[i] = Lanes128.All(values[i]);
        }

        model.Transform.Forward(lanes);
        Span<double> scalars = lanes.Scalars();
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            int at = 2 * Lanes128.Count * model.Transform.Slot(bin);
            spectrum[bin] = new Complex(scalars[at], scalars[at + Lanes128.Count]);
        }
    }

    public void Inverse(ReadOnlySpan<Complex> spectrum, Span<double> values)
    {
        Span<Lanes128> lanes = buffer.Span;
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            int at = 2 * model.Transform.Slot(bin);
            lanes[at] = Lanes128.All(spectrum[bin].Real);
            lanes[at + 1] = Lanes128.All(spectrum[bin].Imaginary);
        }

        model.Transform.Inverse(lanes);
        Span<double> scalars = lanes.Scalars();
        double scale = 1.0 / values.Length;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = scale * scalars[i * Lanes128.Count];
        }
    }

    /// <summary>The spectrum of a value for each scan.</summary>
    public void OfSeries(ReadOnlySpan<double> series, Span<Complex> spectrum)
    {
        model.Spread(series, circle);
        Forward(circle, spectrum);
    }

    /// <summary>A spectrum's value at each scan.</summary>
    public void ToSeries(ReadOnlySpan<Complex> spectrum, Span<double> series)
    {
        Inverse(spectrum, circle);
        model.Collect(circle, series);
    }

    /// <summary>Multiplies each bin of values on the circle by a gain.</summary>
    public void Filter(ReadOnlySpan<double> values, ReadOnlySpan<double> gains, Span<double> result)
    {
        Forward(values, filtered);
        for (int bin = 0; bin < filtered.Length; bin++)
        {
            filtered[bin] *= gains[bin];
        }

        Inverse(filtered, result);
    }

    /// <summary>The response to activity on the circle.</summary>
    public void Convolve(ReadOnlySpan<double> activity, Span<double> result)
    {
        Forward(activity, filtered);
        for (int bin = 0; bin < filtered.Length; bin++)
        {
            filtered[bin] *= model.Response[bin];
        }

        Inverse(filtered, result);
    }

    /// <summary>What the data show of the response to activity at each scan.</summary>
    public double[] Respond(ReadOnlySpan<double> activity)
    {
        var response = new double[model.Scans];
        model.Spread(activity, circle);
        Convolve(circle, circle);
        model.Collect(circle, response);
        model.Observe(response);
        return response;
    }
}
