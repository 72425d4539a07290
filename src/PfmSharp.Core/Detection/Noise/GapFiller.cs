using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// Fills the censored scans of a series so that it can be transformed: zeros there would spread power over all
/// frequencies. The gaps take the values that an autoregression finds least surprising. Threads may share it.
/// </summary>
internal sealed class GapFiller
{
    /// <summary>
    /// A share of the variance, added as white noise, that keeps a sharply filtered run's equations regular.
    /// </summary>
    private const double Ridge = 1e-7;

    /// <summary>About the time for which a smooth fMRI series keeps its level.</summary>
    private const double BridgeSeconds = 12.5;

    private readonly (int Scan, int First, double[] Weights)[] gaps;
    private readonly BandedCholesky solver;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="taps">The prediction-error filter, newest scan first.</param>
    public GapFiller(ScanLayout layout, double[] taps)
    {
        // The squared errors of all predictions within a run, forwards and backwards, are xᵀBx. These are B's rows.
        int order = taps.Length - 1;
        (int Scan, int First, double[] Weights) Row(int scan)
        {
            (int start, int end) = layout.RunAt(scan);
            int first = Math.Max(start, scan - order), last = Math.Min(end - 1, scan + order);
            IEnumerable<int> others = Enumerable.Range(first, last - first + 1);
            return (scan, first, [.. others.Select(other => Entry(taps, scan - start, other - start, end - start))]);
        }

        gaps = [.. Enumerable.Range(0, layout.Scans).Where(scan => !layout.Kept[scan]).Select(Row)];
        int[] scans = Array.ConvertAll(gaps, gap => gap.Scan);
        int FirstColumn(int i) => Array.BinarySearch(scans, gaps[i].First) is var at && at < 0 ? ~at : at;
        solver = BandedCholesky.Of(gaps.Length, FirstColumn, (i, j) => gaps[i].Weights[scans[j] - gaps[i].First]);
    }

    /// <summary>With slow AR(1) noise: a short gap is bridged by a line, and a long one sinks towards 0.</summary>
    public static GapFiller Smooth(ScanLayout layout, double tr) => new(layout, [1, -Math.Exp(-tr / BridgeSeconds)]);

    /// <summary>With the autoregression that fits the unbroken stretches of some series, each at one scale.</summary>
    public static GapFiller Learn(double[][] series, ScanLayout layout)
    {
        var before = new int[layout.Scans];
        for (int t = 1; t < before.Length; t++)
        {
            before[t] = layout.Linked[t] ? before[t - 1] + 1 : 0;
        }

        // A quarter of the kept scans must be predicted, and give ten values for each weight.
        int order = layout.KeptCount < layout.Scans ? NoiseModel.HighestOrder / 2 : 0;
        while (order > 0 && before.Count(count => count >= order) is var predicted
            && (4 * predicted < layout.KeptCount || (long)predicted * series.Length < 10 * order))
        {
            order--;
        }

        // products[lag][t] = Σ x[t]·x[t + lag].
        double[][] products = Rows.Matrix(order + 1, layout.Scans);
        var product = new double[layout.Scans];
        foreach (double[] values in series)
        {
            double energy = Rows.Dot(values, values);
            for (int lag = 0; lag <= order && energy > 0; lag++)
            {
                values.AsSpan(lag).CopyTo(product);
                Rows.Multiply(product.AsSpan(..^lag), values);
                Rows.Add(products[lag].AsSpan(..^lag), 1 / energy, product);
            }
        }

        double[] isPredicted = Array.ConvertAll(before[order..], count => count >= order ? 1.0 : 0);
        double Covariance(int far, int near) =>
            Rows.Dot(isPredicted, products[far - near].AsSpan(order - far)) * (far == near ? 1 + Ridge : 1);

        double[] weights = [.. Enumerable.Range(1, order).Select(lag => -Covariance(lag, 0))];
        BandedCholesky.Of(order, _ => 0, (i, j) => Covariance(i + 1, j + 1)).Solve(weights);
        return new GapFiller(layout, [1, .. weights]);
    }

    /// <summary>For a series with a mean near 0, and 0 at its censored scans.</summary>
    public void Fill(Span<double> series)
    {
        Span<double> filled = gaps.Length <= 1024 ? stackalloc double[gaps.Length] : new double[gaps.Length];
        for (int i = 0; i < gaps.Length; i++)
        {
            filled[i] = -Rows.Dot(gaps[i].Weights, series[gaps[i].First..]);
        }

        solver.Solve(filled);
        for (int i = 0; i < gaps.Length; i++)
        {
            series[gaps[i].Scan] = filled[i];
        }
    }

    private static double Entry(double[] taps, int i, int j, int length)
    {
        int order = taps.Length - 1, early = Math.Min(i, j), late = Math.Max(i, j);
        double sum = 0;
        for (int k = 0; k + late - early <= order; k++)
        {
            int forwards = late + k >= order && late + k < length ? 1 : 0;
            int backwards = early >= k && early - k + order < length ? 1 : 0;
            sum += (forwards + backwards) * taps[k] * taps[k + late - early];
        }

        return sum;
    }
}
