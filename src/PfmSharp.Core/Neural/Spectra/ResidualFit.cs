using System.Numerics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>The Gaussian model of e = y − h∗m, what a guess m of the activity leaves of a series of variance 1. One thread's.</summary>
internal sealed class ResidualFit
{
    private const int Rounds = 4, StepsInRound = 5;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly ResidualCompleter completer;
    private readonly SpectrumFit fit;
    private readonly double[] data, residual;

    public ResidualFit(SpectralModel model, Fourier fourier)
    {
        (this.model, this.fourier) = (model, fourier);
        completer = new ResidualCompleter(model, fourier);
        fit = new SpectrumFit([.. model.NoiseShapes, model.BriskSignalShape, model.SignalShape], model.Observed);
        (data, residual, Guess, Transform) = (new double[model.Length], new double[model.Length], new double[model.Length], new Complex[model.Bins]);
    }

    /// <summary>m, on the circle.</summary>
    public double[] Guess { get; }

    /// <summary>Of e, completed.</summary>
    public Complex[] Transform { get; }

    /// <summary>C, the spectrum that was fitted to e.</summary>
    public double[] Spectrum => fit.Spectrum;

    /// <summary>The variances of the two parts of C that are shaped like a response.</summary>
    public Span<double> SignalWeights => fit.Weights.AsSpan(model.NoiseShapes.Length);

    /// <summary>Takes a series as y, with m = 0. The series is scaled to a variance of 1; gives the s.d. that it had.</summary>
    public double Take(Span<double> series)
    {
        double deviation = Math.Sqrt(Rows.Dot(series, series) / model.Layout.KeptCount);
        Rows.Scale(series, deviation > 0 ? 1 / deviation : 0);
        model.Spread(series, data);
        Array.Clear(Guess);
        return deviation;
    }

    /// <summary>Fits C afresh, and gives the log-likelihood.</summary>
    /// <param name="signal">A first guess at the variance that Gaussian activity adds; 0 for noise alone.</param>
    /// <param name="white">The white noise that is assumed in any case.</param>
    public double Fit(double signal, double white)
    {
        Array.Clear(completer.Completion);
        Array.Fill(fit.Weights, 0.1);
        (SignalWeights[0], SignalWeights[1]) = (signal / 5, signal);
        Assume(white, variance: 0);
        for (int step = 0; step < Rounds * StepsInRound; step++)
        {
            if (step % StepsInRound == 0)
            {
                TransformResidual(completionSteps: 3);
            }

            fit.Step();
        }

        return LogLikelihood();
    }

    /// <summary>Moves C one step after m has changed, where the activity has this variance about m.</summary>
    public void Follow(double white, double variance)
    {
        Assume(white, variance);
        TransformResidual(completionSteps: 2);
        fit.Step();
    }

    public double LogLikelihood() => fit.LogLikelihood();

    private void Assume(double white, double variance)
    {
        Array.Fill(fit.Known, white);
        Rows.Add(fit.Known, variance, model.ResponsePower);
        fit.Refresh();
    }

    private void TransformResidual(int completionSteps)
    {
        fourier.Convolve(Guess, residual);
        Rows.Scale(residual, -1);
        Rows.Add(residual, 1, data);
        completer.Complete(residual, fit.Spectrum, completionSteps);
        fourier.Forward(residual, Transform);
        for (int bin = 0; bin < Transform.Length; bin++)
        {
            fit.Periodogram[bin] = model.Multiplicity[bin] * Fourier.Power(Transform[bin]) / model.Length;
        }
    }
}
