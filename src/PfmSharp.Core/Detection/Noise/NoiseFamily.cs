using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// The noise spectra S = (1 + a·slow + b·peaks)·(1 − d·sin²(ω/2)), on a ladder of <b>steps</b> of a. At each step the
/// slow part raises the lowest frequency over the highest by as much as an AR(1) coefficient of step/20 does.
/// </summary>
/// <param name="Seconds">The slow part's time constant; 0 makes the whole AR(1).</param>
/// <param name="IsSmooth">Whether the slow part has two poles, and so falls as spontaneous BOLD signal does.</param>
/// <param name="Interpolation">d, which is 4s(1 − s) after linear interpolation by a share s of a scan.</param>
/// <param name="PeakWeight">b, where the run's mean is 1.</param>
internal sealed record NoiseFamily(double Seconds, bool IsSmooth, double Interpolation, double PeakWeight)
{
    /// <summary>Rounding to this grid changes a t statistic by under 3 %.</summary>
    public const int Steps = 20;

    /// <summary>The highest AR(1) coefficient that can be stated.</summary>
    public const double HighestPhi = (Steps - 1.0) / Steps;

    public static NoiseFamily FirstOrder { get; } = new(0, false, 0, 0);

    /// <summary>The step of an AR(1) coefficient.</summary>
    public static int StepOf(double phi) => (int)Math.Clamp(Math.Round(phi * Steps), 0, Steps - 1);

    public static double PhiOf(int step) => (double)step / Steps;

    /// <summary>The spectrum of an AR(1) process of variance 1, given cos ω.</summary>
    public static double Autoregressive(double phi, double cosine) =>
        (1 - (phi * phi)) / (1 + (phi * phi) - (2 * phi * cosine));

    /// <summary>S at each step whose correlation between neighbouring scans keeps to a limit.</summary>
    /// <param name="grid">The frequencies.</param>
    /// <param name="peaks">The run's breathing and pulse, in units of its white noise.</param>
    /// <param name="highestPhi">The limit; <see cref="HighestPhi"/> sets none.</param>
    public double[][] Spectra(FrequencyGrid grid, double[] peaks, double highestPhi)
    {
        bool IsAllowed(double[] spectrum) =>
            highestPhi >= HighestPhi || grid.Lag(spectrum, 1) / grid.Mean(spectrum) <= highestPhi + 1e-6;

        return [.. Enumerable.Range(0, Steps).Select(step => Spectrum(step, grid, peaks)).TakeWhile(IsAllowed)];
    }

    private double[] Spectrum(int step, FrequencyGrid grid, double[] peaks)
    {
        double phi = PhiOf(step);
        double pole = Seconds > 0 ? Math.Exp(-0.5 / grid.Nyquist / Seconds) : phi;
        double Slow(double cosine) => Autoregressive(pole, cosine) * (IsSmooth ? Autoregressive(pole, cosine) : 1);

        double lowest = Slow(-1), range = Slow(1) - lowest;
        double weight = range > 0 ? (Math.Pow((1 + phi) / (1 - phi), 2) - 1) / range : 0;
        return grid.ByBin(bin =>
        {
            double cosine = grid.Cosine(bin, 1);
            double power = 1 + (weight * (Slow(cosine) - lowest)) + (PeakWeight * peaks[bin]);
            return power * (1 - (Interpolation * (1 - cosine) / 2));
        });
    }
}
