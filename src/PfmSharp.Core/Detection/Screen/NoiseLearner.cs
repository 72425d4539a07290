using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>
/// Chooses the few families of noise that some series need, by Whittle's likelihood. One short series says little of
/// its spectrum's shape, but hundreds say which shapes occur.
/// </summary>
internal static class NoiseLearner
{
    /// <summary>In nats for each series: what a further family must gain. By chance, the best gains up to 0.4.</summary>
    private const double LeastGain = 0.55;

    /// <summary>In Hz. A peak below this may be a task, which no noise model must absorb.</summary>
    private const double LowestRhythm = 0.15;

    /// <summary>A rhythm has at least this many times the power beside it.</summary>
    private const double LeastPeakRatio = 1.5;

    private const int MostFamilies = 4;

    private static readonly double[] Interpolations = [0, 0.5, 0.85], PeakWeights = [0, 0.4, 1.5];

    /// <summary>The slow part: AR(1), two exponential autocorrelations, and a smooth one.</summary>
    private static readonly (double Seconds, bool IsSmooth)[] SlowParts =
        [(0, false), (4, false), (12, false), (2, true)];

    /// <param name="series">Without their nuisance and their events. They are used up.</param>
    /// <param name="problem">Theirs.</param>
    public static NoiseBank Learn(double[][] series, DetectionProblem problem)
    {
        Design design = problem.Design;
        TemporalFilter filter = design.Filter with { Tr = problem.Settings.Tr };
        FrequencyGrid grid = NoiseBank.GridFor(filter.Tr);
        Range band = design.UsableBins(grid);
        double highestPhi = problem.Settings.HighestPhi;
        if (series.Length == 0 || band.End.Value - band.Start.Value < Design.FewestObservations)
        {
            return NoiseBank.FirstOrder(filter, highestPhi);
        }

        double[] passed = grid.Sample(hertz => filter.LeftPower(hertz) * filter.ModelledPower(hertz));
        double[][] powers =
            Array.ConvertAll(Spectra(series, design, grid), power => grid.ByBin(bin => power[bin] / passed[bin])[band]);
        double[] peaks = Peaks(powers, grid, band, design.Layout.KeptCount);
        NoiseFamily[] candidates =
        [
            .. from weight in peaks.Any(peak => peak > 0) ? PeakWeights : [0]
               from interpolation in filter.IsLowPass ? [0] : Interpolations
               from slow in SlowParts
               select new NoiseFamily(slow.Seconds, slow.IsSmooth, interpolation, weight),
        ];
        double independent = (double)design.Layout.KeptCount / grid.Length;
        Fit[] fits = [.. from family in candidates
                         let spectra = family.Spectra(grid, peaks, highestPhi)
                         where spectra.Length > 0
                         select Score(
                             family, Array.ConvertAll(spectra, spectrum => spectrum[band]), powers, independent)];

        List<Fit> chosen = Choose(fits);
        bool IsSummit(int bin) =>
            peaks[bin] > 0 && peaks[Math.Max(0, bin - 5)..Math.Min(peaks.Length, bin + 6)].Max() == peaks[bin];
        IEnumerable<int> summits = chosen.Exists(fit => fit.Family.PeakWeight > 0)
            ? Enumerable.Range(0, peaks.Length).Where(IsSummit)
            : [];
        return new NoiseBank([.. chosen.Select(fit => fit.Family)], peaks, filter, highestPhi)
        {
            CommonLevel = (int)Ranks.Median(chosen[0].Steps),
            PeakFrequencies = [.. summits.Select(bin => bin * grid.Step)],
        };
    }

    /// <summary>The periodograms of series outside the nuisance, whose gaps it fills.</summary>
    public static double[][] Spectra(double[][] series, Design design, FrequencyGrid grid)
    {
        var gaps = GapFiller.Learn(series, design.Layout);
        Array.ForEach(series, one => gaps.Fill(one));
        return new Periodograms(series, design.Layout.Runs, grid, taperedShare: 0.2).Power;
    }

    // Where the mean spectrum stands above the lowest that it has been at slower frequencies, in units of its lowest.
    private static double[] Peaks(double[][] powers, FrequencyGrid grid, Range band, int scans)
    {
        var mean = new double[powers[0].Length];
        Array.ForEach(powers, power => Rows.Add(mean, 1 / (Ranks.Median([.. power]) + double.Epsilon), power));

        // Bins are averaged until they hold 100 values, and so have an error of a tenth.
        int reach = (int)(50.0 * grid.Length / scans / powers.Length);
        double Smooth(int i, int by) => mean[Math.Max(0, i - by)..Math.Min(mean.Length, i + by + 1)].Average();
        var peaks = new double[grid.Count];
        double floor = double.PositiveInfinity;
        for (int i = 0, bin = band.Start.Value; i < mean.Length; i++, bin++)
        {
            floor = Math.Min(floor, Smooth(i, reach + 2));
            bool isPeak = bin * grid.Step > LowestRhythm && Smooth(i, reach) > LeastPeakRatio * floor;
            peaks[bin] = isPeak ? Smooth(i, reach) - floor : 0;
        }

        Rows.Scale(peaks, floor > 0 ? 1 / floor : 0);
        return peaks;
    }

    // With its scale free, the log-likelihood of a periodogram I is −n·ln Σ(I/S) − Σ ln S for n independent bins.
    private static Fit Score(NoiseFamily family, double[][] spectra, double[][] powers, double independent)
    {
        // At a geometric mean of 1, the second term is 0.
        double[][] inverses = Array.ConvertAll(spectra, spectrum =>
        {
            double mean = Math.Exp(spectrum.Average(Math.Log));
            return Array.ConvertAll(spectrum, power => mean / power);
        });

        var fit = new Fit(family, new double[powers.Length], new double[powers.Length]);
        foreach ((int i, double[] power) in powers.Index())
        {
            double least = double.PositiveInfinity;
            for (int step = 0;
                step < inverses.Length && Rows.Dot(power, inverses[step]) is var sum && sum < least; step++)
            {
                least = sum;
                fit.Steps[i] = step;
            }

            fit.Likelihoods[i] = -independent * power.Length * Math.Log(least + double.Epsilon);
        }

        return fit;
    }

    // Each family is the one that adds most to the series' best likelihoods. AR(1), the quickest, has a head start.
    private static List<Fit> Choose(Fit[] fits)
    {
        // A few series must not choose by their own accidents, nor a few whose activity was missed for all.
        double least = LeastGain * (fits[0].Likelihoods.Length + 10), most = 10 * LeastGain;
        double Lead(Fit fit, double[] over, double lowest) =>
            fit.Likelihoods.Zip(over, (own, other) => Math.Clamp(own - other, lowest, most)).Sum();

        Fit first = fits.MaxBy(fit => Lead(fit, fits[0].Likelihoods, -most))!;
        List<Fit> chosen = [Lead(first, fits[0].Likelihoods, -most) > least / 2 ? first : fits[0]];
        double[] best = chosen[0].Likelihoods;
        while (chosen.Count < MostFamilies && fits.MaxBy(fit => Lead(fit, best, 0)) is { } next
            && Lead(next, best, 0) > least)
        {
            chosen.Add(next);
            best = [.. best.Zip(next.Likelihoods, Math.Max)];
        }

        return chosen;
    }

    /// <summary>Each series' best step of a family, and its log-likelihood there.</summary>
    private sealed record Fit(NoiseFamily Family, double[] Likelihoods, double[] Steps);
}
