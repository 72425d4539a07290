using System.Numerics;
using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Lag.Signals;

/// <summary>Copies between the single precision in which series are stored and the double in which they are worked on.</summary>
internal static class Precision
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Widen(ReadOnlySpan<float> source, Span<double> target)
    {
        int i = 0;
        for (; i <= source.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(source[i..]), out Vector<double> low, out Vector<double> high);
            low.CopyTo(target[i..]);
            high.CopyTo(target[(i + Vector<double>.Count)..]);
        }

        for (; i < source.Length; i++)
        {
            target[i] = source[i];
        }
    }

    /// <summary>As many values as the target holds.</summary>
    public static void Narrow(ReadOnlySpan<double> source, Span<float> target)
    {
        int i = 0;
        for (; i <= target.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector.Narrow(new Vector<double>(source[i..]), new Vector<double>(source[(i + Vector<double>.Count)..])).CopyTo(target[i..]);
        }

        for (; i < target.Length; i++)
        {
            target[i] = (float)source[i];
        }
    }
}
