using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Compare;

/// <summary>What a page shows of <c>pfm compare</c>: that of the detection, with each trial's verdict and the maps of agreement.</summary>
internal static class CompareView
{
    /// <summary>More kinds of trial than this cannot have a colour each.</summary>
    private const int MostColours = 8;

    public static ResultView Basis(SavedSource source)
    {
        JsonRecord manifest = source.Context.OpenJson(source.Manifest.File("result"));
        Manifest.CheckVersion(manifest, DetectPlan.Detect);
        var detection = new SavedDetect(source with { Method = DetectPlan.Detect, Manifest = manifest });
        ResultView view = detection.View();
        var own = Account.Of(source.Method, source.Manifest);
        return view with
        {
            Account = view.Account with
            {
                Title = own.Title,
                Command = own.Command,
                Methods = own.Methods,
                Decisions = [.. view.Account.Decisions, .. own.Decisions],
                Warnings = [.. own.Warnings.Union(view.Account.Warnings)],
            },
            Basis = (manifest, detection.Input),
        };
    }

    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        (OutputTable trials, OutputTable unexplained) = (outputs.Table("trials"), outputs.Table("unexplained"));
        (double[] onsets, double[] detected, string[] types) = (trials.Values("onset"), trials.Values("detected"), trials.Words("trial_type"));
        JsonRecord summary = outputs.Manifest["summary"];
        (string, string)[] facts =
        [
            ("trials detected", $"{summary.Whole("detected"):N0} of {summary.Whole("trials"):N0}"),
            ("moments unexplained", $"{summary.Whole("unexplained"):N0} of {summary.Whole("moments"):N0}"),
        ];
        return view with
        {
            Account = view.Account with { Facts = facts },
            Maps = [view.Maps[0], .. Agreements(outputs), .. view.Maps[1..]],
            FirstMap = 1,
            Lanes =
            [
                new("detected", LaneColour.Rising, trials.Spans(row => detected[row] == 1)),
                new("missed", LaneColour.Plain, trials.Spans(row => detected[row] == 0)),
                new("unexplained", LaneColour.Alert, unexplained.Spans(_ => true)),
            ],
            Panels =
            [
                new TablePanel("Trials", trials)
                {
                    Link = row => new RowLink(onsets[row], Title(types[row])),
                    Caption = $"At random onsets, {100 * summary.Number("chance_of_moment"):0} % of trials would have a moment. "
                        + "Times are in seconds. Click a row for its time and its type's map.",
                },
                Latencies(trials),
                new TablePanel("Moments that no trial explains", unexplained) { Link = DetectPanels.MomentLinks(unexplained) },
                .. outputs.Has("trial_regions") ? [new TablePanel("Each trial in each parcel", outputs.Table("trial_regions"))] : Array.Empty<Panel>(),
                .. view.Panels,
            ],
        };
    }

    private static string Title(string type) => $"Agreement with {type}";

    private static IEnumerable<MapView> Agreements(OutputReader outputs)
    {
        string[] types = outputs.Manifest.Texts("trial_types");
        MapView[] Read(string name) => outputs.Maps(name, index => Title(types.ElementAtOrDefault(index) ?? ""), "r, where p < 0.05 uncorrected");
        return Read("agreement").Zip(Read("chance"), (agreement, chance) => agreement with
        {
            Values = () => [.. agreement.Values().Zip(chance.Values(), (r, limit) => r > limit ? r : 0)],
        });
    }

    private static ChartPanel Latencies(OutputTable trials)
    {
        (double[] onsets, double[] latencies, string[] types) = (trials.Values("onset"), trials.Values("latency"), trials.Words("trial_type"));
        bool areFew = types.Distinct().Count() <= MostColours;
        IEnumerable<Curve> curves = Enumerable.Range(0, onsets.Length).GroupBy(row => areFew ? types[row] : "trials").Select(rows =>
            new Curve(rows.Key, [.. rows.Select(row => onsets[row])], [.. rows.Select(row => latencies[row])], CurveStyle.Points));
        return new ChartPanel("Latency of each detected trial", "Onset of the trial (s)", "Latency (s)", [.. curves]);
    }
}
