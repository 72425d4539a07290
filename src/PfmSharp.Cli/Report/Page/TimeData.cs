using System.Text.Json;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Views;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Writes what belongs to the time axis and to no one member.</summary>
internal static class TimeData
{
    private const int MostSpans = 5000;

    public static void Write(Utf8JsonWriter json, ResultView model, Timeline timeline, List<string> omissions)
    {
        json.WriteNumber("scans", model.Scans);
        json.WriteNumber("tr", model.Tr);
        json.WriteNumber("start", timeline.Start);
        json.WriteNumbers("times", timeline.Times);
        json.WriteNumber("sliceAxis", timeline.Slices?.Axis ?? 0);
        json.WriteNumbers("sliceTimes", timeline.Slices?.Seconds);
        json.WriteNumbers("runStarts", model.Layout?.Runs.Skip(1).Select(run => (double)run.Start) ?? []);
        json.WriteNumbers("censored", Enumerable.Range(0, model.Scans).Where(scan => model.Layout?.Kept[scan] == false).Select(scan => (double)scan));
        json.WriteRounded("displacement", timeline.Displacement);
        json.WriteRounded("meanNeural", model.Neural is null ? null : MeanNeural(model));
        json.WriteObjects("trials", timeline.Trials, trial => WriteTrial(json, trial));
        json.WriteObjects("lanes", model.Lanes, lane => WriteLane(json, lane, omissions));
        WriteProbe(json, model);
    }

    private static IEnumerable<double> MeanNeural(ResultView model)
    {
        var frame = new float[model.Voxels.Length];
        for (int scan = 0; scan < model.Scans; scan++)
        {
            model.Neural!(scan, frame);
            yield return model.Activity!.Sign * frame.Average();
        }
    }

    private static void WriteTrial(Utf8JsonWriter json, Trial trial)
    {
        json.WriteNumber("onset", Math.Round(trial.Onset, 3));
        json.WriteNumber("duration", Math.Round(trial.Duration, 3));
        json.WriteString("type", trial.Type);
    }

    private static void WriteLane(Utf8JsonWriter json, Lane lane, List<string> omissions)
    {
        if (lane.Spans.Length > MostSpans)
        {
            omissions.Add($"Of the {lane.Spans.Length:N0} marks for '{lane.Label}', the first {MostSpans:N0} are drawn.");
        }

        json.WriteString("label", lane.Label);
        json.WriteNumber("colour", (int)lane.Colour);
        json.WriteNumbers("onsets", lane.Spans.Take(MostSpans).Select(span => span.Onset));
        json.WriteRounded("durations", lane.Spans.Take(MostSpans).Select(span => span.Duration));
    }

    private static void WriteProbe(Utf8JsonWriter json, ResultView model)
    {
        if (model.Probe is not { } probe)
        {
            return;
        }

        // A recording may be far longer than the run, and the page reads it only where some delay reaches.
        double reach = model.Maps[0].Values().Where(float.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        double start = Math.Max(probe.Start, -reach), end = Math.Min(probe.End, (model.Scans * model.Tr) + reach), rate = 2 / model.Tr;
        double[] values = probe.Resampled(start, rate, 1 + (int)((end - start) * rate)).Standardized().Values;
        json.WriteStartObject("probe");
        json.WriteNumber("start", start);
        json.WriteNumber("rate", rate);
        json.WriteNumbers("values", values.Select(value => double.IsFinite(value) ? Math.Round(value, 2) : 0));
        json.WriteEndObject();
    }
}
