using System.Diagnostics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// The discrete Fourier transform of any length, in place, on a different series in each lane, which no library offers. Data are
/// (real, imaginary) pairs. Every use multiplies the spectrum and transforms back, so the bins are left in the order that the butterflies
/// give them: slot s holds the bin <see cref="Frequency"/>(s). Immutable, so threads may share it.
/// </summary>
internal sealed unsafe class Fft
{
    /// <summary>A block of this many points fits the first-level cache at every vector width.</summary>
    private const int CachedBlock = 256;

    private readonly FftStage[] stages;
    private readonly int[] bins;
    private readonly ChirpTransform? chirp;

    public Fft(int length)
    {
        Length = length;
        if (Radices(length) is not { } radices)
        {
            chirp = new ChirpTransform(length);
            stages = [];
            bins = [.. Enumerable.Range(0, length)];
            return;
        }

        // A stage of radix r sends the bins that are p modulo r to the pth of its r sub-blocks.
        stages = new FftStage[radices.Count];
        bins = new int[length];
        for (int level = 0, block = length, weight = 1; level < stages.Length; weight *= radices[level], block /= radices[level++])
        {
            stages[level] = new FftStage(block, radices[level]);
            for (int slot = 0; slot < length; slot++)
            {
                bins[slot] += slot % block / (block / radices[level]) * weight;
            }
        }
    }

    public int Length { get; }

    /// <summary>How many vectors a buffer needs: the pairs, and the working space of a length with a large prime factor.</summary>
    public int BufferLength => chirp?.BufferLength ?? 2 * Length;

    /// <summary>The number of the bin in a slot, from 0 to Length − 1.</summary>
    public int Bin(int slot) => bins[slot];

    /// <summary>The signed number of the bin in a slot, from −Length/2 to Length/2.</summary>
    public int Frequency(int slot) => Signed(bins[slot], Length);

    /// <summary>A bin past the middle is a negative frequency.</summary>
    public static int Signed(int bin, int length) => 2 * bin > length ? bin - length : bin;

    /// <summary>The radix of each level, or null for a length that takes the chirp transform.</summary>
    public static List<int>? Radices(int length) =>
        Factor(length) is var radices && radices.TrueForAll(radix => radix <= FftStage.LargestRadix) ? radices : null;

    /// <summary>The smallest length from <paramref name="least"/> up, in steps of <paramref name="step"/>, of the form 2ᵃ3ᵇ5ᶜ7ᵈ times 1, 11 or 13.</summary>
    public static int FastLength(int least, int step)
    {
        int length = least;
        while (Factor(length).Where(radix => radix > 7).Aggregate(1, (product, radix) => product * radix) is not (1 or 11 or 13))
        {
            length += step;
        }

        return length;
    }

    public void Forward<T>(Span<T> data)
        where T : unmanaged, ILanes<T> => Transform(data, inverse: false);

    /// <summary>Undoes <see cref="Forward"/>, but for a factor of <see cref="Length"/>.</summary>
    public void Inverse<T>(Span<T> data)
        where T : unmanaged, ILanes<T> => Transform(data, inverse: true);

    private static List<int> Factor(int length)
    {
        var radices = new List<int>();
        int fours = 0;
        for (; length % 4 == 0; length /= 4)
        {
            fours++;
        }

        for (int prime = 2; length > 1; prime++)
        {
            for (; length % prime == 0; length /= prime)
            {
                radices.Add(prime);
            }
        }

        // The fours come last, where their butterflies need no multiplication.
        radices.AddRange(Enumerable.Repeat(4, fours));
        return radices;
    }

    private void Transform<T>(Span<T> data, bool inverse)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(data.Length, BufferLength);
        if (chirp is not null)
        {
            chirp.Transform(data, inverse);
            return;
        }

        // Exchanging the real and imaginary parts before and after a transform reverses the sign of its exponent.
        fixed (T* pairs = data)
        {
            if (inverse)
            {
                Merge(pairs + 1, pairs, 0, Length);
            }
            else
            {
                Split(pairs, pairs + 1, 0, Length);
            }
        }
    }

    // Depth first, so that a sub-block is finished while it is in the cache.
    private void Split<T>(T* re, T* im, int level, int points)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(level == stages.Length || points == stages[level].Radix * stages[level].Part, "The block is not that of its level.");
        if (points <= CachedBlock)
        {
            for (; level < stages.Length; level++)
            {
                stages[level].Run<T, FftStage.Splitting>(re, im, points);
            }

            return;
        }

        stages[level].Run<T, FftStage.Splitting>(re, im, points);
        for (int start = 0, part = stages[level].Part; start < points; start += part)
        {
            Split(re + (2 * start), im + (2 * start), level + 1, part);
        }
    }

    private void Merge<T>(T* re, T* im, int level, int points)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(level == stages.Length || points == stages[level].Radix * stages[level].Part, "The block is not that of its level.");
        if (points <= CachedBlock)
        {
            for (int last = stages.Length - 1; last >= level; last--)
            {
                stages[last].Run<T, FftStage.Merging>(re, im, points);
            }

            return;
        }

        for (int start = 0, part = stages[level].Part; start < points; start += part)
        {
            Merge(re + (2 * start), im + (2 * start), level + 1, part);
        }

        stages[level].Run<T, FftStage.Merging>(re, im, points);
    }
}
