using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>
/// Fits a spectrum C = known + Σ θ_i·shape_i with θ ≥ 0 to a periodogram I, by Whittle's likelihood −½ Σ (n·ln C + I/C), where n is a bin's
/// degrees of freedom. Each step multiplies θ_i by (Σ shape_i·I/C²)/(Σ shape_i·n/C), which is 1 at the maximum.
/// </summary>
internal sealed class SpectrumFit(double[][] shapes, double[] observed)
{
    private readonly double[] seen = new double[observed.Length], expected = new double[observed.Length];

    /// <summary>θ. A weight of 0 stays 0.</summary>
    public double[] Weights { get; } = new double[shapes.Length];

    public double[] Known { get; } = new double[observed.Length];

    /// <summary>I, summed over the bin and its mirror image.</summary>
    public double[] Periodogram { get; } = new double[observed.Length];

    /// <summary>C, as of the last <see cref="Refresh"/> or <see cref="Step"/>.</summary>
    public double[] Spectrum { get; } = new double[observed.Length];

    public void Refresh()
    {
        Known.CopyTo(Spectrum, 0);
        for (int i = 0; i < shapes.Length; i++)
        {
            Rows.Add(Spectrum, Weights[i], shapes[i]);
        }
    }

    public void Step()
    {
        for (int bin = 0; bin < seen.Length; bin++)
        {
            double inverse = 1 / Spectrum[bin];
            seen[bin] = Periodogram[bin] * inverse * inverse;
            expected[bin] = observed[bin] * inverse;
        }

        for (int i = 0; i < shapes.Length; i++)
        {
            double total = Weights[i] > 0 ? Rows.Dot(shapes[i], expected) : 0;
            Weights[i] *= total > 0 ? Rows.Dot(shapes[i], seen) / total : 0;
        }

        Refresh();
    }

    public double LogLikelihood()
    {
        double sum = 0;
        for (int bin = 0; bin < seen.Length; bin++)
        {
            sum += (observed[bin] * Math.Log(Spectrum[bin])) + (Periodogram[bin] / Spectrum[bin]);
        }

        return -0.5 * sum;
    }
}
