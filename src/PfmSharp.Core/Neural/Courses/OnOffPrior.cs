using PfmSharp.Core.Neural.Spectra;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>
/// The prior of a neural signal: one level while an <see cref="OnOffChain"/> is off, and Gaussian values while it is on. Its parameters are learnt
/// from the series, so it describes rare spikes, trains of events and blocks alike.
/// </summary>
internal sealed class OnOffPrior(SpectralModel model)
{
    /// <summary>Keeps one wild scan from ruling out a state for good.</summary>
    private const double LeastLikelihood = 1e-15;

    private const double Tiny = 1e-9;

    private readonly OnOffChain chain = new(model.Layout, model.Tr);

    public double OffLevel { get; private set; }

    public double OnLevel { get; private set; }

    public double OnVariance { get; private set; }

    /// <summary>The posterior probability of being on at each scan.</summary>
    public double[] On => chain.On;

    /// <summary>The posterior mean at each scan.</summary>
    public double[] Mean { get; } = new double[model.Scans];

    /// <summary>The posterior variance at each scan.</summary>
    public double[] Variance { get; } = new double[model.Scans];

    /// <summary>A first guess: on for half of the time, 12 s at a stretch.</summary>
    public void StartSustained(double deviation)
    {
        (OffLevel, OnLevel, OnVariance) = (-0.8 * deviation, 0.8 * deviation, 0.2 * deviation * deviation);
        chain.Start(12 / model.Pace, 12 / model.Pace);
    }

    /// <summary>A first guess: a square wave with a period in scans.</summary>
    public void StartRegular(double height, double period)
    {
        (OffLevel, OnLevel, OnVariance) = (-height, height, 0.1 * height * height);
        chain.Start(period / 2, period / 2, isRegular: true);
    }

    /// <summary>A first guess: a spike every 30 s, of the sign of <paramref name="deviation"/>.</summary>
    public void StartBrief(double deviation)
    {
        (OffLevel, OnLevel, OnVariance) = (-0.2 * deviation, 2 * deviation, 2 * deviation * deviation);
        chain.Start(30 / model.Pace, 3 / model.Pace);
    }

    /// <summary>
    /// Finds the posterior given the signal plus independent Gaussian errors, and takes a step of EM. Gives the log-likelihood, but for the
    /// powers of 2π.
    /// </summary>
    public double Update(ReadOnlySpan<double> seen, ReadOnlySpan<double> errorVariances)
    {
        double logLikelihood = Weigh(seen, errorVariances) + chain.Infer();
        double offWeight = Tiny, offSum = 0, onWeight = Tiny, onSum = 0, onCount = Tiny, onSquares = 0;
        for (int t = 0; t < seen.Length; t++)
        {
            double on = On[t], error = errorVariances[t], trust = OnVariance / (OnVariance + error);
            double excess = trust * (seen[t] - OnLevel), height = OnLevel + excess - OffLevel;
            Mean[t] = OffLevel + (on * height);
            Variance[t] = (on * trust * error) + (on * (1 - on) * height * height);
            offWeight += (1 - on) / error;
            offSum += (1 - on) / error * seen[t];
            onWeight += on / (OnVariance + error);
            onSum += on / (OnVariance + error) * seen[t];
            onCount += on;
            onSquares += on * ((excess * excess) + (trust * error));
        }

        (OffLevel, OnLevel, OnVariance) = (offSum / offWeight, onSum / onWeight, onSquares / onCount);
        return logLikelihood;
    }

    // Fills the chain's likelihoods, each scan's scaled so that the larger is 1, and gives the log of what was taken out.
    private double Weigh(ReadOnlySpan<double> seen, ReadOnlySpan<double> errorVariances)
    {
        double taken = 0, variance = 0, logOff = 0, logOn = 0;
        for (int t = 0; t < seen.Length; t++)
        {
            if (errorVariances[t] != variance)
            {
                variance = errorVariances[t];
                (logOff, logOn) = (Math.Log(variance), Math.Log(variance + OnVariance));
            }

            double off = -0.5 * (logOff + ((seen[t] - OffLevel) * (seen[t] - OffLevel) / variance));
            double on = -0.5 * (logOn + ((seen[t] - OnLevel) * (seen[t] - OnLevel) / (variance + OnVariance)));
            double smaller = Math.Exp(-Math.Abs(on - off)) + LeastLikelihood;
            (chain.Likelihoods[0][t], chain.Likelihoods[1][t]) = on > off ? (smaller, 1.0) : (1.0, smaller);
            taken += Math.Max(on, off);
        }

        return taken;
    }
}
