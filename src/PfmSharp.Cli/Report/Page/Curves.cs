namespace PfmSharp.Cli.Report.Page;

/// <summary>A series as whole steps from its first value. Each sample is its change from the one before, which packs well.</summary>
internal static class Curves
{
    /// <summary>Finer than a plot's pixels.</summary>
    private const int Levels = 254;

    /// <summary>With more, a curve that dwarfs the data would take many bytes a sample.</summary>
    private const int MostLevels = 30_000;

    /// <summary>A change between two such levels still fits the page's 31 bits.</summary>
    private const int FurthestLevel = 1 << 28;

    /// <summary>The step that serves a signal both with and without its baseline. Only the <paramref name="kept"/> scans count.</summary>
    public static float StepFor(float[]? data, float[]? fit, float[]? baseline, bool[]? kept)
    {
        double own = Range(data, null, kept), rest = baseline is null ? own : Range(data, baseline, kept), ofFit = Range(fit, null, kept);
        double finest = data is null ? ofFit : Math.Min(own, rest), widest = Math.Max(Math.Max(own, ofFit), Range(baseline, null, kept));
        return (float)Math.Max(finest / Levels, widest / MostLevels);
    }

    public static void Write(BinaryWriter writer, float[]? series, float step)
    {
        if (series is null)
        {
            return;
        }

        float origin = Array.Find(series, float.IsFinite);
        writer.Write(origin);
        writer.Write(step);
        int previous = 0;
        foreach (float value in series)
        {
            // 0 is a gap. Changes of 0, -1, 1, -2 and so on are 1, 2, 3, 4.
            int code = 0;
            if (float.IsFinite(value))
            {
                int level = step > 0 ? (int)Math.Clamp(Math.Round(((double)value - origin) / step), -FurthestLevel, FurthestLevel) : 0;
                code = level >= previous ? (2 * (level - previous)) + 1 : 2 * (previous - level);
                previous = level;
            }

            writer.Write7BitEncodedInt(code);
        }
    }

    private static double Range(float[]? series, float[]? less, bool[]? kept)
    {
        double low = double.MaxValue, high = double.MinValue;
        for (int scan = 0; scan < series?.Length; scan++)
        {
            double value = (double)series[scan] - (less?[scan] ?? 0);
            if (double.IsFinite(value) && kept?[scan] != false)
            {
                (low, high) = (Math.Min(low, value), Math.Max(high, value));
            }
        }

        return low < high ? high - low : 0;
    }
}
