using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// Gives each frequency of a detrended series a random phase. The surrogate keeps the spectrum, and is unrelated to any probe.
/// Threads may share it.
/// </summary>
internal sealed class PhaseScrambler(int length, int detrendOrder, long seed)
{
    /// <summary>One byte chooses a phase.</summary>
    private static readonly (double Sin, double Cos)[] Phases = [.. Enumerable.Range(0, 256).Select(i => double.SinCosPi(i / 128.0))];

    private readonly HalfSpectrumFft fft = new(length);
    private readonly Projector trend = Projector.Trend(length, detrendOrder);

    public int ScratchLength => fft.SpectrumLength + length + 2;

    /// <summary>Lane l takes the random stream <paramref name="firstStream"/> + l. The scale is not kept.</summary>
    public void Scramble<T>(Span<T> batch, Span<T> scratch, long firstStream)
        where T : unmanaged, ILanes<T>
    {
        Span<T> spectrum = scratch[..fft.SpectrumLength], turns = scratch[fft.SpectrumLength..ScratchLength];
        Span<double> scalars = turns.Scalars();
        for (int lane = 0; lane < T.Count; lane++)
        {
            var random = new SeededRandom(seed, firstStream + lane);
            for (int at = 0; at + 1 < turns.Length; at += 2)
            {
                (scalars[((at + 1) * T.Count) + lane], scalars[(at * T.Count) + lane]) = Phases[(byte)random.NextBits()];
            }
        }

        trend.Apply(batch);
        fft.Forward(batch, spectrum);
        fft.Turn(spectrum, turns);
        fft.Inverse(spectrum, batch);
    }
}
