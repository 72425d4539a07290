using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>The bins from <paramref name="First"/> up to <paramref name="End"/>, with their summit's frequency.</summary>
internal readonly record struct SpectralPeak(int First, int End, double Hertz)
{
    public bool Holds(int bin) => bin >= First && bin < End;
}

/// <summary>The mean spectrum of a run's series, split into a part that falls steadily and the peaks above it.</summary>
/// <param name="Grid">The frequencies.</param>
/// <param name="Continuum">It never rises.</param>
/// <param name="Rhythms">The peaks that are noise, such as breathing and pulse.</param>
/// <param name="Activity">The peaks that may be a periodic task, which no noise model must absorb.</param>
internal sealed record RunSpectrum(FrequencyGrid Grid, double[] Continuum, SpectralPeak[] Rhythms, SpectralPeak[] Activity)
{
    /// <summary>In Hz. No task makes a peak above this.</summary>
    private const double ResponseBand = 0.15;

    /// <summary>A task moves its voxels in step, while breathing and pulse reach each at another phase.</summary>
    private const double MostRhythmCoherence = 0.4;

    /// <summary>Fewer series cannot show that their phases are scattered.</summary>
    private const int FewestForCoherence = 20;

    /// <summary>A peak's bins exceed the continuum by this ratio, and by <see cref="PeakDeviations"/> standard errors.</summary>
    private const double LeastRatio = 1.3, PeakDeviations = 5;

    /// <summary>In nats for each series: what a model must gain by knowing of a peak.</summary>
    private const double LeastPeakGain = 1;

    /// <summary>Bins are averaged until each holds this many independent values.</summary>
    private const double LeastAveraged = 30;

    /// <summary>The rhythms' power over the lowest of the continuum; 0 where there is none.</summary>
    public double[] Peaks { get; private init; } = new double[Grid.Count];

    public static RunSpectrum Flat(FrequencyGrid grid) => new(grid, grid.Sample(_ => 1), [], []);

    /// <param name="sample">Of series without their drift.</param>
    /// <param name="filter">Its effect is divided out.</param>
    /// <param name="band">The bins that drift and filter have left.</param>
    public static RunSpectrum Of(Periodograms sample, TemporalFilter filter, Range band)
    {
        FrequencyGrid grid = sample.Grid;
        (int first, int end) = (band.Start.Value, band.End.Value);
        double perBin = sample.Power.Length * (double)sample.Scans / grid.Length;
        int reach = (int)(LeastAveraged / perBin / 2);
        double[] mean = MeanPower(sample, filter, band);
        double[] power = grid.ByBin(bin => Average(mean, Math.Clamp(bin, first, end - 1), reach, band)), continuum = [.. power];
        for (int bin = 1; bin < continuum.Length; bin++)
        {
            // A running minimum of single bins would follow their errors down.
            double smooth = Average(mean, Math.Clamp(bin, first, end - 1), reach + 2 + (bin / 8), band);
            continuum[bin] = Math.Min(continuum[bin - 1], Math.Max(power[bin], smooth));
        }

        double least = Math.Max(LeastRatio, Math.Exp(PeakDeviations / Math.Sqrt(perBin * ((2 * reach) + 1))));
        double[] ratios = grid.ByBin(bin => bin < end && power[bin] > least * continuum[bin] ? power[bin] / continuum[bin] : 1);
        (List<SpectralPeak> rhythms, List<SpectralPeak> activity) = ([], []);
        foreach (SpectralPeak peak in FindPeaks(sample, ratios))
        {
            bool isHarmonic = activity.Exists(task => Math.Abs(Math.IEEERemainder(peak.Hertz, task.Hertz)) < 1.5 * grid.Step * peak.Hertz / task.Hertz);
            (peak.Hertz > ResponseBand || (IsScattered(sample, grid.BinAt(peak.Hertz)) && !isHarmonic) ? rhythms : activity).Add(peak);
        }

        return new RunSpectrum(grid, continuum, [.. rhythms], [.. activity])
        {
            Peaks = grid.ByBin(bin => rhythms.Exists(peak => peak.Holds(bin)) ? (power[bin] - continuum[bin]) / continuum[^1] : 0),
        };
    }

    /// <summary>Whether the series have unrelated phases at a bin.</summary>
    public static bool IsScattered(Periodograms sample, int bin) =>
        sample.Power.Length >= FewestForCoherence && sample.Coherence[bin] < MostRhythmCoherence;

    // Each unbroken stretch of ratios above 1, if it matters.
    private static IEnumerable<SpectralPeak> FindPeaks(Periodograms sample, double[] ratios)
    {
        for (int first = 0, end; first < ratios.Length; first = end + 1)
        {
            end = Array.IndexOf(ratios, 1, first) is >= 0 and int next ? next : ratios.Length;
            double[] part = ratios[first..end];
            if (part.Sum(ratio => ratio - 1 - Math.Log(ratio)) * sample.Scans / sample.Grid.Length > LeastPeakGain)
            {
                int summit = first + Array.IndexOf(part, part.Max());
                yield return new SpectralPeak(first, end, summit * sample.Grid.Step);
            }
        }
    }

    // Each series counts by its geometric mean, which one peak hardly moves.
    private static double[] MeanPower(Periodograms sample, TemporalFilter filter, Range band)
    {
        double[] passed = sample.Grid.Sample(hertz => filter.LeftPower(hertz) * filter.ModelledPower(hertz)), sums = new double[passed.Length];
        foreach (double[] power in sample.Power)
        {
            double logs = 0;
            int count = 0;
            for (int bin = band.Start.Value; bin < band.End.Value; bin += 2, count++)
            {
                logs += Math.Log(power[bin] + double.Epsilon);
            }

            Rows.Add(sums, Math.Exp(-logs / count), power);
        }

        return sample.Grid.ByBin(bin => sums[bin] / passed[bin]);
    }

    private static double Average(double[] values, int bin, int reach, Range band) =>
        values[Math.Max(band.Start.Value, bin - reach)..Math.Min(band.End.Value, bin + reach + 1)].Average();
}
