namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The lags of a similarity function: sample i lies at (<paramref name="First"/> + i)·<paramref name="Step"/> seconds.</summary>
internal readonly record struct LagAxis(int First, int Count, double Step)
{
    /// <summary>A peak needs three samples, none of them at an end.</summary>
    public const int FewestLags = 5;

    public double this[int sample] => (First + sample) * Step;

    /// <summary>The axis for a search range. As in rapidtide, it leaves out the lowest lag.</summary>
    public static LagAxis Searching(double from, double to, double step)
    {
        int first = 1 - (int)Math.Floor(-from / step);
        return new LagAxis(first, (int)Math.Ceiling(to / step) - first + 1, step);
    }

    /// <summary>The sample nearest a lag, the two at the ends aside. Halfway between two, give or take rounding, it is the later.</summary>
    public int Nearest(double lag) => (int)Math.Clamp(Math.Floor(((lag + PeakFitter.LimitSlack) / Step) - First + 0.5), 1, Count - 2);

    /// <summary>A curve between its samples, by the parabola through the nearest three. Beyond its ends it holds their values.</summary>
    public double Interpolate(ReadOnlySpan<double> curve, double lag)
    {
        int i = Nearest(lag);
        double u = Math.Clamp((lag - this[i]) / Step, -1, 1);
        return curve[i] + (0.5 * u * (curve[i + 1] - curve[i - 1] + (u * (curve[i + 1] - (2 * curve[i]) + curve[i - 1]))));
    }
}
