using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>How the size of the moving signal changes over a run.</summary>
/// <param name="Rms">The root of its low-passed square.</param>
/// <param name="Trend">The straight line through that.</param>
internal sealed record ProbeAmplitude(Waveform Rms, Waveform Trend)
{
    public const double UsualSeconds = 40;

    /// <summary>The trend's change from the start to the end.</summary>
    public double PercentChange => Trend.Values[0] > 0 ? 100 * ((Trend.Values[^1] / Trend.Values[0]) - 1) : 0;

    /// <summary>Changes that are quicker than <paramref name="seconds"/> are smoothed away.</summary>
    public static ProbeAmplitude Of(Waveform probe, double seconds)
    {
        int count = probe.Values.Length, pad = count / 2;
        Waveform power = (probe with { Values = Array.ConvertAll(probe.Values, value => value * value) }).MirrorPadded(pad);
        double[] smooth = power.Filtered(new PassBand(0, 0, 1 / seconds, 1.1 / seconds)).Values[pad..(pad + count)];
        double[] rms = Array.ConvertAll(smooth, value => Math.Sqrt(Math.Max(0, value)));
        double[] trend = [.. rms.Zip(Projector.Detrended(rms, 1), (value, rest) => value - rest)];
        return new ProbeAmplitude(probe with { Values = rms }, probe with { Values = trend });
    }
}
