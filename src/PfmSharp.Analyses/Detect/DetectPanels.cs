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

    /// <summary>Leads from each row of a table of moments to its time and its peak.</summary>
    public static Func<int, RowLink> MomentLinks(OutputTable moments)
    {
        (double[] onsets, double[] peaks) = (moments.Values("onset"), moments.Values("peak"));
        return row => new RowLink(onsets[row], Place: double.IsFinite(peaks[row]) ? (int)peaks[row] : null);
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
        string Title(int row) => $"Moment {row + 1}, at {onsets.ElementAtOrDefault(row)} s";
        MapView[] maps = table.Total > 0 && outputs.Has(MomentStep.MapsName) ? outputs.Maps(MomentStep.MapsName, Title, "t") : [];
        Func<int, RowLink> link = MomentLinks(table);
        var list = new TablePanel("Moments at which many voxels act together", table)
        {
            Link = row => link(row) with { Map = Title(row) },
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
            Maps = [.. view.Maps, .. maps.Select(map => map with { IsOneOfMany = true })],
            Lanes = Array.FindAll(lanes, lane => lane.Spans.Length > 0),
            Panels = [.. view.Panels, list],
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
