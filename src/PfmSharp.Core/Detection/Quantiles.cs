namespace PfmSharp.Core.Detection;

/// <summary>Order statistics. Each method reorders the values that it is given.</summary>
internal static class Quantiles
{
    /// <summary>The median absolute deviation of a normal law, in s.d.</summary>
    private const double NormalMad = 0.6745;

    /// <summary>Interpolated between the two nearest values.</summary>
    public static double Of(Span<double> values, double share)
    {
        values.Sort();
        double place = share * (values.Length - 1);
        int below = (int)place;
        return values[below] + ((place - below) * (values[Math.Min(below + 1, values.Length - 1)] - values[below]));
    }

    /// <summary>An s.d. that outliers do not reach, from the median absolute deviation. The values are lost.</summary>
    public static double RobustDeviation(Span<double> values)
    {
        double median = Of(values, 0.5);
        foreach (ref double value in values)
        {
            value = Math.Abs(value - median);
        }

        return Of(values, 0.5) / NormalMad;
    }
}
