using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>A zero-phase filter for series of one length: pad, transform, multiply by the gain, transform back, crop. Threads may share it.</summary>
internal sealed class BandFilter
{
    private readonly HalfSpectrumFft fft;
    private readonly Padder padder;
    private readonly double[] gains;

    public BandFilter(PassBand band, int count, double rate)
        : this(count, PaddedLength(band, count, rate), band.Padding, GainOf(band.For(count, rate), rate))
    {
    }

    /// <param name="count">Samples in a series.</param>
    /// <param name="length">Samples after padding both ends alike.</param>
    /// <param name="padding">What the padding holds.</param>
    /// <param name="gain">Given a bin's number and <paramref name="length"/>.</param>
    public BandFilter(int count, int length, Padding padding, Func<int, int, double> gain)
    {
        fft = new HalfSpectrumFft(length);
        padder = new Padder(count, length, padding);
        gains = Array.ConvertAll(fft.Frequencies, bin => gain(Math.Abs(bin), length) / length);
    }

    public int ScratchLength => fft.Length + fft.SpectrumLength;

    public static int PaddedLength(PassBand band, int count, double rate) => Fft.FastLength(count + (2 * (int)(band.PadSeconds * rate)), 2);

    /// <summary>A filter whose gain follows the spectrum of a series, and which leaves the variance of white noise as it is.</summary>
    public static BandFilter ShapedLike(double[] series)
    {
        var fft = new Fft(Fft.FastLength(series.Length, 2));
        double norm = Math.Sqrt(LaneSeries.Dot(series, series));
        var gains = new double[(fft.Length / 2) + 1];
        foreach ((int slot, double magnitude) in LaneSeries.Magnitudes(series, fft).Index())
        {
            gains[Math.Abs(fft.Frequency(slot))] = norm > 0 ? magnitude / norm : 1;
        }

        return new BandFilter(series.Length, fft.Length, Padding.Zero, (bin, _) => gains[bin]);
    }

    public static double[] Filtered(PassBand band, double[] series, double rate) => new BandFilter(band, series.Length, rate).Filtered(series);

    public double[] Filtered(ReadOnlySpan<double> series) => LaneSeries.Through(series, lanes => Apply(lanes, new Lanes128[ScratchLength]));

    public void Apply<T>(Span<T> series, Span<T> scratch)
        where T : unmanaged, ILanes<T>
    {
        Span<T> padded = scratch[..fft.Length], spectrum = scratch[fft.Length..ScratchLength];
        padder.Pad(series, padded);
        fft.Forward(padded, spectrum);
        for (int slot = 0; slot < gains.Length; slot++)
        {
            T gain = T.All(gains[slot]);
            spectrum[2 * slot] *= gain;
            spectrum[(2 * slot) + 1] *= gain;
        }

        fft.Inverse(spectrum, padded);
        padded.Slice(padder.Before, series.Length).CopyTo(series);
    }

    private static Func<int, int, double> GainOf(PassBand band, double rate) => (bin, length) => band.Gain(bin, length, rate);
}
