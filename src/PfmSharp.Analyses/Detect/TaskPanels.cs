using PfmSharp.Analyses.Views;

namespace PfmSharp.Analyses.Detect;

/// <summary>What a page shows of a task that was fitted: each trial's map, and its size in the regions.</summary>
internal static class TaskPanels
{
    /// <summary>More regions than this cannot have a colour each.</summary>
    private const int MostCurves = 6;

    /// <summary>Every voxel has a value, and few respond: those must set the colours.</summary>
    private const double Outliers = 0.002;

    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        static string Title(int trial) => $"Trial {trial + 1}";
        double[] onsets = Array.ConvertAll(outputs.Manifest[TaskStep.Key].Numbers("onsets"), onset => onset + outputs.Manifest.Number("start_time"));
        MapView[] trials = [.. outputs.Maps(TaskStep.MapsName, Title, "Height of the response").Zip(onsets, (map, onset) => map with { Span = (onset, double.NaN), Outliers = Outliers })];
        var mean = new Lazy<float[]>(() => trials.Aggregate(
            new float[outputs.Members], (sum, map) => [.. sum.Zip(map.Values(), (all, one) => all + (one / trials.Length))]));
        view = view with
        {
            Account = view.Account with { Facts = [.. view.Account.Facts, ("trials", $"{trials.Length:N0}")] },
            Maps = [.. view.Maps, new MapView("Mean height of the trials", () => mean.Value, double.Epsilon) { Outliers = Outliers }, .. trials],
            FirstMap = view.Maps.Length,
            Strength = mean.Value,
        };
        if (!outputs.Has(TaskStep.TableName))
        {
            return view with { Panels = [.. view.Panels, Strongest(onsets, trials, mean.Value, view.Unit)] };
        }

        OutputTable table = outputs.Table(TaskStep.TableName);
        (double[] times, double[] numbers) = (table.Values("onset"), table.Values("trial"));
        var list = new TablePanel("Each trial in each region", table)
        {
            Link = row => new RowLink(times[row], Title((int)numbers[row] - 1)),
            Caption = "Click a row for that trial's time and map.",
        };
        return view with { Panels = [.. view.Panels, Sizes(table), list] };
    }

    private static ChartPanel Sizes(OutputTable table)
    {
        (double[] onsets, double[] amplitudes) = (table.Values("onset"), table.Values("amplitude"));
        string[] names = [.. table.Words("name").Zip(table.Words("region"), (name, label) => name.Length > 0 ? name : $"region {label}")];
        IEnumerable<Curve> curves = Enumerable.Range(0, onsets.Length).Where(row => double.IsFinite(amplitudes[row]))
            .OrderBy(row => onsets[row]).GroupBy(row => names[row])
            .OrderByDescending(rows => Math.Abs(rows.Average(row => amplitudes[row]))).Take(MostCurves)
            .Select(rows => new Curve(rows.Key, [.. rows.Select(row => onsets[row])], [.. rows.Select(row => amplitudes[row])]));
        return Chart([.. curves], "In the regions that respond most.");
    }

    private static ChartPanel Strongest(double[] onsets, MapView[] trials, float[] mean, string unit)
    {
        int[] members = [.. Enumerable.Range(0, mean.Length).OrderByDescending(i => Math.Abs(mean[i])).Take(1 + (mean.Length / 100))];
        double Size(float[] map) => members.Average(member => Math.Sign(mean[member]) * (double)map[member]);
        int[] order = [.. Enumerable.Range(0, trials.Length).OrderBy(trial => onsets[trial])];
        var curve = new Curve("trials", Array.ConvertAll(order, i => onsets[i]), Array.ConvertAll(order, i => Size(trials[i].Values())));
        return Chart([curve], $"The mean over the hundredth of the {unit} that respond most.");
    }

    private static ChartPanel Chart(Curve[] curves, string caption) =>
        new("Size of each trial", "Onset of the trial (s)", "Height of the response", curves) { Caption = caption };
}
