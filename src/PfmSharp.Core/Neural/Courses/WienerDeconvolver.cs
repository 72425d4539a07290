using System.Numerics;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>
/// The quick estimate for one series: white Gaussian activity in noise of any smooth spectrum, both fitted to the periodogram in a few bands,
/// and weighted by the probability that there is any activity. One thread's.
/// </summary>
internal sealed class WienerDeconvolver
{
    private const int MostBands = 16, Steps = 12;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly SpectrumFit bands, bins;
    private readonly int[] bandOf;
    private readonly Complex[] spectrum;
    private readonly double[] estimate, observed, signalShape;
    private double scale;

    public WienerDeconvolver(SpectralModel model)
    {
        (this.model, fourier) = (model, new Fourier(model));
        (spectrum, estimate) = (new Complex[model.Bins], new double[model.Scans]);

        // Bands are narrow at low frequencies, where spectra change fast.
        bandOf = [.. Enumerable.Range(0, model.Bins).Select(bin => (int)(MostBands * Math.Sqrt((double)bin / model.Bins)))];
        observed = InBands(model.Observed);
        double[] MeanInBands(double[] shape) =>
            [.. InBands([.. shape.Zip(model.Observed, (power, count) => power * count)]).Zip(observed, (sum, count) => count > 0 ? sum / count : 0)];
        signalShape = MeanInBands(model.SignalShape);
        bands = new SpectrumFit([.. model.NoiseShapes.Select(MeanInBands), signalShape], observed);
        bins = new SpectrumFit([.. model.NoiseShapes, model.SignalShape], model.Observed);
        Array.Fill(bands.Known, model.Misfit);
        Array.Fill(bins.Known, model.Misfit);
    }

    /// <summary>Fits a series, and gives the log-likelihood ratio of activity against noise alone.</summary>
    public double Examine(ReadOnlySpan<double> series)
    {
        scale = Math.Sqrt(Rows.Dot(series, series) / model.Layout.KeptCount);
        fourier.OfSeries(series, spectrum);
        Array.Clear(bands.Periodogram);
        double factor = scale > 0 ? 1 / (scale * scale * model.Length) : 0;
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            bands.Periodogram[bandOf[bin]] += factor * model.Multiplicity[bin] * Fourier.Power(spectrum[bin]);
        }

        double noiseAlone = Fit(signal: 0);
        return Fit(signal: 0.3) - noiseAlone;
    }

    /// <summary>Adds the posterior mean and variance of the activity in a series.</summary>
    /// <param name="series">Outside the nuisance.</param>
    /// <param name="scepticism">The prior log odds against any activity. The variance takes half of them, so that it allows for what was doubted.</param>
    /// <param name="mean">Added to.</param>
    /// <param name="variance">Added to.</param>
    public void AddEstimate(ReadOnlySpan<double> series, double scepticism, Span<double> mean, Span<double> variance)
    {
        double evidence = Examine(series), share = bands.Weights[^1], explained = 0;
        (double believed, double possible) = (Odds.Probability(evidence - scepticism), Odds.Probability(evidence - (scepticism / 2)));
        double priorVariance = share / model.ResponseEnergy;
        for (int band = 0; band < MostBands; band++)
        {
            explained += observed[band] * share * signalShape[band] / bands.Spectrum[band] / model.Layout.KeptCount;
        }

        bands.Weights.CopyTo(bins.Weights, 0);
        bins.Refresh();
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            spectrum[bin] *= Complex.Conjugate(model.Response[bin]) * (priorVariance / bins.Spectrum[bin]);
        }

        fourier.ToSeries(spectrum, estimate);
        Rows.Add(mean, believed, estimate);
        for (int t = 0; t < variance.Length; t++)
        {
            double left = scale * scale * priorVariance * (1 - (explained * model.Visibility[t]));
            variance[t] += possible * (left + ((1 - believed) * estimate[t] * estimate[t]));
        }
    }

    private double Fit(double signal)
    {
        Array.Fill(bands.Weights, 0.15);
        bands.Weights[^1] = signal;
        bands.Refresh();
        for (int step = 0; step < Steps; step++)
        {
            bands.Step();
        }

        return bands.LogLikelihood();
    }

    private double[] InBands(double[] values)
    {
        var sums = new double[MostBands];
        for (int bin = 0; bin < values.Length; bin++)
        {
            sums[bandOf[bin]] += values[bin];
        }

        return sums;
    }
}
