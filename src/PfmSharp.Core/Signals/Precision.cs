using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Copies between the single precision in which series are stored and the double in which they are worked on.</summary>
internal static class Precision
{
    public static void Widen<T>(ReadOnlySpan<float> source, Span<double> target)
        where T : unmanaged, ILanes<T>
    {
        target = target[..source.Length];
        int i = 0;
        for (; i <= source.Length - T.Count; i += T.Count)
        {
            T.Store(ref target[i], T.Widen(in source[i]));
        }

        for (; i < source.Length; i++)
        {
            target[i] = source[i];
        }
    }

    /// <summary>As many vectors as the target has room for.</summary>
    public static void Narrow<T>(Span<T> source, Span<float> target)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < target.Length / T.Count; i++)
        {
            T.Narrow(ref target[i * T.Count], source[i]);
        }
    }
}
