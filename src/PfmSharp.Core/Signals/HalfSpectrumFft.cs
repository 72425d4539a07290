using System.Diagnostics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// The transform of a real series of any length, without most of the bins that only mirror others. A split by an odd radix r (see
/// <see cref="FftStage"/>) leaves sub-block 0 real, and the bins of sub-block r − p are the conjugates of those of p. So only the sub-blocks
/// 1 to (r − 1)/2 are transformed, and sub-block 0 is split again, until a power of two remains. Immutable, so threads may share it.
/// </summary>
internal sealed unsafe class HalfSpectrumFft
{
    private readonly (FftStage Stage, Fft SubBlock)[] levels;
    private readonly Fft rest;

    public HalfSpectrumFft(int length)
    {
        Length = length;
        var (splits, bins) = (new List<(FftStage, Fft)>(), new List<int>());
        int block = length;
        foreach (int radix in Fft.Radices(length)?.Where(int.IsOddInteger).OrderDescending().ToArray() ?? [])
        {
            var subBlock = new Fft(block / radix);
            splits.Add((new FftStage(block, radix), subBlock));
            for (int slot = 0; slot < radix / 2 * subBlock.Length; slot++)
            {
                bins.Add(length / block * (1 + (slot / subBlock.Length) + (radix * subBlock.Bin(slot % subBlock.Length))));
            }

            block /= radix;
        }

        rest = new Fft(block);
        for (int slot = 0; slot < block; slot++)
        {
            bins.Add(length / block * rest.Bin(slot));
        }

        (levels, Frequencies) = ([.. splits], [.. bins.Select(bin => Fft.Signed(bin, length))]);
    }

    public int Length { get; }

    /// <summary>For each (real, imaginary) pair of a spectrum, the signed number of its bin.</summary>
    public int[] Frequencies { get; }

    public int SpectrumLength => (2 * (Frequencies.Length - rest.Length)) + rest.BufferLength;

    /// <summary>Uses up the series.</summary>
    public void Forward<T>(Span<T> series, Span<T> spectrum)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(series.Length, Length);
        ArgumentOutOfRangeException.ThrowIfLessThan(spectrum.Length, SpectrumLength);
        fixed (T* real = series, first = spectrum)
        {
            T* pairs = first;
            foreach ((FftStage stage, Fft subBlock) in levels)
            {
                Debug.Assert(pairs + ((stage.Radix - 1) * stage.Part) <= first + spectrum.Length, "A level passes the spectrum's end.");
                stage.SplitReal(real, pairs);
                for (int p = 0; p < stage.Radix / 2; p++, pairs += 2 * stage.Part)
                {
                    subBlock.Forward(new Span<T>(pairs, 2 * stage.Part));
                }
            }

            Debug.Assert(pairs + rest.BufferLength <= first + spectrum.Length, "The rest passes the spectrum's end.");
            for (int i = 0; i < rest.Length; i++)
            {
                pairs[2 * i] = real[i];
                pairs[(2 * i) + 1] = T.Zero;
            }

            rest.Forward(new Span<T>(pairs, rest.BufferLength));
        }
    }

    /// <summary>Multiplies bin k by the (real, imaginary) pair k of <paramref name="turns"/>, and bin −k by its conjugate.</summary>
    public void Turn<T>(Span<T> spectrum, Span<T> turns)
        where T : unmanaged, ILanes<T>
    {
        int[] frequencies = Frequencies;
        for (int slot = 0; slot < frequencies.Length; slot++)
        {
            int sign = (frequencies[slot] >> 31) | 1, bin = sign * frequencies[slot];
            T x = spectrum[2 * slot], y = spectrum[(2 * slot) + 1], cos = turns[2 * bin], sin = turns[(2 * bin) + 1] * T.All(sign);
            spectrum[2 * slot] = (x * cos) - (y * sin);
            spectrum[(2 * slot) + 1] = (x * sin) + (y * cos);
        }
    }

    /// <summary>Undoes <see cref="Forward"/>, but for a factor of <see cref="Length"/>, and uses up the spectrum.</summary>
    public void Inverse<T>(Span<T> spectrum, Span<T> series)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(series.Length, Length);
        ArgumentOutOfRangeException.ThrowIfLessThan(spectrum.Length, SpectrumLength);
        fixed (T* real = series, first = spectrum)
        {
            T* pairs = first + (SpectrumLength - rest.BufferLength);
            rest.Inverse(new Span<T>(pairs, rest.BufferLength));
            for (int i = 0; i < rest.Length; i++)
            {
                real[i] = pairs[2 * i];
            }

            for (int level = levels.Length - 1; level >= 0; level--)
            {
                (FftStage stage, Fft subBlock) = levels[level];
                Debug.Assert(pairs - ((stage.Radix - 1) * stage.Part) >= first, "A level lies before the spectrum's start.");
                for (int p = 0; p < stage.Radix / 2; p++)
                {
                    subBlock.Inverse(new Span<T>(pairs -= 2 * stage.Part, 2 * stage.Part));
                }

                stage.MergeReal(pairs, real);
            }
        }
    }
}
