using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// Fills the censored scans of some series so that their spectra can be taken: zeros there would spread power over all frequencies and hide
/// a filter. One autoregression is fitted to the unbroken stretches of all series, and the gaps take the values that it finds least surprising.
/// </summary>
internal static class GapFiller
{
    private const int HighestOrder = 24;

    /// <summary>The order is lowered until a quarter of the kept scans have that many kept scans before them.</summary>
    private const int KeptPerPredicted = 4;

    private const int ValuesPerOrder = 10;

    /// <summary>A share of the variance, added as white noise: 70 dB down, it keeps the equations of a sharply filtered run regular.</summary>
    private const double Ridge = 1e-7;

    /// <summary>Each run from its first kept scan to its last.</summary>
    public static IEnumerable<(int Start, int End)> Stretches(ScanLayout layout) => layout.Runs
        .Where(run => layout.Kept.AsSpan(run.Start..run.End).Contains(true))
        .Select(run => (Array.IndexOf(layout.Kept, true, run.Start), Array.LastIndexOf(layout.Kept, true, run.End - 1) + 1));

    /// <param name="series">With means near 0, and 0 at censored scans.</param>
    /// <param name="layout">The runs and censored scans.</param>
    public static void Fill(double[][] series, ScanLayout layout)
    {
        double[]? taps = null;
        foreach ((int start, int end) in Stretches(layout))
        {
            int[] missing = [.. Enumerable.Range(0, end - start).Where(t => !layout.Kept[start + t])];
            if (missing.Length > 0 && series.Length > 0)
            {
                Fill(series, start..end, missing, taps ??= Predictor(series, layout));
            }
        }
    }

    // The least-squares prediction-error filter, newest scan first.
    private static double[] Predictor(double[][] series, ScanLayout layout)
    {
        var before = new int[layout.Scans];
        for (int t = 1; t < before.Length; t++)
        {
            before[t] = layout.Linked[t] ? before[t - 1] + 1 : 0;
        }

        int order = HighestOrder;
        while (order > 0 && before.Count(count => count >= order) is var predicted
            && (predicted * KeptPerPredicted < layout.KeptCount || (long)predicted * series.Length < ValuesPerOrder * order))
        {
            order--;
        }

        // products[lag][t] = Σ x[t]·x[t + lag], over the series at one scale.
        double[][] products = Array.ConvertAll(new int[order + 1], _ => new double[layout.Scans]);
        var product = new double[layout.Scans];
        foreach (double[] values in series)
        {
            double weight = 1 / Rows.Dot(values, values);
            for (int lag = 0; lag <= order; lag++)
            {
                values.AsSpan(lag).CopyTo(product);
                Rows.Multiply(product.AsSpan(..^lag), values);
                Rows.Add(products[lag].AsSpan(..^lag), weight, product);
            }
        }

        double[] isPredicted = Array.ConvertAll(before[order..], count => count >= order ? 1.0 : 0);
        double Covariance(int far, int near) => Rows.Dot(isPredicted, products[far - near].AsSpan(order - far)) * (far == near ? 1 + Ridge : 1);
        double[] weights = [.. Enumerable.Range(1, order).Select(lag => -Covariance(lag, 0))];
        new BandedCholesky(order, _ => 0, (i, j) => Covariance(i + 1, j + 1)).Solve(weights);
        return [1, .. weights];
    }

    // Minimises the squared errors of all predictions, forwards and backwards, that lie within the stretch: xᵀBx over the missing x.
    private static void Fill(double[][] series, Range stretch, int[] missing, double[] taps)
    {
        int order = taps.Length - 1, length = stretch.End.Value - stretch.Start.Value;
        double Entry(int i, int j)
        {
            (int early, int late, double sum) = (Math.Min(i, j), Math.Max(i, j), 0);
            for (int k = 0; k + late - early <= order; k++)
            {
                int forwards = late + k >= order && late + k < length ? 1 : 0, backwards = early >= k && early - k + order < length ? 1 : 0;
                sum += (forwards + backwards) * taps[k] * taps[k + late - early];
            }

            return sum;
        }

        int First(int t) => Math.Max(0, t - order);
        double[][] rows = Array.ConvertAll(missing, t =>
            Enumerable.Range(First(t), Math.Min(length, t + order + 1) - First(t)).Select(other => Entry(t, other)).ToArray());
        var solver = new BandedCholesky(
            missing.Length, i => Array.FindIndex(missing, t => t >= First(missing[i])), (i, j) => rows[i][missing[j] - First(missing[i])]);
        var filled = new double[missing.Length];
        foreach (double[] whole in series)
        {
            Span<double> values = whole.AsSpan(stretch);
            for (int i = 0; i < missing.Length; i++)
            {
                filled[i] = -Rows.Dot(rows[i], values[First(missing[i])..]);
            }

            solver.Solve(filled);
            for (int i = 0; i < missing.Length; i++)
            {
                values[missing[i]] = filled[i];
            }
        }
    }
}
