using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>σ from the finest details of a wavelet transform, which a slow response hardly reaches.</summary>
/// <remarks>A low-pass filter leaves no details, so there σ comes from the values themselves.</remarks>
internal sealed class NoiseLevel(Design design)
{
    private readonly ScanLayout layout = design.Layout;
    private readonly double[] kept = new double[design.Layout.KeptCount + 1];
    private readonly double[] details = new double[(design.Layout.KeptCount + 1) / 2];

    /// <summary>The high-pass filter of Daubechies' orthonormal wavelet with three vanishing moments.</summary>
    private static ReadOnlySpan<double> Filter =>
        [-0.33267055295008263, 0.8068915093110925, -0.45987750211849154, -0.13501102001025458, 0.08544127388202666,
            0.03522629188570953];

    /// <summary>
    /// Of the kept scans of a whitened series. Its ends are joined, after repeating the last value if their number is
    /// odd.
    /// </summary>
    public double Of(ReadOnlySpan<double> white)
    {
        if (design.Filter.IsLowPass)
        {
            return Ranks.RobustDeviation(layout.KeptValues(white, kept)) / Math.Sqrt(design.Share);
        }

        kept[^1] = layout.KeptValues(white, kept)[^1];
        int period = 2 * details.Length;
        for (int i = 0; i < details.Length; i++)
        {
            double sum = 0;
            for (int tap = 0; tap < Filter.Length; tap++)
            {
                sum += Filter[tap] * kept[((2 * i) + (Filter.Length / 2) - tap + period) % period];
            }

            details[i] = sum;
        }

        return Ranks.RobustDeviation(details);
    }
}
