using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Detect;

/// <summary>What a page of <c>pfm detect</c> shows beyond the events, where the result has it.</summary>
internal static class DetectPanels
{
    private const string Neural = "neural", Rates = "rates";

    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        view = outputs.Has(Neural) ? WithNeural(view, outputs) : view;
        view = outputs.Has(MomentStep.TableName) ? WithMoments(view, outputs) : view;
        view = outputs.Has(TaskStep.MapsName) ? TaskPanels.Add(view, outputs) : view;
        return outputs.Has(Rates) ? view with { Panels = [.. view.Panels, .. RatePanels(outputs.Table(Rates))] } : view;
    }

    /// <summary>Leads from each row of a table of moments or clusters to its time, its map and its peak.</summary>
    public static Func<int, RowLink> MomentLinks(OutputTable table)
    {
        (string[] moments, string[] times) = (table.Words("moment"), table.Words("onset"));
        (double[] onsets, double[] peaks) = (table.Values("onset"), table.Values("peak"));
        return row => new RowLink(onsets[row], Title(moments[row], times[row]), double.IsFinite(peaks[row]) ? (int)peaks[row] : null);
    }

    private static string Title(string moment, string? onset) => $"Moment {moment}, at {onset} s";

    private static Panel[] PlacePanels(OutputReader outputs, MapView[] maps)
    {
        if (!outputs.Has(ClusterTables.ClustersName) || !outputs.Has(ClusterTables.FociName))
        {
            return [];
        }

        (OutputTable clusters, OutputTable foci) = (outputs.Table(ClusterTables.ClustersName), outputs.Table(ClusterTables.FociName));
        (double[] strongest, double[] peaks) = (foci.Values("strongest"), foci.Values("peak"));
        return
        [
            new TablePanel("Where each moment happened", clusters)
            {
                Link = MomentLinks(clusters),
                Caption = $"A row for each cluster of {Cluster.FewestPlaces} or more that touch.",
            },
            new TablePanel("Foci: places in which clusters recur", foci)
            {
                Link = row => new RowLink(Map: maps.ElementAtOrDefault((int)strongest[row] - 1)?.Title, Place: (int)peaks[row]),
                Caption = "Click a row for its strongest moment.",
            },
        ];
    }

    private static ResultView WithNeural(ResultView view, OutputReader outputs)
    {
        OutputContent neural = outputs.Values(Neural);
        if (neural.FrameCount != view.Scans)
        {
            throw new DatasetException(outputs.Manifest["outputs"].File(Neural), $"has {neural.FrameCount:N0} scans, but the run had {view.Scans:N0}");
        }

        return view with { Neural = neural.Fill };
    }

    private static ResultView WithMoments(ResultView view, OutputReader outputs)
    {
        OutputTable table = outputs.Table(MomentStep.TableName);
        (string[] onsets, double[] signs) = (table.Words("onset"), table.Values("sign"));
        (double, double)[] spans = table.Spans(_ => true);
        MapView[] maps = table.Total > 0 && outputs.Has(MomentStep.MapsName) ? outputs.Maps(MomentStep.MapsName, row => Title($"{row + 1}", onsets.ElementAtOrDefault(row)), "t") : [];
        var list = new TablePanel("Moments at which many voxels act together", table)
        {
            Link = MomentLinks(table),
            Caption = $"Their corrected p is {Numbers.Brief(outputs.Manifest[MomentStep.RecordKey].Number("fwe"))} or less. "
                + "Click a row for its map and its peak's series. A moment may still be motion or breathing.",
        };
        Lane[] lanes =
        [
            new("moments +", LaneColour.Rising, table.Spans(row => signs[row] > 0)),
            new("moments −", LaneColour.Falling, table.Spans(row => signs[row] < 0)),
        ];
        return view with
        {
            Account = view.Account with { Facts = [("moments", $"{table.Total:N0}")] },
            Maps = [.. view.Maps, .. maps.Zip(spans, (map, span) => map with { IsOneOfMany = true, Span = span })],
            Lanes = Array.FindAll(lanes, lane => lane.Spans.Length > 0),
            Panels = [.. view.Panels, list, .. PlacePanels(outputs, maps)],
        };
    }

    private static Panel[] RatePanels(OutputTable rates)
    {
        double[] chance = rates.Values("surrogate_rate"), found = rates.Values("rate");
        double[] diagonal = [0, 1.5 * chance.Where(double.IsFinite).DefaultIfEmpty().Max()];
        Curve[] curves = [new("parcels", chance, found, CurveStyle.Points), new("as by chance", diagonal, diagonal, CurveStyle.Reference)];
        return
        [
            new ChartPanel("Each parcel's rate of events against chance", "Rate in surrogates (events a minute)", "Rate (events a minute)", curves),
            new TablePanel("Rates of events", rates) { Caption = "In events a minute in each voxel." },
        ];
    }
}
