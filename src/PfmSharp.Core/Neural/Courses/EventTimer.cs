using System.Numerics;
using MathNet.Numerics.Interpolation;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>
/// Sharpens a course of rare, brief events. On the grid of scans and with a fixed response, an event that falls between scans or has a slow
/// response is spread over several. Here each has any onset, and all share one duration and one stretch of the response in time, over which
/// the posterior is averaged.
/// </summary>
internal sealed class EventTimer
{
    private const int OnsetsPerScan = 4;

    /// <summary>Events are rare if they fill no more of the run than this, and brief if they seem to last no longer than this many seconds.</summary>
    private const double MostActiveShare = 0.22, LongestSpell = 10;

    /// <summary>In seconds: how far outside a spell its event may begin.</summary>
    private const double Margin = 3;

    /// <summary>The s.d. of the log of the stretch, whose grid has this step. Peaks from 3.5 to 7 s are then within 2 s.d. of one at 5 s.</summary>
    private const double StretchDeviation = 0.2, StretchStep = 0.07;

    private const int StretchSteps = 6;

    /// <summary>One event must explain this share of what the spell did, or the spell holds more than one and is left alone.</summary>
    private const double LeastExplained = 0.85;

    private static readonly (double Seconds, double Prior)[] Durations = [(0, 0.55), (2, 0.15), (4, 0.15), (6, 0.15)];

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly Complex[] spectrum;
    private readonly Shape[] shapes;

    public EventTimer(SpectralModel model, Fourier fourier)
    {
        (this.model, this.fourier, spectrum) = (model, fourier, new Complex[model.Bins]);
        double[] samples = [0, 0, .. model.Kernel, 0, 0];
        var kernel = CubicSpline.InterpolateNaturalSorted([.. samples.Select((_, i) => i - 2.0 - model.Lead)], samples);
        shapes =
        [
            .. from step in Enumerable.Range(-StretchSteps, (2 * StretchSteps) + 1)
               from duration in Durations
               let logPrior = Math.Log(duration.Prior) - (0.5 * Math.Pow(step * StretchStep / StretchDeviation, 2))
               select NewShape(kernel, Math.Exp(step * StretchStep), duration.Seconds / model.Tr, logPrior),
        ];
    }

    public static bool Suits(NeuralCourse course) => course.Active.Average() <= MostActiveShare && course.Active.Max() > 0.5;

    /// <param name="course">Of a series of variance 1.</param>
    /// <param name="residual">The transform of what the course leaves of that series, completed.</param>
    /// <param name="noise">The spectrum of that residual.</param>
    public NeuralCourse Sharpen(NeuralCourse course, Complex[] residual, double[] noise)
    {
        Evidence[] spells = [.. course.Spells(model.Layout).Where(spell => (spell.End - spell.Start) * model.Tr <= LongestSpell)
            .Select(spell => Gather(course, spell, residual, noise))];
        double[] energies = Array.ConvertAll(shapes, shape => Rows.Dot(shape.Information, Array.ConvertAll(noise, power => 1 / power)));
        Placing[][][] placings = [.. shapes.Select((shape, i) => Array.ConvertAll(spells, spell => Place(shape, energies[i], spell)))];
        double[] weights = Odds.Shares([.. shapes.Select((shape, i) => shape.LogPrior + placings[i].Sum(onsets => Odds.LogSum(Merits(onsets))))]);
        (double[] mean, double[] variance) = ([.. course.Mean], [.. course.Variance]);
        int likeliest = Array.IndexOf(weights, weights.Max());
        int[] single = [.. Enumerable.Range(0, spells.Length).Where(k => Merits(placings[likeliest][k]).Max() >= LeastExplained * spells[k].Explained)];
        foreach (Range around in single.Select(k => spells[k].Around))
        {
            mean.AsSpan(around).Clear();
            variance.AsSpan(around).Clear();
        }

        foreach (int k in single)
        {
            (double[] first, double[] second) = (new double[model.Scans], new double[model.Scans]);
            foreach ((int i, Shape shape) in shapes.Index())
            {
                foreach ((Placing placing, double share) in placings[i][k].Zip(Odds.Shares(Merits(placings[i][k]))))
                {
                    Spread(placing, shape.Duration, weights[i] * share, 1 / energies[i], spells[k].Run, first, second);
                }
            }

            Rows.Add(mean, 1, first);
            Rows.Add(variance, 1, [.. second.Zip(first, (square, value) => Math.Max(0, square - (value * value)))]);
        }

        return course with { Mean = mean, Variance = variance };
    }

    private static double[] Merits(Placing[] placings) => Array.ConvertAll(placings, placing => placing.Merit);

    // Adds an event's first and second moments to the scans that are nearest to its parts.
    private static void Spread(Placing placing, double duration, double weight, double variance, (int Start, int End) run, double[] first, double[] second)
    {
        (double from, double to) = (placing.Onset, placing.Onset + Math.Max(duration, 1.0 / OnsetsPerScan));
        for (int t = Math.Max(run.Start, (int)(from - 1)); t < Math.Min(run.End, to + 1); t++)
        {
            double part = Math.Max(0, Math.Min(to, t + 0.5) - Math.Max(from, t - 0.5)) / (to - from);
            first[t] += weight * part * placing.Amplitude;
            second[t] += weight * part * part * ((placing.Amplitude * placing.Amplitude) + variance);
        }
    }

    private Shape NewShape(CubicSpline kernel, double stretch, double duration, double logPrior)
    {
        int parts = Math.Max(1, (int)Math.Round(duration * OnsetsPerScan)), length = model.Kernel.Length;
        double At(double lag) => lag / stretch + model.Lead is > -1 and double sample && sample < length ? kernel.Interpolate(lag / stretch) : 0;

        // At a step of one onset; an event of several parts begins half a part before the first of them.
        double[] fine = [.. Enumerable.Range(0, (length * OnsetsPerScan) + parts).Select(i => At(((i + 1.0 - parts) / OnsetsPerScan) - model.Lead))];
        double[] Sampled(int phase) =>
            [.. Enumerable.Range(0, length).Select(lag => lag * OnsetsPerScan < phase ? 0 : Mean(fine.AsSpan((lag * OnsetsPerScan) - phase, parts)))];
        double[][] phases = [.. Enumerable.Range(0, OnsetsPerScan).Select(Sampled)];
        var circle = new double[model.Length];
        phases[0].CopyTo(circle, 0);
        fourier.Forward(circle, spectrum);
        double[] information = [.. spectrum.Zip(model.Observed, (value, count) => count * Fourier.Power(value) / model.Layout.KeptCount)];
        return new Shape(phases, information, (double)parts / OnsetsPerScan, logPrior);
    }

    private static double Mean(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    // Puts the spell's own response back into the residual, and whitens that twice, so that its product with a shape is the matched filter's.
    private Evidence Gather(NeuralCourse course, (int Start, int End) spell, Complex[] residual, double[] noise)
    {
        (int Start, int End) run = model.Layout.RunAt(spell.Start);
        Range around = Math.Max(run.Start, spell.Start - 1)..Math.Min(run.End, spell.End + 1);
        var own = new double[model.Scans];
        course.Mean.AsSpan(around).CopyTo(own.AsSpan(around));
        fourier.OfSeries(own, spectrum);
        double product = 0, energy = 0;
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            Complex response = spectrum[bin] * model.Response[bin];
            spectrum[bin] = (residual[bin] + response) / noise[bin];
            product += model.Multiplicity[bin] * (spectrum[bin] * Complex.Conjugate(response)).Real / model.Length;
            energy += model.Multiplicity[bin] * Fourier.Power(response) / noise[bin] / model.Length;
        }

        var weighted = new double[model.Length];
        fourier.Inverse(spectrum, weighted);
        return new Evidence(spell, around, run, Math.Sign(own.Sum()), [.. weighted, .. weighted], 0.5 * product * product / energy);
    }

    private Placing[] Place(Shape shape, double energy, Evidence evidence)
    {
        int margin = (int)Math.Ceiling(Margin / model.Tr), first = Math.Max(evidence.Run.Start, evidence.Spell.Start - margin);
        var placings = new Placing[OnsetsPerScan * (Math.Min(evidence.Run.End, evidence.Spell.End + margin) - first)];
        for (int i = 0; i < placings.Length; i++)
        {
            (int scan, int phase) = (first + (i / OnsetsPerScan), i % OnsetsPerScan);
            double product = Rows.Dot(shape.Phases[phase], evidence.Weighted.AsSpan(model.Places[scan] - model.Lead));
            double amplitude = Math.Sign(product) == evidence.Sign ? product / energy : 0;
            placings[i] = new Placing(scan + ((phase - 0.5) / OnsetsPerScan), amplitude, 0.5 * amplitude * product);
        }

        return placings;
    }

    /// <param name="Phases">The response at the scans, for each onset within a scan.</param>
    /// <param name="Information">Its power in each bin, which over the noise's adds up to its whitened energy.</param>
    /// <param name="Duration">In scans.</param>
    /// <param name="LogPrior">But for a constant.</param>
    private sealed record Shape(double[][] Phases, double[] Information, double Duration, double LogPrior);

    private sealed record Evidence((int Start, int End) Spell, Range Around, (int Start, int End) Run, int Sign, double[] Weighted, double Explained);

    /// <summary>An event from a time in scans, with the log-likelihood ratio that it gains.</summary>
    private readonly record struct Placing(double Onset, double Amplitude, double Merit);
}
