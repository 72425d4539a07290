using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>How the noise differs from its models where responses lie.</summary>
internal enum NoiseFault
{
    None,

    /// <summary>Over a broad band: it is slower, or more smoothed, than the models allow.</summary>
    Slower,

    /// <summary>In a narrow peak whose phase differs between series, as that of aliased breathing or pulse does.</summary>
    Rhythm,

    /// <summary>In a narrow peak where the series keep in step: a periodic task, or a rhythm that moves them all alike.</summary>
    SharedRhythm,
}

/// <summary>Compares the spectrum of a sample's whitened residuals with that of simulated noise which went through the same search.</summary>
/// <param name="Fault">What is wrong, if anything.</param>
/// <param name="Ratio">The largest ratio of the two spectra in a band where responses lie; near 1 if the models hold.</param>
/// <param name="Hertz">That band's frequency, or the peak's within it.</param>
internal sealed record NoiseCheck(NoiseFault Fault, double Ratio, double Hertz)
{
    /// <summary>In Hz. Excess power above this only makes the test cautious.</summary>
    private const double HighestHertz = 0.12;

    /// <summary>In Hz. A response is far too brief to tell finer detail.</summary>
    private const double BandWidth = 0.025;

    /// <summary>Runs whose rate holds stay below this, but for <see cref="Deviations"/> standard errors of a small sample.</summary>
    private const double MostRatio = 1.45, Deviations = 4;

    /// <summary>The same where the user has limited the models. The search then takes part of the excess for events, and so out of the residuals.</summary>
    private const double MostLimitedRatio = 1.1;

    /// <summary>A peak stands this far above both ends of its band.</summary>
    private const double PeakRatio = 2;

    public static NoiseCheck Untested { get; } = new(NoiseFault.None, 1, 0);

    /// <param name="design">That of the search.</param>
    /// <param name="tr">Seconds between scans.</param>
    /// <param name="real">Whitened residuals of one variance.</param>
    /// <param name="simulated">The same of simulated noise.</param>
    /// <param name="isLimited">Whether the user has fixed or bounded the noise models.</param>
    public static NoiseCheck Of(Design design, double tr, double[][] real, double[][] simulated, bool isLimited)
    {
        FrequencyGrid grid = NoiseBank.GridFor(tr);
        Range usable = design.UsableBins(grid);
        int first = usable.Start.Value, end = Math.Min(usable.End.Value, grid.BinAt(HighestHertz)), width = grid.BinAt(BandWidth);
        if (real.Length == 0 || simulated.Length == 0 || end - first < width)
        {
            return Untested;
        }

        Periodograms spectra = FamilyChoice.Spectra(real, design, grid);
        double[] found = Mean(spectra), expected = Mean(FamilyChoice.Spectra(simulated, design, grid));
        double RatioFrom(int bin) => found[bin..(bin + width)].Sum() / expected[bin..(bin + width)].Sum();
        int worst = Enumerable.Range(first, end - first - width + 1).MaxBy(RatioFrom);
        double ratio = RatioFrom(worst), values = real.Length * design.Layout.KeptCount * tr * BandWidth;
        double[] ratios = grid.ByBin(bin => found[bin] / expected[bin]);
        int summit = Enumerable.Range(worst, width).MaxBy(bin => ratios[bin]);
        double Beside(int side) => ratios[Math.Clamp(summit + (side * width / 2), first, grid.Count - 1)];

        NoiseFault fault = ratio < (isLimited ? MostLimitedRatio : MostRatio) * Math.Exp(Deviations / Math.Sqrt(values)) ? NoiseFault.None
            : ratios[summit] < PeakRatio * Math.Max(Beside(-1), Beside(1)) ? NoiseFault.Slower
            : RunSpectrum.IsScattered(spectra, summit) ? NoiseFault.Rhythm
            : NoiseFault.SharedRhythm;
        return new NoiseCheck(fault, ratio, summit * grid.Step);
    }

    private static double[] Mean(Periodograms spectra)
    {
        var mean = new double[spectra.Grid.Count];
        Array.ForEach(spectra.Power, power => Rows.Add(mean, 1.0 / spectra.Power.Length, power));
        return mean;
    }
}
