namespace PfmSharp.Core.Signals;

/// <summary>Evenly spaced frequencies from 0 to Nyquist's, on which spectra are given.</summary>
internal sealed class FrequencyGrid
{
    private readonly double[] cosines;

    /// <param name="tr">Seconds between scans.</param>
    /// <param name="leastLength">The shortest transform that will do, in scans.</param>
    public FrequencyGrid(double tr, int leastLength)
    {
        Length = Fft.FastLength(leastLength + (leastLength % 2), 2);
        Step = 1 / (Length * tr);
        cosines = new double[Length];
        for (int i = 0; i < Length; i++)
        {
            cosines[i] = double.CosPi(2.0 * i / Length);
        }
    }

    /// <summary>That of the transform, which is even.</summary>
    public int Length { get; }

    public int Count => (Length / 2) + 1;

    /// <summary>In Hz.</summary>
    public double Step { get; }

    public double Nyquist => Step * (Count - 1);

    /// <summary>The bin nearest to a frequency in Hz.</summary>
    public int BinAt(double hertz) => (int)Math.Round(Math.Clamp(hertz / Step, 0, Count - 1));

    /// <summary>cos(ω·lag) at a bin.</summary>
    public double Cosine(int bin, int lag) => cosines[(int)((long)bin * lag % Length)];

    /// <summary>A function of the frequency in Hz, at each bin.</summary>
    public double[] Sample(Func<double, double> function) => ByBin(bin => function(bin * Step));

    public double[] ByBin(Func<int, double> function)
    {
        var values = new double[Count];
        for (int bin = 0; bin < values.Length; bin++)
        {
            values[bin] = function(bin);
        }

        return values;
    }

    /// <summary>The mean of a spectrum over the whole circle.</summary>
    public double Mean(ReadOnlySpan<double> spectrum) => Lag(spectrum, 0);

    /// <summary>The inverse transform at one lag: of a power spectrum the autocovariance, and of a zero-phase gain the tap.</summary>
    public double Lag(ReadOnlySpan<double> spectrum, int lag)
    {
        double sum = (spectrum[0] + (spectrum[^1] * Cosine(Count - 1, lag))) / 2;
        for (int bin = 1, angle = 0; bin < Count - 1; bin++)
        {
            angle += angle + lag >= Length ? lag - Length : lag;
            sum += spectrum[bin] * cosines[angle];
        }

        return sum / (Count - 1);
    }

    /// <summary>The squared gain of some taps.</summary>
    public double[] Power(double[] taps)
    {
        var power = new double[Count];
        for (int lag = 0; lag < taps.Length; lag++)
        {
            double product = (lag == 0 ? 1 : 2) * Simd.Rows.Dot(taps.AsSpan(lag), taps);
            for (int bin = 0, angle = 0, turn = lag % Length; bin < power.Length; bin++)
            {
                power[bin] += product * cosines[angle];
                angle += angle + turn >= Length ? turn - Length : turn;
            }
        }

        return power;
    }
}
