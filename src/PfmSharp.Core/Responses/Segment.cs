using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Responses;

/// <summary>
/// A column that is 0 but for some consecutive scans. An event's response is one, so its products cost the same in a
/// run of any length.
/// </summary>
internal readonly record struct Segment(int Start, double[] Values)
{
    public int End => Start + Values.Length;

    /// <summary>The sum of some columns, each with its weight.</summary>
    public static double[] Sum(int scans, IReadOnlyList<Segment> columns, ReadOnlySpan<double> weights)
    {
        var sum = new double[scans];
        for (int i = 0; i < columns.Count; i++)
        {
            columns[i].AddTo(sum, weights[i]);
        }

        return sum;
    }

    public double Dot(Segment other)
    {
        int start = Math.Max(Start, other.Start), length = Math.Min(End, other.End) - start;
        return length <= 0
            ? 0
            : Rows.Dot(Values.AsSpan(start - Start, length), other.Values.AsSpan(start - other.Start, length));
    }

    public void AddTo(Span<double> series, double weight) => Rows.Add(series.Slice(Start, Values.Length), weight, Values);

    /// <summary>This column less another, times a factor.</summary>
    public Segment Difference(Segment other, double factor)
    {
        int start = Math.Min(Start, other.Start);
        var values = new double[Math.Max(End, other.End) - start];
        (this with { Start = Start - start }).AddTo(values, factor);
        (other with { Start = other.Start - start }).AddTo(values, -factor);
        return new Segment(start, values);
    }
}
