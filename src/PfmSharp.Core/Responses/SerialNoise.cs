using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Responses;

/// <summary>A region's own noise model. Its mean series is so smooth that only Burg's method fits it well.</summary>
internal sealed class SerialNoise(ScanLayout layout, int order)
{
    /// <summary>Keeps the filter finite for a series that holds no noise at all.</summary>
    private const double LargestReflection = 0.99;

    private Whitener whitener = null!;

    public int Order => order;

    /// <summary>The filter for scans far from any break; its entry k weighs the scan k earlier.</summary>
    public double[] Filter { get; private set; } = [];

    /// <summary>The log of the determinant of the whitening.</summary>
    public double LogDeterminant => whitener.LogDeterminant;

    /// <summary>What the white floor would add to the sum of squares of a whitened series.</summary>
    public double FloorEnergy { get; private set; }

    /// <param name="residual">With 0 at censored scans.</param>
    /// <param name="floorShare">White noise of this share of the residual's variance is taken to be there too.</param>
    public void Fit(double[] residual, double floorShare)
    {
        double floor = floorShare * Rows.Dot(residual, residual) / layout.KeptCount;
        double[] forward = [.. residual], backward = [.. residual], lags = [1];
        Filter = [1];
        while (Filter.Length <= order)
        {
            double[] lower = [.. Filter, 0];
            double reflection = Reflect(forward, backward, lower, floor);
            Filter = [.. lower.Select((weight, lag) => weight + (reflection * lower[^(lag + 1)]))];
            lags = [.. lags, -lags.Select((value, lag) => value * Filter[^(lag + 1)]).Sum()];
        }

        whitener = new Whitener(layout, NoiseModel.FromAutocovariance(lags));
        FloorEnergy = floor * layout.KeptCount * Rows.Dot(Filter, Filter);
    }

    /// <summary>Gives 0 at censored scans.</summary>
    public Segment Whiten(Segment column) => column with { Values = whitener.ApplyFrom(column.Start, column.Values) };

    // One stage of the lattice: updates the errors of prediction forward and backward, and gives its coefficient.
    private double Reflect(double[] forward, double[] backward, double[] lower, double floor)
    {
        int stage = lower.Length - 1;
        double floorProduct = floor * lower.Select((weight, lag) => weight * lower[stage - lag]).Sum();
        double floorEnergy = 2 * floor * Rows.Dot(lower, lower);
        double product = 0, energy = 0;
        for (int t = 1, unbroken = 0; t < forward.Length; t++)
        {
            unbroken = layout.Linked[t] ? unbroken + 1 : 0;
            if (unbroken >= stage)
            {
                product += (forward[t] * backward[t - 1]) + floorProduct;
                energy += (forward[t] * forward[t]) + (backward[t - 1] * backward[t - 1]) + floorEnergy;
            }
        }

        double reflection = energy > 0 ? Math.Clamp(-2 * product / energy, -LargestReflection, LargestReflection) : 0;
        for (int t = forward.Length - 1; t >= stage; t--)
        {
            backward[t] = backward[t - 1] + (reflection * forward[t]);
            forward[t] += reflection * backward[t - 1];
        }

        return reflection;
    }
}
