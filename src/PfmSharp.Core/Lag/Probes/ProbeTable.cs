using System.Runtime.CompilerServices;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Probes;

/// <summary>The final probe at any delay: its spline, tabulated a hundred times a frame and held constant past its ends. Threads may share it.</summary>
internal sealed class ProbeTable
{
    private const int PerFrame = 100;

    /// <summary>A time that misses an entry by rounding error alone still reads that entry.</summary>
    private const double Nudge = 1e-9;

    private readonly double[] table;
    private readonly int origin;
    private readonly double step;

    public ProbeTable(Waveform signal, int frames, double tr)
    {
        (Signal, Frames, Tr, step) = (signal, frames, tr, tr / PerFrame);

        // No delay is longer than the run, so the rest of a long recording is left out.
        double duration = frames * tr;
        origin = -(int)Math.Floor(Math.Max(signal.Start, -duration) / step);
        int last = (int)Math.Ceiling(Math.Min(signal.End, 2 * duration) / step);
        table = signal.Resampled(-origin * step, 1 / step, origin + last + 1).Values;
    }

    public Waveform Signal { get; }

    public int Frames { get; }

    public double Tr { get; }

    /// <summary>The entry that frame 0 reads at this delay: as in rapidtide, the one at or before its time.</summary>
    public int Entry(double delay) => origin + (int)Math.Floor(Nudge - (delay / step));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(int entry, int frame) => table[Math.Min(Math.Max(entry + (frame * PerFrame), 0), table.Length - 1)];

    /// <summary>The probe at the frames' times, each lane at its own delay.</summary>
    public void Fill<T>(T delays, Span<T> batch)
        where T : unmanaged, ILanes<T>
    {
        Span<double> samples = batch.Scalars();
        Span<int> entries = stackalloc int[T.Count];
        for (int lane = 0; lane < T.Count; lane++)
        {
            entries[lane] = Entry(delays.Lane(lane));
        }

        // Neighbours have like delays, so the lanes of a frame share lines of the table.
        for (int t = 0; t < batch.Length; t++)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                samples[(t * T.Count) + lane] = At(entries[lane], t);
            }
        }
    }

    /// <summary>The probe at the frames' times, interpolated between entries so that it changes smoothly with the delay.</summary>
    public double[] Smooth(double delay)
    {
        int entry = Entry(delay);
        double fraction = origin - (delay / step) - entry;
        var series = new double[Frames];
        for (int t = 0; t < series.Length; t++)
        {
            series[t] = At(entry, t) + (fraction * (At(entry + 1, t) - At(entry, t)));
        }

        return series;
    }
}
