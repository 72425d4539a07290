using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>The form of the slow part of the noise.</summary>
internal enum SlowShape
{
    /// <summary>No part of its own: the whole is AR(1).</summary>
    FirstOrder,

    /// <summary>An exponential autocorrelation.</summary>
    Exponential,

    /// <summary>That spectrum squared, which falls as spontaneous BOLD signal does.</summary>
    Smooth,

    /// <summary>The run's own spectrum, made to fall steadily.</summary>
    Observed,
}

/// <summary>
/// Noise spectra of one shape, S = (1 + a·slow + b·peaks)·(1 − d·sin²(ω/2)), on a ladder of <b>steps</b> of a. At each step the slow part
/// raises the lowest frequency over the highest by as much as an AR(1) coefficient of step/20 does.
/// </summary>
/// <param name="Shape">That of the slow part.</param>
/// <param name="Seconds">Its time constant, if it has one.</param>
/// <param name="Interpolation">d, which is 4s(1 − s) after linear interpolation by a share s of a scan.</param>
/// <param name="PeakWeight">b, where the run's mean is 1.</param>
internal sealed record NoiseFamily(SlowShape Shape, double Seconds = 0, double Interpolation = 0, double PeakWeight = 0)
{
    /// <summary>Rounding to this grid changes a t statistic by under 3 %.</summary>
    public const int Steps = 20;

    public static NoiseFamily FirstOrder { get; } = new(SlowShape.FirstOrder);

    /// <summary>The step of an AR(1) coefficient.</summary>
    public static int StepOf(double phi) => (int)Math.Clamp(Math.Round(phi * Steps), 0, Steps - 1);

    public static double PhiOf(int step) => (double)step / Steps;

    /// <summary>S at each step.</summary>
    public double[][] Spectra(RunSpectrum run)
    {
        FrequencyGrid grid = run.Grid;
        double[] slow = Shape == SlowShape.Observed ? run.Continuum : grid.ByBin(bin => SlowPower(grid, bin));
        double range = Math.Max(slow[0] - slow[^1], 1e-9 * slow[0]);
        var spectra = new double[Steps][];
        for (int step = 0; step < Steps; step++)
        {
            double phi = PhiOf(step), boost = Math.Pow((1 + phi) / (1 - phi), 2) - 1;
            double[] spectrum = spectra[step] = new double[grid.Count];
            for (int bin = 0; bin < spectrum.Length; bin++)
            {
                double cosine = grid.Cosine(bin, 1);
                double smooth = Shape == SlowShape.FirstOrder
                    ? (1 + phi) * (1 + phi) / (1 + (phi * phi) - (2 * phi * cosine))
                    : 1 + (boost * (slow[bin] - slow[^1]) / range);
                spectrum[bin] = (smooth + (PeakWeight * run.Peaks[bin])) * (1 - (Interpolation * (1 - cosine) / 2));
            }
        }

        return spectra;
    }

    private double SlowPower(FrequencyGrid grid, int bin)
    {
        double pole = Math.Exp(-0.5 / grid.Nyquist / Seconds), power = 1 / (1 + (pole * pole) - (2 * pole * grid.Cosine(bin, 1)));
        return Shape == SlowShape.Smooth ? power * power : power;
    }
}
