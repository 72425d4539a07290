using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>The probe of the first pass, at its own rate.</summary>
/// <param name="Raw">The standardised, filtered global mean, or the recording as it came.</param>
/// <param name="Filtered">Detrended and band-passed, and low-passed to half the run's Nyquist frequency.</param>
internal sealed record FirstProbe(Waveform Raw, Waveform Filtered)
{
    private const double PadSeconds = 30;

    /// <summary>The anti-aliasing filter's edge, in cycles a frame.</summary>
    private const double AliasEdge = 0.25;

    /// <summary>A recording that keeps less than this share of its size through the filter holds only rounding error in the band.</summary>
    private const double VanishingShare = 1e-10;

    /// <summary>With room for the spline to run past both ends.</summary>
    public Waveform Padded => Filtered.MirrorPadded((int)(PadSeconds * Filtered.Rate));

    public static FirstProbe From(LagInput input, double[] globalMean, LagSettings settings)
    {
        Waveform raw = input.Recording ?? new Waveform(globalMean, 1 / input.Tr).Standardized().Filtered(settings.Band).Standardized();
        if (settings.InvertProbe)
        {
            raw = raw with { Values = Array.ConvertAll(raw.Values, value => -value) };
        }

        double[] values = raw.Detrended(settings.DetrendOrder).Filtered(settings.Band).Values;
        if (settings.AntiAlias)
        {
            var edge = new PassBand(0, 0, AliasEdge / input.Tr, AliasEdge / input.Tr);
            int length = values.Length + (2 * (int)(PadSeconds * raw.Rate));
            values = new BandFilter(values.Length, length, Padding.Reflect, (bin, _) => edge.Gain(bin, length, raw.Rate)).Filtered(values);
        }

        bool constant = input.Recording is null && globalMean.Min() == globalMean.Max();
        bool holdsSignal = !constant && values.Max() - values.Min() > VanishingShare * raw.Values.Max(Math.Abs);
        if (!holdsSignal)
        {
            string source = input.Recording is null ? "global mean" : "regressor";
            throw new LagException($"the {source} holds no signal in the filter band, so there is no probe.");
        }

        return new FirstProbe(raw, raw with { Values = values });
    }
}
