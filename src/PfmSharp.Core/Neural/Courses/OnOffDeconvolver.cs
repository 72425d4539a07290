using System.Numerics;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>Finds the posterior of the neural signal s behind one series y = h∗s + nuisance + noise, under an <see cref="OnOffPrior"/>.</summary>
/// <remarks>
/// It is expectation propagation between the two halves of the model. The linear half takes s as Gaussian with mean m and variance v, so that
/// e = y − h∗m has the spectrum C = v·|H|² + noise. With k the mean of |H|²/C, it tells the prior that s is seen as r = m + HᵀC⁻¹e/k, with
/// errors of variance 1/k − v. The prior's posterior, with r divided out again, is the next m and v. The noise is learnt along the way.
/// Those errors are taken as independent, which fails if the scans are much closer than the response is wide: see <see cref="CoarseGrid"/>.
/// </remarks>
internal sealed class OnOffDeconvolver
{
    private const int Rounds = 10, PriorUpdates = 2;

    /// <summary>The share of m and v that a round keeps. Undamped rounds swing between two answers.</summary>
    private const double Damping = 0.4;

    /// <summary>The posterior variance is held between these shares of the errors', which keeps the division proper.</summary>
    private const double LeastShrinkage = 1e-4, MostShrinkage = 0.95;

    /// <summary>A lower level that holds for less of the run than this is a deactivation, and for more of it is rest.</summary>
    private const double LeastRestShare = 0.18;

    /// <summary>The share of <see cref="SpectralModel.Misfit"/> with which brief events are tried again, since the whole of it blurs them.</summary>
    private const double BriefMisfit = 0.15;

    /// <summary>The weight of the Gaussian posterior in dense activity, and the share of <see cref="SpectralModel.Misfit"/> that it assumes.</summary>
    private const double MostGaussianShare = 0.7, GaussianMisfit = 0.02;

    /// <summary>In nats a scan. The Gaussian's weight falls to 0 as the evidence for two levels rises from half of this to one and a half.</summary>
    private const double ClearEvidence = 0.2;

    /// <summary>In nats. The evidence of a start is approximate, so one that seems worse still counts.</summary>
    private const double Temperature = 5;

    /// <summary>A response with more than this many times the series' variance means that the rounds have run away.</summary>
    private const double WildestFit = 2;

    /// <summary>The variance of the activity about a rhythm's square wave, over that of the wave.</summary>
    private const double RhythmDoubt = 0.3;

    private const double LeastVisibility = 1e-3;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly ResidualFit linear;
    private readonly OnOffPrior prior;
    private readonly double[] seen, errorVariances;
    private readonly Complex[] filtered;

    public OnOffDeconvolver(SpectralModel model)
    {
        (this.model, fourier, prior) = (model, new Fourier(model), new OnOffPrior(model));
        linear = new ResidualFit(model, fourier);
        (seen, errorVariances, filtered) = (new double[model.Scans], new double[model.Scans], new Complex[model.Bins]);
    }

    /// <summary>Uses up a series that is outside the nuisance.</summary>
    public NeuralCourse Deconvolve(double[] series)
    {
        double scale = linear.Take(series), sign = series.Sum(value => value * value * value) < 0 ? -1 : 1;
        double noiseAlone = linear.Fit(signal: 0, model.Misfit), gaussian = linear.Fit(signal: 0.5, model.Misfit);

        // Where that start does not end in regular blocks, it only blurs brief events.
        NeuralCourse? regular = Rhythm.Find(model, series, linear) is { } rhythm ? RunFrom(rhythm, gaussian) : null;
        NeuralCourse[] courses = regular is not null && regular.HasRegularBlocks(model) ? [regular] : [];
        courses = [.. courses, Run(prior.StartSustained, 1, model.Misfit), Run(prior.StartBrief, sign, model.Misfit)];
        NeuralCourse course = NeuralCourse.Blend(courses, Temperature);
        if (course.MayHaveEvents && !course.IsSustained(model))
        {
            course = NeuralCourse.Blend([.. courses, Run(prior.StartBrief, sign, BriefMisfit * model.Misfit)], Temperature);
        }

        bool isDense = !EventTimer.Suits(course) && !course.HasRegularBlocks(model);
        return (isDense ? WithGaussian(course) : course).Times(scale) with { SignalEvidence = gaussian - noiseAlone };
    }

    // Dense events overlap and add up, which two levels describe no better than a Gaussian does, so the two posteriors are averaged.
    private NeuralCourse WithGaussian(NeuralCourse course)
    {
        double clarity = (course.EventEvidence / model.Layout.KeptCount / ClearEvidence) - 0.5;
        double gaussianShare = MostGaussianShare * Math.Clamp(1 - clarity, 0, 1);
        Array.Clear(linear.Guess);
        linear.Fit(signal: 0.5, GaussianMisfit * model.Misfit);
        double variance = (linear.SignalWeights[0] + linear.SignalWeights[1]) / model.ResponseEnergy, level = course.Mean.Average();
        See(variance);
        double[] trust = Array.ConvertAll(errorVariances, error => variance / (variance + error + double.Epsilon));
        double[] mean = [.. seen.Zip(trust, (value, share) => level + (share * value))];
        var gaussian = new NeuralCourse(mean, [.. errorVariances.Zip(trust, (error, share) => share * error)], course.Active, course.EventEvidence);
        return NeuralCourse.Blend([course, gaussian], [1 - gaussianShare, gaussianShare]);
    }

    private NeuralCourse Run(Action<double> start, double sign, double white)
    {
        Array.Clear(linear.Guess);
        double gaussian = linear.Fit(signal: 0.5, white);
        double variance = Math.Max(0.1, linear.SignalWeights[0] + linear.SignalWeights[1]) / model.ResponseEnergy;
        linear.SignalWeights.Clear();
        start(sign * Math.Sqrt(variance));
        return Settle(white, variance, gaussian);
    }

    // Long regular blocks pass for slow noise, and the rounds never leave that answer unless they start from the blocks.
    private NeuralCourse RunFrom(Rhythm rhythm, double gaussian)
    {
        rhythm.Fill(linear.Guess);
        linear.Fit(signal: 0.1, model.Misfit);
        linear.SignalWeights.Clear();
        prior.StartRegular(rhythm.Height, rhythm.Period);
        return Settle(model.Misfit, RhythmDoubt * rhythm.Height * rhythm.Height, gaussian);
    }

    private NeuralCourse Settle(double white, double variance, double gaussian)
    {
        double evidence = Propagate(white, variance) - gaussian, mean = prior.Mean.Average();
        double[] response = fourier.Respond(Array.ConvertAll(prior.Mean, value => value - mean));
        bool settled = double.IsFinite(evidence) && Rows.Dot(response, response) < WildestFit * model.Layout.KeptCount;
        return settled ? Summarise(evidence) : new(new double[model.Scans], [.. seen.Select(_ => variance)], new double[model.Scans], -model.Scans);
    }

    // Gives the log-likelihood, as expectation propagation approximates it.
    private double Propagate(double white, double variance)
    {
        double priorLikelihood = 0;
        for (int round = 0; round < Rounds; round++)
        {
            variance = round == 0 ? variance : Revise(variance);
            linear.Follow(white, variance);
            See(variance);
            for (int update = 0; update < PriorUpdates; update++)
            {
                priorLikelihood = prior.Update(seen, errorVariances);
            }
        }

        double overlap = 0;
        for (int t = 0; t < seen.Length; t++)
        {
            double total = errorVariances[t] + variance, gap = seen[t] - linear.Guess[model.Places[t]];
            overlap -= 0.5 * (Math.Log(total) + (gap * gap / total));
        }

        return linear.LogLikelihood() + priorLikelihood - overlap;
    }

    // Finds r and the variances of its errors.
    private void See(double variance)
    {
        double information = 0;
        for (int bin = 0; bin < filtered.Length; bin++)
        {
            information += model.Observed[bin] * model.ResponsePower[bin] / linear.Spectrum[bin] / model.Layout.KeptCount;
            filtered[bin] = linear.Transform[bin] * Complex.Conjugate(model.Response[bin]) / linear.Spectrum[bin];
        }

        fourier.ToSeries(filtered, seen);
        for (int t = 0; t < seen.Length; t++)
        {
            double inverse = 1 / (information * Math.Max(LeastVisibility, model.Visibility[t]));
            seen[t] = linear.Guess[model.Places[t]] + (inverse * seen[t]);
            errorVariances[t] = Math.Max(inverse - variance, LeastShrinkage * variance);
        }
    }

    // Moves m towards the prior's answer, and gives the next v.
    private double Revise(double variance)
    {
        double precision = 0, shrinkage = 0;
        for (int t = 0; t < seen.Length; t++)
        {
            precision += 1 / errorVariances[t];
            shrinkage += prior.Variance[t] / errorVariances[t];
        }

        double share = Math.Clamp(shrinkage / seen.Length, LeastShrinkage, MostShrinkage), posterior = share * seen.Length / precision;
        for (int t = 0; t < seen.Length; t++)
        {
            double own = Math.Min(MostShrinkage, posterior / errorVariances[t]);
            seen[t] = (Damping * linear.Guess[model.Places[t]]) + ((1 - Damping) * (prior.Mean[t] - (own * seen[t])) / (1 - own));
        }

        // Before a run starts, activity is as it is on average.
        double mean = prior.Mean.Average();
        Array.Fill(linear.Guess, mean);
        for (int t = 0; t < seen.Length; t++)
        {
            linear.Guess[model.Places[t]] = seen[t];
        }

        return (Damping * variance) + ((1 - Damping) * posterior / (1 - share));
    }

    // The data fix only changes of level, so which state is rest is a convention.
    private NeuralCourse Summarise(double eventEvidence)
    {
        double onShare = prior.On.Average(), step = prior.OnLevel - prior.OffLevel;
        bool restIsOn = step * step > prior.OnVariance && (step > 0 ? 1 - onShare < LeastRestShare : onShare >= LeastRestShare);
        double rest = restIsOn ? prior.OnLevel : prior.OffLevel;
        return new NeuralCourse(
            Array.ConvertAll(prior.Mean, mean => mean - rest),
            [.. prior.Variance],
            Array.ConvertAll(prior.On, on => restIsOn ? 1 - on : on),
            eventEvidence);
    }
}
