using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// W, which makes noise white: (Wy)[t] is y[t] less its best prediction from the kept scans among the last p of its
/// run, scaled to one variance, or 0 for a censored scan. Most rows are the model's own taps; those after a start or a
/// gap are <b>irregular</b>.
/// </summary>
internal sealed class Whitener
{
    private readonly double[] taps, reversedTaps;

    // Each ends on its own scan; empty where it is 0.
    private readonly double[][] rows;

    // 1 where a row is regular, and 0 elsewhere; null if the only others are the first few.
    private readonly double[]? regular;
    private readonly int[] irregular;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="model">The noise.</param>
    /// <param name="subset">If given, the other rows of W are 0.</param>
    public Whitener(ScanLayout layout, NoiseModel model, bool[]? subset = null)
    {
        (taps, reversedTaps) = (model.Taps, [.. model.Taps]);
        Array.Reverse(reversedTaps);
        ulong all = (1UL << Order) - 1;
        var byPattern = new Dictionary<long, double[]> { [(long)all] = taps };
        var others = new List<int>();
        rows = new double[layout.Scans][];
        foreach ((int start, int end) in layout.Runs)
        {
            ulong known = 0;
            for (int t = start; t < end; known = ((known << 1) | (layout.Kept[t++] ? 1UL : 0)) & all)
            {
                rows[t] = !layout.Kept[t] || subset?[t] == false ? []
                    : known == all ? taps
                    : byPattern.GetValueOrDefault((long)known) ?? (byPattern[(long)known] = model.TapsGiven(known));
                if (rows[t] != taps && rows[t].Length > 0)
                {
                    others.Add(t);
                    LogDeterminant += Math.Log(rows[t][^1]);
                }
            }
        }

        irregular = [.. others];
        bool isWhole = layout.Runs.Length == 1 && layout.KeptCount == layout.Scans && subset is null;
        regular = isWhole ? null : Array.ConvertAll(rows, row => row == taps ? 1.0 : 0);
    }

    /// <summary>p.</summary>
    public int Order => taps.Length - 1;

    public double LogDeterminant { get; }

    public bool IsRegular(int t) => rows[t] == taps;

    /// <summary>(Wy)[t], given y up to t: at least its last p + 1 values.</summary>
    public double At(int t, ReadOnlySpan<double> series) => Rows.Dot(rows[t], series[^rows[t].Length..]);

    /// <summary>The same for a regular row.</summary>
    public double Regularly(ReadOnlySpan<double> series) => Rows.Dot(taps, series[^taps.Length..]);

    public void Apply(ReadOnlySpan<double> series, Span<double> white)
    {
        int head = Math.Min(Order, rows.Length);
        white[..head].Clear();
        Fir.Correlate(taps, series, white[head..rows.Length]);
        Mask(white);
        foreach (int t in irregular)
        {
            white[t] = At(t, series[..(t + 1)]);
        }
    }

    /// <summary>Wy from a scan on, for a y that is 0 but for some values from there.</summary>
    public double[] ApplyFrom(int start, ReadOnlySpan<double> values)
    {
        double[] zeros = new double[Order], padded = [.. zeros, .. values, .. zeros];
        var white = new double[Math.Min(values.Length + Order, rows.Length - start)];
        Fir.Correlate(taps, padded, white);
        for (int i = 0; i < white.Length; i++)
        {
            white[i] = IsRegular(start + i) ? white[i] : At(start + i, padded.AsSpan(0, Order + i + 1));
        }

        return white;
    }

    /// <summary>Turns Wy back into y, with 0 at censored scans.</summary>
    public void Undo(Span<double> series)
    {
        for (int t = 0; t < rows.Length; t++)
        {
            double[] row = rows[t];
            double rest = series[t];
            for (int k = 0, first = t + 1 - row.Length; k < row.Length - 1; k++)
            {
                rest -= row[k] * series[first + k];
            }

            series[t] = row.Length == 0 ? 0 : row == taps ? rest : rest / row[^1];
        }
    }

    /// <summary>Writes Wᵀ·white to the first N values of <paramref name="series"/>, which has room for N + p.</summary>
    public void ApplyTransposed(ReadOnlySpan<double> white, Span<double> series)
    {
        white[..rows.Length].CopyTo(series);
        series[..Order].Clear();
        series.Slice(rows.Length, Order).Clear();
        Mask(series);
        Fir.Correlate(reversedTaps, series, series[..rows.Length]);
        foreach (int t in irregular)
        {
            Rows.Add(series[(t + 1 - rows[t].Length)..(t + 1)], white[t], rows[t]);
        }
    }

    private void Mask(Span<double> values)
    {
        if (regular is not null)
        {
            Rows.Multiply(values[..regular.Length], regular);
        }
    }
}
