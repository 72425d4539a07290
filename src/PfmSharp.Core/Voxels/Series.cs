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
        for (int t = 0; t < frames.Length; t++)
        {
            series[t] = frames[t][voxel];
        }

        return KindOf(series[..frames.Length]);
    }

    /// <summary>Of values that were floats, whose squares cannot overflow.</summary>
    public static SeriesKind KindOf(ReadOnlySpan<double> series)
    {
        if (!double.IsFinite(Rows.Dot(series, series)))
        {
            return SeriesKind.NotFinite;
        }

        foreach (double value in series)
        {
            if (value != series[0])
            {
                return SeriesKind.Varying;
            }
        }

        return SeriesKind.Constant;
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
