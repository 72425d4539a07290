using PfmSharp.Analyses.Views;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Responses;

/// <summary>What a page shows of <c>pfm response</c>: the curves, and their times to peak and widths where the data tell them.</summary>
internal static class ResponseView
{
    /// <summary>In seconds.</summary>
    private const double Resolution = 0.01;

    /// <summary>In the map of columns, the canonical response is 1.</summary>
    private const int FirstEstimate = 2;

    private static readonly (string Output, string Title)[] Figures =
    [
        ("peak", "Time to peak (s)"), ("fwhm", "Width (s)"), ("peak_se", "Standard error of the peak (s)"), ("fwhm_se", "Standard error of the width (s)"),
    ];

    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        float[] Read(string name) => outputs.Volume(outputs.Values(name), 0);
        int[] estimateOf = Array.ConvertAll(Read("idx"), column => Math.Max(-1, (int)column - FirstEstimate));
        float[] WhereTold(string name) => [.. Read(name).Select((value, member) => estimateOf[member] < 0 ? float.NaN : value)];

        // Estimates are numbered in the order of their regions. The middle member stands for each, and comes before the others.
        int[] members =
        [
            .. Enumerable.Range(0, estimateOf.Length).Where(member => estimateOf[member] >= 0)
                .GroupBy(member => estimateOf[member]).OrderBy(same => same.Key).Select(same => same.ElementAt(same.Count() / 2)),
        ];
        float[] precision = Array.ConvertAll(WhereTold("peak_se"), error => 1 / error);
        Array.ForEach(members, member => precision[member] = MathF.BitIncrement(precision[member]));
        JsonRecord summary = outputs.Manifest["summary"];
        string regions = outputs.Manifest["settings"].Text("regions");
        return view with
        {
            Account = view.Account with { Facts = [($"{regions} with an estimate", $"{summary.Whole("estimated"):N0} of {summary.Whole("regions"):N0}")] },
            Maps = Array.ConvertAll(Figures, figure => new MapView(figure.Title, () => WhereTold(figure.Output), Resolution)),
            Strength = precision,
            Panels =
            [
                Chart(view, outputs, members, estimateOf),
                .. outputs.Has("responses") ? [Regions(view, outputs.Table("responses"), members, areMembers: regions == "series")] : (Panel[])[],
            ],
        };
    }

    private static ChartPanel Chart(ResultView view, OutputReader outputs, int[] members, int[] estimateOf)
    {
        OutputContent all = outputs.Values("hrf");
        float[][] kernels = Gather.From(all.Fill, all.FrameCount, view.Voxels.Length, members, VoxelLoop.Serial);
        var places = members.Index().ToDictionary(one => estimateOf[one.Item], one => one.Index);
        ChartPanel chart = ResponseChart.Of(
            "Estimated responses",
            Array.ConvertAll(kernels, kernel => Array.ConvertAll(kernel, sample => (double)sample)),
            Array.ConvertAll(estimateOf, estimate => places.GetValueOrDefault(estimate, -1)),
            view.Tr);
        float[][] figures = Array.ConvertAll(Figures, figure => outputs.Volume(outputs.Values(figure.Output), 0));
        MemberCurves own = chart.Own!;
        return chart with
        {
            Own = own with { Band = [.. members.SelectMany((member, i) => Band(own.X, own.Y[i], Array.ConvertAll(figures, figure => figure[member])))] },
            Caption = $"{chart.Caption} The band covers the 95 % intervals of the peak and the width. "
                + $"A {view.Noun} without an estimate has no curve of its own here, and the canonical one in the files.",
        };
    }

    /// <summary>The least and the greatest of a curve that is moved and stretched within the errors of its <see cref="Figures"/>.</summary>
    private static double[][] Band(double[] times, double[] curve, float[] figures)
    {
        (double peak, double width, double peakError, double widthError) = (figures[0], figures[1], figures[2], figures[3]);
        var line = MathNet.Numerics.Interpolate.Linear(times, curve);
        double[] errors = [-1.96, 0, 1.96];
        IEnumerable<double> Variants(double time) =>
            from moved in errors
            from stretched in errors
            let scale = width / Math.Max(width / 2, width + (stretched * widthError))
            select line.Interpolate(Math.Clamp(peak + ((time - peak - (moved * peakError)) * scale), 0, times[^1]));
        return [Array.ConvertAll(times, time => Variants(time).Min()), Array.ConvertAll(times, time => Variants(time).Max())];
    }

    private static TablePanel Regions(ResultView view, OutputTable table, int[] members, bool areMembers)
    {
        string[] verdicts = table.Words("status");
        var memberOfRow = Enumerable.Range(0, verdicts.Length).Where(row => verdicts[row] == "estimated").Zip(members).ToDictionary();
        int MemberOf(int row) => areMembers && table.Total == view.Voxels.Length ? row : memberOfRow.GetValueOrDefault(row, -1);
        return new TablePanel("Each region's response", table)
        {
            Link = row => MemberOf(row) is >= 0 and int member ? new RowLink(Place: view.Voxels[member]) : default,
            Caption = "Peak, width (fwhm) and their standard errors are in seconds. Click a row for its curve.",
        };
    }
}
