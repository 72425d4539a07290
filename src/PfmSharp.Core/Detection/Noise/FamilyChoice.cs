using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// Chooses the few families of noise that a run needs, by Whittle's likelihood on a sample of its series. One short series says little of its
/// spectrum's shape, but hundreds say which shapes occur.
/// </summary>
internal static class FamilyChoice
{
    /// <summary>In nats for each series. By chance, the best of the other families gains up to 0.4.</summary>
    private const double LeastGain = 0.55;

    /// <summary>In nats over all series, so that one or two do not choose by their own accidents.</summary>
    private const double LeastTotalGain = 3;

    /// <summary>In nats for each series, for leaving AR(1), which is the quickest, as the first family; and the same for a draft.</summary>
    private const double LeastFirstGain = 0.2, LeastDraftGain = 2;

    /// <summary>In nats for each series. The run's own spectrum also fits the accidents that its series share.</summary>
    private const double ObservedHandicap = 0.15;

    /// <summary>In nats. No series counts for more, so that a few whose activity was missed cannot bring in a family.</summary>
    private const double MostGain = 6;

    private const int MostFamilies = 6, FewestAffordable = 2;

    /// <summary>For the whitened designs of all levels in use, which grow with the scans.</summary>
    private const double AffordableBytes = 100e6;

    private const int FewestBins = 8;

    private const double TaperedShare = 0.2;

    private static readonly double[] ExponentialSeconds = [2, 4, 8, 16], SmoothSeconds = [1.2, 2.4];
    private static readonly double[] Interpolations = [0, 0.45, 0.75, 0.92], PeakWeights = [0, 0.35, 1.1, 3.3];

    /// <param name="series">Without their nuisance, and with their gaps filled.</param>
    /// <param name="design">Theirs.</param>
    /// <param name="settings">The TR and the highest AR(1) coefficient.</param>
    /// <param name="isDraft">Whether the series still hold their activity. Then they get one family of a shape that responses lack.</param>
    /// <param name="loop">The threads.</param>
    public static NoiseBank Learn(double[][] series, Design design, DetectionSettings settings, bool isDraft, VoxelLoop loop)
    {
        FrequencyGrid grid = NoiseBank.GridFor(settings.Tr);
        Range band = design.UsableBins(grid);
        int scans = design.Layout.LongestRun;
        if (series.Length == 0 || band.End.Value - band.Start.Value < FewestBins || NoiseFamily.StepOf(settings.HighestPhi) == 0)
        {
            return new NoiseBank([NoiseFamily.FirstOrder], RunSpectrum.Flat(grid), design.Filter, scans, settings.HighestPhi);
        }

        Periodograms sample = Spectra(series, design, grid);
        var run = RunSpectrum.Of(sample, design.Filter, band);
        NoiseFamily[] candidates = [.. Candidates(run, design.Filter).Where(family => !isDraft || family.Shape <= SlowShape.Exponential)];
        double[] counts = grid.ByBin(bin => Array.Exists(run.Activity, peak => peak.Holds(bin)) ? 0 : 1);
        var weights = new Weights(
            grid.ByBin(bin => counts[bin] * design.Filter.LeftPower(bin * grid.Step))[band],
            grid.ByBin(bin => counts[bin] / design.Filter.ModelledPower(bin * grid.Step))[band]);
        var fits = new Fit[candidates.Length];
        loop.Run(candidates.Length, 1, tile => fits[tile.Start] = Score(candidates[tile.Start], run, sample, design, weights, settings.HighestPhi));

        double bytes = NoiseFamily.Steps * DetectionMemory.PerLevel(design);
        List<Fit> chosen = isDraft
            ? Choose(fits, 1, LeastDraftGain)
            : Choose(fits, (int)Math.Clamp(AffordableBytes / bytes, FewestAffordable, MostFamilies), LeastFirstGain);
        return new NoiseBank([.. chosen.Select(fit => fit.Family)], run, design.Filter, scans, settings.HighestPhi)
        {
            CommonLevel = (int)Ranks.Median(chosen[0].Steps),
        };
    }

    public static Periodograms Spectra(double[][] series, Design design, FrequencyGrid grid) =>
        new(series, GapFiller.Stretches(design.Layout), grid, TaperedShare);

    // AR(1) comes first.
    private static IEnumerable<NoiseFamily> Candidates(RunSpectrum run, TemporalFilter filter)
    {
        NoiseFamily[] shapes =
        [
            NoiseFamily.FirstOrder,
            .. ExponentialSeconds.Select(seconds => new NoiseFamily(SlowShape.Exponential, seconds)),
            .. SmoothSeconds.Select(seconds => new NoiseFamily(SlowShape.Smooth, seconds)),
            new(SlowShape.Observed),
        ];
        foreach (double weight in run.Rhythms.Length > 0 ? PeakWeights : [0])
        {
            foreach (double interpolation in filter.IsLowPass ? [0] : Interpolations)
            {
                foreach (NoiseFamily shape in shapes)
                {
                    yield return shape with { Interpolation = interpolation, PeakWeight = weight };
                }
            }
        }
    }

    // With w the power that whitening leaves, the log-likelihood of a periodogram I is −Σw·ln Σ(I/S) − Σ w·ln S for each independent bin.
    private static Fit Score(NoiseFamily family, RunSpectrum run, Periodograms sample, Design design, Weights weights, double highestPhi)
    {
        FrequencyGrid grid = run.Grid;
        Range band = design.UsableBins(grid);
        (double[] left, double[] scales) = weights;
        double[][] spectra = family.Spectra(run);
        int count = NoiseBank.StepsUpTo(highestPhi, spectra, grid);
        double[][] inverses = Array.ConvertAll(spectra[..count], spectrum => spectrum[band]);
        double[] logs = Array.ConvertAll(inverses, spectrum => Rows.Dot(left, Array.ConvertAll(spectrum, Math.Log)));
        foreach (double[] inverse in inverses)
        {
            for (int bin = 0; bin < inverse.Length; bin++)
            {
                inverse[bin] = scales[bin] / inverse[bin];
            }
        }

        // The log-likelihood falls as the product of this factor and Σ(I/S) rises.
        double weight = left.Sum(), independent = (double)design.Layout.KeptCount / grid.Length;
        double[] factors = Array.ConvertAll(logs, log => Math.Exp(log / weight));
        double handicap = family.Shape == SlowShape.Observed ? ObservedHandicap : 0;
        var fit = new Fit(family, new double[sample.Power.Length], new double[sample.Power.Length]);
        for (int i = 0, step = count / 2; i < sample.Power.Length; i++)
        {
            ReadOnlySpan<double> power = sample.Power[i].AsSpan(band);
            double least = count == 0 ? double.MaxValue : factors[step] * Rows.Dot(power, inverses[step]);
            for (int direction = 1, start = step; direction >= -1 && step == start; direction -= 2)
            {
                while ((uint)(step + direction) < count && factors[step + direction] * Rows.Dot(power, inverses[step + direction]) is var next && next < least)
                {
                    (step, least) = (step + direction, next);
                }
            }

            (fit.Likelihoods[i], fit.Steps[i]) = ((-independent * weight * Math.Log(least + double.Epsilon)) - handicap, step);
        }

        return fit;
    }

    // Each family is the one that adds most to the series' best likelihoods.
    private static List<Fit> Choose(Fit[] fits, int most, double leastFirstGain)
    {
        int count = fits[0].Likelihoods.Length;
        Fit first = fits.MaxBy(fit => fit.Likelihoods.Sum())!;
        double lead = first.Likelihoods.Zip(fits[0].Likelihoods, (own, plain) => Math.Clamp(own - plain, -MostGain, MostGain)).Sum();
        bool isBetter = lead > Math.Max(LeastTotalGain, leastFirstGain * count);
        List<Fit> chosen = [isBetter ? first : fits[0]];
        double[] best = [.. chosen[0].Likelihoods];
        double Gain(Fit fit)
        {
            double sum = 0;
            for (int i = 0; i < count; i++)
            {
                sum += Math.Clamp(fit.Likelihoods[i] - best[i], 0, MostGain);
            }

            return sum;
        }

        while (chosen.Count < most && fits.MaxBy(Gain) is { } next && Gain(next) > Math.Max(LeastTotalGain, LeastGain * count))
        {
            chosen.Add(next);
            best = [.. best.Zip(next.Likelihoods, Math.Max)];
        }

        return chosen;
    }

    /// <summary>For each usable bin, w and the factor that undoes the filter; both are 0 where a task may be.</summary>
    private sealed record Weights(double[] Left, double[] Scales);

    /// <summary>Each series' best step of a family, and its log-likelihood there.</summary>
    private sealed record Fit(NoiseFamily Family, double[] Likelihoods, double[] Steps);
}
