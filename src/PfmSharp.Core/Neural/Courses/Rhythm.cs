using System.Numerics;
using PfmSharp.Core.Neural.Spectra;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>The sinusoid of activity that stands out most from a series' smooth spectrum, as that of regular blocks does.</summary>
/// <param name="Period">In scans.</param>
/// <param name="Amplitude">Of the activity, with its phase at the start of the circle.</param>
internal readonly record struct Rhythm(double Period, Complex Amplitude)
{
    /// <summary>In seconds. What repeats faster is a train of brief events.</summary>
    private const double ShortestPeriod = 16;

    private const double FewestCycles = 2.5, FewestScans = 4;

    /// <summary>Of the power over the smooth spectrum's, which has itself risen to meet the peak.</summary>
    private const double LeastRatio = 3;

    private const int StepsInBin = 6;

    /// <summary>Null if none stands out.</summary>
    /// <param name="model">The run's.</param>
    /// <param name="series">Outside the nuisance.</param>
    /// <param name="fit">The Gaussian model of that series.</param>
    public static Rhythm? Find(SpectralModel model, double[] series, ResidualFit fit)
    {
        double Ratio(int bin) => Fourier.Power(fit.Transform[bin]) / fit.Spectrum[bin];
        bool IsPossible(double bin) => model.Length / bin is var period
            && period * model.Tr >= ShortestPeriod && period >= FewestScans && period * FewestCycles <= model.Layout.LongestRun;

        // A peak between two bins shares its power with both.
        int[] bins = [.. Enumerable.Range(1, model.Bins / 2).Where(bin => IsPossible(bin + 0.5) && model.ResponsePower[bin] > model.ResponseEnergy / 2)];
        if (bins.Length == 0)
        {
            return null;
        }

        int below = bins.MaxBy(bin => Ratio(bin) + Ratio(bin + 1));
        (double peak, Complex sum) = Enumerable.Range(0, StepsInBin + 1).Select(step => below + ((double)step / StepsInBin))
            .Select(bin => (Bin: bin, Sum: Transform(model, series, bin))).MaxBy(one => one.Sum.Magnitude);
        (int nearest, int kept) = ((int)Math.Round(peak), model.Layout.KeptCount);
        bool standsOut = Fourier.Power(sum) / kept > LeastRatio * fit.Spectrum[nearest];
        return standsOut ? new Rhythm(model.Length / peak, 2 * sum / kept / model.Response[nearest]) : null;
    }

    /// <summary>The height above and below 0 of the square wave whose fundamental this is.</summary>
    public double Height => Math.PI / 4 * Amplitude.Magnitude;

    /// <summary>Writes that square wave.</summary>
    public void Fill(Span<double> circle)
    {
        for (int place = 0; place < circle.Length; place++)
        {
            circle[place] = Math.CopySign(Height, Math.Cos((2 * Math.PI * place / Period) + Amplitude.Phase));
        }
    }

    private static Complex Transform(SpectralModel model, double[] series, double bin)
    {
        Complex sum = 0, step = Complex.FromPolarCoordinates(1, -2 * Math.PI * bin / model.Length);
        foreach ((int start, int end) in model.Layout.Runs)
        {
            Complex turn = Complex.FromPolarCoordinates(1, -2 * Math.PI * bin * model.Places[start] / model.Length);
            for (int t = start; t < end; t++, turn *= step)
            {
                sum += series[t] * turn;
            }
        }

        return sum;
    }
}
