namespace PfmSharp.Core.Signals;

internal enum FilterShape
{
    Trapezoidal,
    Brickwall,
    Butterworth,
}

/// <summary>What a filter assumes beyond the ends of a series.</summary>
internal enum Padding
{
    Reflect,
    Zero,
    Constant,
}

/// <summary>A frequency band, with its edges in Hz. A lower pass edge of 0 makes a low-pass, and an infinite upper one a high-pass.</summary>
internal sealed record PassBand(double LowerStop, double LowerPass, double UpperPass, double UpperStop)
{
    private const int ButterworthOrder = 6;

    /// <summary>The band of the slow signal in blood.</summary>
    public static PassBand Lfo { get; } = Between(0.01, 0.15) with { AdaptsToLength = true };

    public static PassBand All { get; } = Between(0, double.PositiveInfinity);

    /// <summary>Whether lower edges are raised to two cycles a series, as those of the named bands are.</summary>
    public bool AdaptsToLength { get; init; }

    public FilterShape Shape { get; init; }

    public Padding Padding { get; init; }

    public double PadSeconds { get; init; } = 30;

    /// <summary>A band with its stop edges 5 % outside the pass edges.</summary>
    public static PassBand Between(double lower, double upper) => new(0.95 * lower, lower, upper, 1.05 * upper);

    /// <summary>The edges in force for a series of <paramref name="count"/> samples at <paramref name="rate"/> Hz.</summary>
    public PassBand For(int count, double rate)
    {
        double floor = AdaptsToLength && LowerPass > 0 ? 2 * rate / count : 0;
        double ceiling = AdaptsToLength ? rate / 2 : double.PositiveInfinity;
        var band = this with
        {
            LowerStop = Math.Max(LowerStop, floor),
            LowerPass = Math.Max(LowerPass, floor),
            UpperPass = Math.Min(UpperPass, ceiling),
            UpperStop = Math.Min(UpperStop, ceiling),
        };
        return Shape == FilterShape.Brickwall ? band with { LowerStop = band.LowerPass, UpperStop = band.UpperPass } : band;
    }

    /// <summary>The gain at bin <paramref name="bin"/> ≥ 0 of a transform of <paramref name="length"/> samples.</summary>
    public double Gain(int bin, int length, double rate)
    {
        double upper = UpperPass >= rate / 2 ? 1 : LowPass(UpperPass, UpperStop, UpperPass);
        return LowerPass <= 0 ? upper : upper * (1 - LowPass(LowerStop, LowerPass, LowerPass));

        double LowPass(double from, double to, double corner)
        {
            if (Shape == FilterShape.Butterworth)
            {
                // The response of the digital filter run forward and then backward.
                return 1 / (1 + Math.Pow(double.TanPi((double)bin / length) / double.TanPi(corner / rate), 2 * ButterworthOrder));
            }

            double first = Math.Floor(from * length / rate), last = Math.Floor(to * length / rate);
            return first == last ? 0.5 + (0.5 * Math.Sign(last - bin)) : Math.Clamp((last - bin) / (last - first), 0, 1);
        }
    }
}
