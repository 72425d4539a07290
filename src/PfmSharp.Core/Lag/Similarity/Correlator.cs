using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// Generalised cross-correlation of a batch with the probe. With spectra X and R, the plain correlation c0[j] = Σ x[i + j]·ρ[i] is the
/// inverse transform of P = X·conj R. A weighting divides each bin by Q, zeroes the bins where Q is weak, and scales the result so that
/// its largest absolute value over all lags is that of c0. c0 is shorter than the padded length, so every second bin of P is enough for it.
/// </summary>
internal sealed class Correlator<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A bin counts where Q exceeds this share of the largest Q.</summary>
    private const double WeakShare = 0.1;

    private readonly Reference reference;
    private readonly Decimator decimator;
    private readonly RealFft weighted, plain;
    private readonly CorrelationWeighting weighting;
    private readonly LaneBuffer<T> spectrum, plainSpectrum, divisors;
    private readonly int[] plainSources;

    public Correlator(Reference reference)
    {
        (this.reference, decimator) = (reference, reference.Grid.Decimator);
        (weighted, plain, weighting) = (reference.Grid.Weighted, reference.Grid.Plain, reference.Grid.Settings.Weighting);
        spectrum = new LaneBuffer<T>(weighted.BufferLength);
        plainSpectrum = new LaneBuffer<T>(plain.BufferLength);
        divisors = new LaneBuffer<T>(weighted.BufferLength / 2);
        plainSources = new int[plain.BufferLength / 2];
        for (int slot = 0; slot < plainSources.Length; slot++)
        {
            plainSources[slot] = 2 * weighted.Slot(plain.Bin(slot) * (weighted.Length / plain.Length));
        }
    }

    /// <summary>
    /// How high, but for a factor, chance takes the last batch's peaks. With random phases a correlation's standard deviation follows
    /// √Σ|P|² (Bartlett), and it can never pass Σ|P|. The best of many lags follows the geometric mean of the two, for white and red spectra alike.
    /// </summary>
    public T ChanceHeight { get; private set; }

    /// <summary>Takes a thinned batch, and gives its curve at lags of the fine grid.</summary>
    public void Correlate(Span<T> series, LagAxis lags, Span<T> curve)
    {
        Span<T> data = spectrum.Span;
        series.CopyTo(data);
        data[series.Length..].Clear();
        weighted.Forward(data);
        T strongest = CrossSpectrum(data);
        T scale = T.All(1.0 / weighted.Length);
        if (weighting == CorrelationWeighting.None)
        {
            weighted.Inverse(data);
        }
        else
        {
            T height = PlainHeight(data);
            Weigh(data, strongest * T.All(WeakShare * WeakShare));
            weighted.Inverse(data);
            scale = LaneSeries.Ratio(height, decimator.Largest(data[..weighted.Length]));
        }

        for (int i = 0; i < lags.Count; i++)
        {
            curve[i] = decimator.At(data[..weighted.Length], lags.First + i) * scale;
        }
    }

    /// <summary>Turns X into P, stores Q² (which spares a root in the bins that are dropped) and gives its largest value.</summary>
    private T CrossSpectrum(Span<T> data)
    {
        Span<T> squares = divisors.Span;
        double[] probe = reference.Spectrum;
        (bool liang, bool probeAlone) = (weighting == CorrelationWeighting.Liang, weighting == CorrelationWeighting.Regressor);
        T strongest = T.Zero, variance = T.Zero, bound = T.Zero;
        for (int slot = 0; slot < squares.Length; slot++)
        {
            T re = T.All(probe[2 * slot]), im = T.All(probe[(2 * slot) + 1]), probePower = (re * re) + (im * im);
            T x = data[2 * slot], y = data[(2 * slot) + 1], power = (x * x) + (y * y), square;
            data[2 * slot] = (x * re) + (y * im);
            data[(2 * slot) + 1] = (y * re) - (x * im);
            if (liang)
            {
                square = T.Sqrt(power) + T.Sqrt(probePower);
                square *= square;
                square *= square;
            }
            else
            {
                square = (probeAlone ? probePower : power) * probePower;
            }

            strongest = T.Max(strongest, squares[slot] = square);
            variance += power * probePower;
            bound += T.Sqrt(power * probePower);
        }

        ChanceHeight = T.Sqrt(T.Sqrt(variance) * bound);
        return strongest;
    }

    private T PlainHeight(Span<T> cross)
    {
        Span<T> data = plainSpectrum.Span;
        for (int slot = 0; slot < plainSources.Length; slot++)
        {
            data[2 * slot] = cross[plainSources[slot]];
            data[(2 * slot) + 1] = cross[plainSources[slot] + 1];
        }

        plain.Inverse(data);
        return decimator.Largest(data[..plain.Length]) / T.All(plain.Length);
    }

    private void Weigh(Span<T> data, T floor)
    {
        Span<T> squares = divisors.Span;
        for (int slot = 0; slot < squares.Length; slot++)
        {
            T kept = T.Greater(squares[slot], floor);
            T weight = T.Bits(kept) == 0 ? T.Zero : kept & (T.All(1) / T.Sqrt(squares[slot]));
            data[2 * slot] *= weight;
            data[(2 * slot) + 1] *= weight;
        }
    }
}
