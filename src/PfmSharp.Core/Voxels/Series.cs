using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Voxels;

internal enum SeriesKind
{
    Varying,
    Constant,
    NotFinite,
}

/// <summary>One voxel's values out of frames, where <c>frames[t][voxel]</c> is its value at scan t.</summary>
internal static class Series
{
    /// <summary>Copies the series. Neighbouring voxels share cache lines, so take them in order.</summary>
    public static SeriesKind Gather(float[][] frames, int voxel, Span<double> series)
    {
        const int exponentBits = 0x7F800000;
        Cache.PrefetchAhead(frames, voxel);
        float first = frames[0][voxel];
        bool varies = false, finite = true;
        for (int t = 0; t < frames.Length; t++)
        {
            float value = frames[t][voxel];
            series[t] = value;
            varies |= value != first;
            finite &= (BitConverter.SingleToInt32Bits(value) & exponentBits) != exponentBits;
        }

        return !finite ? SeriesKind.NotFinite : varies ? SeriesKind.Varying : SeriesKind.Constant;
    }

    /// <summary>Writes the series less its mean, and gives the sum of squares of that.</summary>
    public static double Centre(ReadOnlySpan<double> series, Span<double> centred)
    {
        double sum = 0, energy = 0;
        foreach (double value in series)
        {
            sum += value;
        }

        double mean = sum / series.Length;
        for (int t = 0; t < series.Length; t++)
        {
            double deviation = centred[t] = series[t] - mean;
            energy += deviation * deviation;
        }

        return energy;
    }
}
