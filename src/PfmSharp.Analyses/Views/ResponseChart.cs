using MathNet.Numerics.Statistics;
using PfmSharp.Core.Responses;

namespace PfmSharp.Analyses.Views;

/// <summary>The haemodynamic responses of a run, beside the canonical one.</summary>
internal static class ResponseChart
{
    /// <summary>More would fill the chart.</summary>
    private const int MostFaint = 60;

    /// <summary>Little happens later.</summary>
    private const double Seconds = 30;

    /// <param name="title">Its heading.</param>
    /// <param name="kernels">Each is sampled at the TR from time 0.</param>
    /// <param name="ofMember">The place of each member's kernel; -1 for none.</param>
    /// <param name="tr">In seconds.</param>
    public static ChartPanel Of(string title, double[][] kernels, int[] ofMember, double tr)
    {
        double[] canonical = ResponseShape.Canonical.Sample(tr);
        double[] times = [.. canonical.Select((_, lag) => lag * tr).Where(time => time <= Seconds)];
        double[] Shown(double[] kernel) => [.. times.Select((_, lag) => kernel.ElementAtOrDefault(lag))];
        double[][] shown = Array.ConvertAll(kernels, Shown);
        int faint = Math.Min(shown.Length, MostFaint);
        string label = faint < shown.Length ? $"{faint} of the {shown.Length:N0} responses" : "each response";
        double[] median = [.. times.Select((_, lag) => shown.Select(kernel => kernel[lag]).Median())];
        Curve[] curves =
        [
            .. Enumerable.Range(0, faint).Select(i => new Curve(label, times, shown[(long)i * shown.Length / faint], CurveStyle.Faint)),
            .. shown.Length > 2 ? [new Curve("their median", times, median)] : (Curve[])[],
            new("canonical", times, Shown(canonical), CurveStyle.Reference),
        ];
        return new ChartPanel(title, "Time after a brief event (s)", "Response (peak = 1)", curves)
        {
            Own = new MemberCurves(times, shown, ofMember),
            Caption = "The responses are sampled at the TR, so a true peak may lie between two corners.",
        };
    }
}
