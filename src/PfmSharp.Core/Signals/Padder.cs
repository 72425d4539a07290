using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Extends series of <paramref name="count"/> samples at both ends alike, to <paramref name="length"/>. Threads may share it.</summary>
internal sealed class Padder(int count, int length, Padding padding)
{
    /// <summary>For each padded sample, the one that it copies, or −1 for a zero.</summary>
    private readonly int[] sources = [.. Enumerable.Range((count - length) / 2, length).Select(t => Source(t, count, padding))];

    /// <summary>The samples in front of a series.</summary>
    public int Before { get; } = (length - count) / 2;

    public void Pad<T>(Span<T> series, Span<T> padded)
        where T : unmanaged, ILanes<T>
    {
        int[] from = sources;
        for (int i = 0; i < from.Length; i++)
        {
            padded[i] = from[i] < 0 ? T.Zero : series[from[i]];
        }
    }

    private static int Source(int t, int count, Padding padding) => padding switch
    {
        Padding.Reflect => LaneSeries.Mirror(t, count),
        Padding.Constant => Math.Clamp(t, 0, count - 1),
        _ => t >= 0 && t < count ? t : -1,
    };
}
