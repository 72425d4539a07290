using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>
/// Completes a residual on the circle with what the data do not show: the gaps, the censored scans and the nuisance. The completion x minimises
/// (e + x)ᵀC⁻¹(e + x), which makes the sums over frequency those of generalised least squares on the kept scans.
/// </summary>
/// <remarks>Conjugate gradients, preconditioned by C. It starts from the last completion, so a few steps serve each call.</remarks>
internal sealed class ResidualCompleter(SpectralModel model, Fourier fourier)
{
    private const double Settled = 1e-12;

    private readonly double[] gradient = new double[model.Length], direction = new double[model.Length], product = new double[model.Length];
    private readonly double[] shown = new double[model.Length], series = new double[model.Scans], precision = new double[model.Bins];

    /// <summary>x.</summary>
    public double[] Completion { get; } = new double[model.Length];

    public void Complete(Span<double> residual, double[] spectrum, int steps)
    {
        for (int bin = 0; bin < precision.Length; bin++)
        {
            precision[bin] = 1 / spectrum[bin];
        }

        Show(residual);
        shown.CopyTo(residual);
        Rows.Add(residual, 1, Completion);
        FilterHidden(residual, precision, gradient);
        Array.Clear(direction);
        for ((int step, double before) = (0, 1); step < steps; step++)
        {
            FilterHidden(gradient, spectrum, product);
            double size = Rows.Dot(gradient, product);
            if (size < Settled)
            {
                break;
            }

            Rows.Scale(direction, size / before);
            Rows.Add(direction, -1, product);
            FilterHidden(direction, precision, product);
            double length = size / Rows.Dot(direction, product);
            Rows.Add(Completion, length, direction);
            Rows.Add(residual, length, direction);
            Rows.Add(gradient, length, product);
            before = size;
        }
    }

    private void Show(ReadOnlySpan<double> values)
    {
        model.Collect(values, series);
        model.Observe(series);
        model.Spread(series, shown);
    }

    private void FilterHidden(ReadOnlySpan<double> values, double[] gains, Span<double> result)
    {
        fourier.Filter(values, gains, result);
        Show(result);
        Rows.Add(result, -1, shown);
    }
}
