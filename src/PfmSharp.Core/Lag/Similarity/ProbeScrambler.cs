using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>Copies of the probe with their samples shuffled or their phases drawn anew, as rapidtide's null has them.</summary>
internal sealed class ProbeScrambler
{
    private readonly double[] source;
    private readonly Fft? fft;
    private readonly double[] magnitudes = [];

    public ProbeScrambler(double[] source, PermutationMethod method)
    {
        this.source = source;
        if (method == PermutationMethod.PhaseRandom)
        {
            fft = new Fft(source.Length);
            magnitudes = [.. LaneSeries.Magnitudes(source, fft).Select((magnitude, slot) => fft.Frequency(slot) > 0 ? magnitude : 0)];
        }
    }

    public int ScratchLength => fft?.BufferLength ?? 0;

    /// <summary>Lane l takes the stream <paramref name="firstStream"/> + l.</summary>
    public void Fill<T>(Span<T> batch, Span<T> scratch, long seed, long firstStream)
        where T : unmanaged, ILanes<T>
    {
        var draw = new double[fft is null ? source.Length : 2 * source.Length];
        for (int lane = 0; lane < T.Count; lane++)
        {
            var random = new SeededRandom(seed, firstStream + lane);
            if (fft is null)
            {
                source.CopyTo(draw, 0);
                random.Shuffle(draw.AsSpan());
                batch.SetLane(lane, draw);
                continue;
            }

            // The positive frequencies are enough: the real part of their sum is half the series.
            for (int slot = 0; slot < magnitudes.Length; slot++)
            {
                (double sin, double cos) = magnitudes[slot] > 0 ? double.SinCosPi(2 * random.NextDouble()) : default;
                (draw[2 * slot], draw[(2 * slot) + 1]) = (magnitudes[slot] * cos, magnitudes[slot] * sin);
            }

            scratch[..draw.Length].SetLane(lane, draw);
        }

        fft?.Inverse(scratch);
        for (int t = 0; fft is not null && t < batch.Length; t++)
        {
            batch[t] = scratch[2 * t];
        }
    }
}
