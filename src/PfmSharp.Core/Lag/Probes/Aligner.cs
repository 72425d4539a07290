using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>
/// Detrends a batch, pads it by mirroring, and advances each lane by its own delay: bin k of L is turned by 2π·k·delay/L.
/// Threads may share it.
/// </summary>
internal sealed class Aligner
{
    private readonly Projector trend;
    private readonly HalfSpectrumFft fft;
    private readonly Padder padder;

    public Aligner(int frames, int pad, int detrendOrder)
    {
        trend = Projector.Trend(frames, detrendOrder);
        Length = frames + (2 * pad);
        fft = new HalfSpectrumFft(Length);
        padder = new Padder(frames, Length, Padding.Reflect);
    }

    /// <summary>The samples of an aligned series.</summary>
    public int Length { get; }

    public int ScratchLength => fft.SpectrumLength + Length + 2;

    /// <param name="series">The batch, which is changed.</param>
    /// <param name="delays">In frames.</param>
    /// <param name="aligned">Gets the result.</param>
    /// <param name="scratch">Of <see cref="ScratchLength"/>.</param>
    public void Align<T>(Span<T> series, T delays, Span<T> aligned, Span<T> scratch)
        where T : unmanaged, ILanes<T>
    {
        trend.Apply(series);
        Span<T> data = scratch[..fft.SpectrumLength], turns = scratch[fft.SpectrumLength..ScratchLength];
        padder.Pad(series, aligned);
        fft.Forward(aligned, data);
        Tabulate(delays, turns);
        fft.Turn(data, turns);
        fft.Inverse(data, aligned);
    }

    /// <summary>The turn of each bin from 0 up, over L, as the powers of the first.</summary>
    private void Tabulate<T>(T delays, Span<T> turns)
        where T : unmanaged, ILanes<T>
    {
        Span<double> first = stackalloc double[2 * T.Count];
        for (int lane = 0; lane < T.Count; lane++)
        {
            (first[T.Count + lane], first[lane]) = double.SinCosPi(2 * delays.Lane(lane) / Length);
        }

        T cos = T.Load(in first[0]), sin = T.Load(in first[T.Count]), x = T.All(1.0 / Length), y = T.Zero;
        for (int at = 0; at + 1 < turns.Length; at += 2)
        {
            (turns[at], turns[at + 1]) = (x, y);
            (x, y) = ((x * cos) - (y * sin), (x * sin) + (y * cos));
        }
    }
}
