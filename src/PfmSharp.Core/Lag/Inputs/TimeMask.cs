using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag.Inputs;

/// <summary>The frames that may bear on a delay. The probe is silenced in the others.</summary>
internal sealed class TimeMask(bool[] kept, double tr)
{
    private const int PadFrames = 4;

    /// <summary>The probe times the mask, less the step between its mean in the kept frames and 0 in the rest.</summary>
    public Waveform Apply(Waveform probe)
    {
        var frames = new Waveform(Array.ConvertAll(kept, keep => keep ? 1.0 : 0), 1 / tr);
        double[] gate = frames.MirrorPadded(PadFrames).Resampled(probe.Start, probe.Rate, probe.Values.Length).Values;
        double[] gated = [.. probe.Values.Zip(gate, (value, open) => value * open)];
        double mean = gate.Average();
        double[] centred = Array.ConvertAll(gate, open => open - mean);
        double step = kept.Contains(false) ? LaneSeries.Dot(gated, centred) / LaneSeries.Dot(centred, centred) : 0;
        return probe with { Values = [.. gated.Zip(gate, (value, open) => value - (step * open))] };
    }
}
