using PfmSharp.Core.Lag.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>Detrends a batch, pads it by mirroring, and advances each lane by its own delay: bin k of L is turned by 2π·k·delay/L. Threads may share it.</summary>
internal sealed class Aligner
{
    private readonly Projector trend;
    private readonly Fft fft;
    private readonly int[] sources, frequencies;

    public Aligner(int frames, int pad, int detrendOrder)
    {
        trend = Projector.Trend(frames, detrendOrder);
        Length = frames + (2 * pad);
        fft = new Fft(Length);
        sources = [.. Enumerable.Range(-pad, Length).Select(frame => LaneSeries.Mirror(frame, frames))];
        frequencies = [.. Enumerable.Range(0, Length).Select(fft.Frequency)];
    }

    /// <summary>The samples of an aligned series.</summary>
    public int Length { get; }

    public int ScratchLength => fft.BufferLength + Length + 2;

    /// <param name="series">The batch, which is changed.</param>
    /// <param name="delays">In frames.</param>
    /// <param name="aligned">Gets the result.</param>
    /// <param name="scratch">Of <see cref="ScratchLength"/>.</param>
    public void Align<T>(Span<T> series, T delays, Span<T> aligned, Span<T> scratch)
        where T : unmanaged, ILanes<T>
    {
        trend.Apply(series);
        Span<T> data = scratch[..fft.BufferLength], turns = scratch[fft.BufferLength..ScratchLength];
        for (int i = 0; i < Length; i++)
        {
            data[2 * i] = series[sources[i]];
            data[(2 * i) + 1] = T.Zero;
        }

        fft.Forward(data);
        Tabulate(delays, turns);
        for (int slot = 0; slot < Length; slot++)
        {
            int bin = Math.Abs(frequencies[slot]);
            T x = data[2 * slot], y = data[(2 * slot) + 1], cos = turns[2 * bin], sin = turns[(2 * bin) + 1] * T.All(Math.Sign(frequencies[slot]));
            data[2 * slot] = (x * cos) - (y * sin);
            data[(2 * slot) + 1] = (x * sin) + (y * cos);
        }

        fft.Inverse(data);
        for (int i = 0; i < Length; i++)
        {
            aligned[i] = data[2 * i];
        }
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
