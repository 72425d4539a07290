using System.Numerics;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>
/// Makes the signature by which series are compared: the band that a response can fill, with slow noise turned down, at about one sample in
/// 2 s and with unit length. The product of two signatures is their correlation. One thread's.
/// </summary>
internal sealed class SignatureFilter
{
    private const double SampleSeconds = 2;

    /// <summary>The band ends where the response's power has fallen to this share of its peak.</summary>
    private const double EdgeShare = 1.0 / 8;

    /// <summary>Slow noise is turned down as if it were AR(1) with this time constant in seconds.</summary>
    private const double SlowSeconds = 6;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly double[] gains, filtered;
    private readonly Complex[] spectrum;
    private readonly int step;

    public SignatureFilter(SpectralModel model)
    {
        (this.model, fourier) = (model, new Fourier(model));
        (filtered, spectrum) = (new double[model.Scans], new Complex[model.Bins]);
        step = (int)Math.Max(1, SampleSeconds / model.Tr);
        Length = ((model.Scans - 1) / step) + 1;
        double edge = EdgeShare * model.ResponsePower.Max(), phi = Math.Exp(-model.Tr / SlowSeconds);
        gains = [.. model.ResponsePower.Zip(model.Hertz, (power, hertz) =>
            Math.Sqrt(power / (power + edge) * (1 + (phi * phi) - (2 * phi * double.CosPi(2 * hertz * model.Tr)))))];
        double[] powers = Array.ConvertAll(gains, gain => gain * gain);
        Freedom = Math.Pow(Rows.Dot(model.Observed, powers), 2) / Rows.Dot(model.Observed, Array.ConvertAll(powers, power => power * power));
    }

    public int Length { get; }

    /// <summary>The degrees of freedom in the signature of white noise.</summary>
    public double Freedom { get; }

    /// <summary>Gives the length that the signature had before it was scaled; 0, with a signature of 0, for an empty series.</summary>
    public double Apply(ReadOnlySpan<double> series, Span<double> signature)
    {
        fourier.OfSeries(series, spectrum);
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            spectrum[bin] *= gains[bin];
        }

        fourier.ToSeries(spectrum, filtered);
        for (int i = 0; i < signature.Length; i++)
        {
            signature[i] = filtered[i * step];
        }

        return Rows.Normalise(signature);
    }
}
