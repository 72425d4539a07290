using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>A signal whose sample i belongs to the time <paramref name="Start"/> + i/<paramref name="Rate"/>, in seconds from the first frame.</summary>
internal sealed record Waveform(double[] Values, double Rate, double Start = 0)
{
    /// <summary>The time of the last sample.</summary>
    public double End => Start + ((Values.Length - 1) / Rate);

    /// <summary>The spline through the samples, at other evenly spaced times.</summary>
    public Waveform Resampled(double start, double rate, int count)
    {
        Span<Lanes128> values = LaneSeries.Broadcast(Values, Values.Length), bends = new Lanes128[Values.Length];
        Spline.Solve(values, bends);
        var samples = new double[count];
        for (int i = 0; i < count; i++)
        {
            samples[i] = Spline.At(values, bends, (start + (i / rate) - Start) * Rate).Lane(0);
        }

        return new Waveform(samples, rate, start);
    }

    /// <summary>The means of so many samples at a time, each at the middle of its stretch.</summary>
    public Waveform Averaged(int samples)
    {
        var means = new double[Values.Length / samples];
        for (int i = 0; i < means.Length * samples; i++)
        {
            means[i / samples] += Values[i] / samples;
        }

        return new Waveform(means, Rate / samples, Start + ((samples - 1) / (2 * Rate)));
    }

    public Waveform MirrorPadded(int samples)
    {
        var padded = new double[Values.Length + (2 * samples)];
        for (int i = 0; i < padded.Length; i++)
        {
            padded[i] = Values[LaneSeries.Mirror(i - samples, Values.Length)];
        }

        return new Waveform(padded, Rate, Start - (samples / Rate));
    }

    public Waveform Filtered(PassBand band) => this with { Values = BandFilter.Filtered(band, Values, Rate) };

    public Waveform Detrended(int order) => this with { Values = Projector.Detrended(Values, order) };

    public Waveform Standardized() => this with { Values = LaneSeries.Standardized(Values) };
}
