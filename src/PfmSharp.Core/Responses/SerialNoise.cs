using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Responses;

/// <summary>
/// Autoregressive noise, fitted by Burg's method. A scan is predicted from the unbroken scans before it, so the first ones of a run, and
/// those after a censored scan, use the predictors of lower order.
/// </summary>
internal sealed class SerialNoise
{
    /// <summary>Keeps the filter finite for a series that holds no noise at all.</summary>
    private const double LargestReflection = 0.99;

    /// <summary>For each scan, how many before it are used; −1 for a censored one.</summary>
    private readonly int[] depths;

    /// <summary>For each depth, the prediction error filter, scaled so that its output has the variance of the deepest one's.</summary>
    private readonly double[][] filters;

    /// <summary>The scans with less than the full depth.</summary>
    private readonly int[] shallow;

    private readonly ScanLayout layout;

    public SerialNoise(ScanLayout layout, int order)
    {
        this.layout = layout;
        depths = new int[layout.Scans];
        for (int t = 0; t < depths.Length; t++)
        {
            depths[t] = layout.Linked[t] ? Math.Min(order, depths[t - 1] + 1) : layout.Kept[t] ? 0 : -1;
        }

        shallow = [.. Enumerable.Range(0, depths.Length).Where(t => depths[t] < order)];
        filters = new double[order + 1][];
    }

    public int Order => filters.Length - 1;

    /// <summary>The filter for scans far from any break; its entry k weighs the scan k earlier.</summary>
    public double[] Filter => filters[^1];

    /// <summary>The log of the determinant of the whitening.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>What the white floor would add to the sum of squares of a whitened series.</summary>
    public double FloorEnergy { get; private set; }

    /// <param name="residual">With 0 at censored scans.</param>
    /// <param name="floorShare">White noise of this share of the residual's variance is taken to be there as well.</param>
    public void Fit(double[] residual, double floorShare)
    {
        double floor = floorShare * Rows.Dot(residual, residual) / layout.KeptCount;
        double[] forward = [.. residual], backward = [.. residual], variances = new double[filters.Length];
        (filters[0], variances[0]) = ([1], 1);
        for (int order = 1; order <= Order; order++)
        {
            double[] lower = [.. filters[order - 1], 0];
            double reflection = Reflect(forward, backward, lower, floor);
            filters[order] = [.. lower.Select((weight, lag) => weight + (reflection * lower[order - lag]))];
            variances[order] = variances[order - 1] * (1 - (reflection * reflection));
        }

        double[] scales = Array.ConvertAll(variances, variance => Math.Sqrt(variances[^1] / variance));
        for (int order = 0; order < Order; order++)
        {
            Rows.Scale(filters[order], scales[order]);
        }

        FloorEnergy = floor * layout.KeptCount * Rows.Dot(Filter, Filter);
        LogDeterminant = shallow.Sum(t => depths[t] < 0 ? 0 : Math.Log(scales[depths[t]]));
    }

    /// <summary>Gives 0 at censored scans.</summary>
    public Segment Whiten(Segment column)
    {
        (int start, double[] values) = column;
        var white = new double[Math.Min(values.Length + Order, layout.Scans - start)];
        for (int lag = 0; lag <= Order && lag < white.Length; lag++)
        {
            Rows.Add(white.AsSpan(lag, Math.Min(values.Length, white.Length - lag)), Filter[lag], values);
        }

        int first = Array.BinarySearch(shallow, start);
        for (int next = first < 0 ? ~first : first; next < shallow.Length && shallow[next] < start + white.Length; next++)
        {
            (int i, int depth) = (shallow[next] - start, depths[shallow[next]]);
            white[i] = 0;
            for (int lag = Math.Max(0, i - values.Length + 1); lag <= Math.Min(depth, i); lag++)
            {
                white[i] += filters[depth][lag] * values[i - lag];
            }
        }

        return new Segment(start, white);
    }

    // One stage of the lattice: updates the errors of prediction forward and backward in time, and gives its coefficient.
    private double Reflect(double[] forward, double[] backward, double[] lower, double floor)
    {
        int order = lower.Length - 1;
        double floorProduct = floor * lower.Select((weight, lag) => weight * lower[order - lag]).Sum();
        double floorEnergy = 2 * floor * Rows.Dot(lower, lower);
        double product = 0, energy = 0;
        for (int t = order; t < depths.Length; t++)
        {
            if (depths[t] >= order)
            {
                product += (forward[t] * backward[t - 1]) + floorProduct;
                energy += (forward[t] * forward[t]) + (backward[t - 1] * backward[t - 1]) + floorEnergy;
            }
        }

        double reflection = energy > 0 ? Math.Clamp(-2 * product / energy, -LargestReflection, LargestReflection) : 0;
        for (int t = depths.Length - 1; t >= order; t--)
        {
            (forward[t], backward[t]) = (forward[t] + (reflection * backward[t - 1]), backward[t - 1] + (reflection * forward[t]));
        }

        return reflection;
    }
}
