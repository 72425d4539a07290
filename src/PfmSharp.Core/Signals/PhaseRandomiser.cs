using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Signals;

/// <summary>
/// One surrogate: in each run it turns every frequency by a random angle, the same in all series. That keeps each series' mean and spectrum,
/// and all their cross-spectra (Prichard and Theiler, 1994). Immutable, so threads may share it.
/// </summary>
internal sealed class PhaseRandomiser
{
    /// <summary>The turns of opposite frequencies are conjugate, so the real and the imaginary part of each of two lanes hold a series.</summary>
    public const int Batch = 4;

    private readonly (int Start, Fft Fft, (double Sin, double Cos)[] Turns)[] runs;

    private PhaseRandomiser(ScanLayout layout, Fft[] transforms, SeededRandom random) =>
        runs = [.. layout.Runs.Zip(transforms, (run, fft) => (run.Start, fft, Turns(fft, random)))];

    /// <summary>The first of them do not depend on how many are drawn.</summary>
    public static PhaseRandomiser[] Draw(ScanLayout layout, int count, SeededRandom random)
    {
        var source = new Source(layout);
        return [.. Enumerable.Range(0, count).Select(_ => source.Next(random))];
    }

    public double[] NewScratch() => new double[Lanes128.Count * runs.Max(run => run.Fft.BufferLength)];

    /// <summary>Changes up to <see cref="Batch"/> series in place. All must be finite, since they share one transform.</summary>
    public void Apply(ReadOnlySpan<double[]> batch, double[] scratch)
    {
        Span<Lanes128> lanes = MemoryMarshal.Cast<double, Lanes128>(scratch.AsSpan());
        foreach ((int start, Fft fft, (double Sin, double Cos)[] turns) in runs)
        {
            Array.Clear(scratch);
            for (int i = 0; i < batch.Length; i++)
            {
                for (int t = 0; t < fft.Length; t++)
                {
                    scratch[(Batch * t) + i] = batch[i][start + t];
                }
            }

            fft.Forward(lanes[..fft.BufferLength]);
            for (int slot = 0; slot < turns.Length; slot++)
            {
                Lanes128 cos = Lanes128.All(turns[slot].Cos), sin = Lanes128.All(turns[slot].Sin);
                Lanes128 x = lanes[2 * slot], y = lanes[(2 * slot) + 1];
                lanes[2 * slot] = (x * cos) - (y * sin);
                lanes[(2 * slot) + 1] = (x * sin) + (y * cos);
            }

            fft.Inverse(lanes[..fft.BufferLength]);
            for (int i = 0; i < batch.Length; i++)
            {
                for (int t = 0; t < fft.Length; t++)
                {
                    batch[i][start + t] = scratch[(Batch * t) + i];
                }
            }
        }
    }

    /// <summary>By slot, and divided by the length, which the inverse transform multiplies by.</summary>
    private static (double Sin, double Cos)[] Turns(Fft fft, SeededRandom random)
    {
        var halfTurns = new double[(fft.Length / 2) + 1];
        for (int bin = 1; bin < halfTurns.Length; bin++)
        {
            halfTurns[bin] = 2 * bin == fft.Length ? random.Next(2) : 2 * random.NextDouble();
        }

        var turns = new (double, double)[fft.Length];
        for (int slot = 0; slot < turns.Length; slot++)
        {
            int frequency = fft.Frequency(slot);
            (double sin, double cos) = double.SinCosPi(Math.Sign(frequency) * halfTurns[Math.Abs(frequency)]);
            turns[slot] = (sin / fft.Length, cos / fft.Length);
        }

        return turns;
    }

    /// <summary>Makes the surrogates of one layout. Threads may share it.</summary>
    public sealed class Source(ScanLayout layout)
    {
        private readonly Fft[] transforms = Array.ConvertAll(layout.Runs, run => new Fft(run.End - run.Start));

        public PhaseRandomiser Next(SeededRandom random) => new(layout, transforms, random);
    }
}
