using System.Numerics;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// W, which makes AR(1) noise white: (Wy)[t] = y[t] − φ·y[t − 1], or √(1 − φ²)·y[t] for the first scan of a run or after a censored
/// gap, or 0 for a censored scan.
/// </summary>
internal sealed class Whitener
{
    private readonly double[] own;
    private readonly double[] previous;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="phi">φ.</param>
    /// <param name="subset">If given, the other rows of W are 0.</param>
    public Whitener(ScanLayout layout, double phi, bool[]? subset = null)
    {
        own = new double[layout.Scans];
        previous = new double[layout.Scans];
        double head = Math.Sqrt(1 - (phi * phi));
        for (int t = 0; t < own.Length; t++)
        {
            if (subset?[t] == false)
            {
                continue;
            }

            own[t] = layout.Linked[t] ? 1 : layout.Kept[t] ? head : 0;
            previous[t] = layout.Linked[t] ? phi : 0;
            LogDeterminant += layout.Kept[t] && !layout.Linked[t] ? Math.Log(head) : 0;
        }
    }

    public double LogDeterminant { get; }

    /// <summary>(Wy)[t], given y[t] and y[t − 1].</summary>
    public double At(int t, double value, double before) => (own[t] * value) - (previous[t] * before);

    public void Apply(ReadOnlySpan<double> series, Span<double> white)
    {
        white[0] = own[0] * series[0];
        Combine(own.AsSpan(1), series[1..], previous.AsSpan(1), series, white[1..]);
    }

    /// <summary>Turns Wy back into y, with 0 at censored scans.</summary>
    public void Undo(Span<double> series)
    {
        double before = 0;
        for (int t = 0; t < own.Length; t++)
        {
            series[t] = before = own[t] == 0 ? 0 : (series[t] + (previous[t] * before)) / own[t];
        }
    }

    public void ApplyTransposed(ReadOnlySpan<double> white, Span<double> series)
    {
        int last = own.Length - 1;
        Combine(own.AsSpan(0, last), white, previous.AsSpan(1), white[1..], series);
        series[last] = own[last] * white[last];
    }

    // target = a·x − b·y, entry by entry.
    private static void Combine(ReadOnlySpan<double> a, ReadOnlySpan<double> x, ReadOnlySpan<double> b, ReadOnlySpan<double> y, Span<double> target)
    {
        int t = 0;
        for (; t + Vector<double>.Count <= a.Length; t += Vector<double>.Count)
        {
            ((Vector.Create(a[t..]) * Vector.Create(x[t..])) - (Vector.Create(b[t..]) * Vector.Create(y[t..]))).CopyTo(target[t..]);
        }

        for (; t < a.Length; t++)
        {
            target[t] = (a[t] * x[t]) - (b[t] * y[t]);
        }
    }
}
