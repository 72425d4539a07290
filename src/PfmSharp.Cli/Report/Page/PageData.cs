using System.Text;
using System.Text.Json;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Page;

/// <summary>The numbers of a page, as JSON that is safe inside HTML: the default encoder escapes every character that could end the element.</summary>
internal static class PageData
{
    /// <summary>With its text and scripts, a page then stays under 14 MB.</summary>
    public const int Budget = 13_500_000;

    /// <summary>What a map holds where a member has no value.</summary>
    private const short NoValue = short.MinValue;

    /// <param name="model">The result.</param>
    /// <param name="choice">Made from it.</param>
    /// <param name="trials">The stimulus.</param>
    /// <param name="notes">Gains a sentence for each thing that was left out.</param>
    /// <param name="loop">Threads and cancellation.</param>
    /// <param name="budget">The most characters.</param>
    public static string Format(ResultView model, MemberChoice choice, IReadOnlyList<Trial> trials, List<string> notes, VoxelLoop loop, int budget)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteNumber("scans", model.Scans);
            json.WriteNumber("tr", model.Tr);
            json.WriteNumber("first", choice.First);
            WritePlaces(json, model, budget / 5, notes);
            WriteBackground(json, model);
            WriteTrials(json, trials);
            json.WriteStartArray("maps");
            Array.ForEach(model.Maps, map => WriteMap(json, map));
            json.WriteEndArray();
            if (model.Activity is { } activity)
            {
                Moments.Write(json, activity, (int)((long)Moments.MostEntries * budget / Budget), notes);
            }

            WriteProbe(json, model);

            // The series take what is left, and base64 spends four characters on three bytes.
            StoredSeries.Write(json, model, choice, (budget - json.BytesCommitted - json.BytesPending) * 3 / 4, notes, loop);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    private static void WritePlaces(Utf8JsonWriter json, ResultView model, int roomForNames, List<string> notes)
    {
        json.WriteString("unit", model.Unit);
        json.WriteString("noun", model.Noun);
        json.WriteNumber("count", model.Voxels.Length);
        json.WriteBase64String("places", Packing.Pack(writer =>
        {
            for (int member = 0; member < model.Voxels.Length; member++)
            {
                writer.Write7BitEncodedInt(model.Voxels[member] - (member == 0 ? 0 : model.Voxels[member - 1]));
            }
        }));
        IEnumerable<string> names = model.Space is SurfaceSpace { NodeIndices: { } nodes } ? model.Voxels.Select(place => $"vertex {nodes[place]}")
            : model.Space.Names.Count == 0 ? [] : model.Voxels.Select(place => InertText.OneLine(model.Space.Names[place]));
        bool namesFit = names.Sum(name => JsonEncodedText.Encode(name).EncodedUtf8Bytes.Length + 3L) <= roomForNames;
        notes.AddRange(namesFit ? [] : [$"To keep the page small, its {model.Unit} go by their places in the file, from 0, and not by their names."]);
        json.WriteStrings("names", namesFit ? names : []);
        if (model.Grid is { } grid)
        {
            json.WriteStartObject("grid");
            json.WriteNumbers("size", [grid.Nx, grid.Ny, grid.Nz]);
            json.WriteNumbers("affine", grid.Affine.Values);
            json.WriteNumbers("worldAxes", grid.Affine.WorldAxes().Select(axis => (double)axis));
            json.WriteEndObject();
        }
    }

    private static void WriteBackground(Utf8JsonWriter json, ResultView model)
    {
        if (model is not { Grid: not null, Background: { } background })
        {
            return;
        }

        float[] image = background.HasBaseline ? background.Mean : background.Deviation;
        double white = Packing.Quantile(Array.FindAll(image, value => value > 0), 0.99);
        json.WriteString("backgroundName", background.HasBaseline ? "the mean image" : "the image of the standard deviation, since the run has no baseline");
        json.WriteBase64String("background", Packing.Pack(writer =>
            writer.Write(Array.ConvertAll(image, value => white > 0 ? (byte)Math.Clamp(byte.MaxValue * value / white, 0, byte.MaxValue) : (byte)0))));
    }

    private static void WriteTrials(Utf8JsonWriter json, IReadOnlyList<Trial> trials)
    {
        json.WriteStartArray("trials");
        foreach (Trial trial in trials)
        {
            json.WriteStartObject();
            json.WriteNumber("onset", Math.Round(trial.Onset, 3));
            json.WriteNumber("duration", Math.Round(trial.Duration, 3));
            json.WriteString("type", trial.Type);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteMap(Utf8JsonWriter json, MapView map)
    {
        float[] shown = Array.FindAll(map.Values, value => float.IsFinite(value) && value != 0);
        double step = Math.Max(map.Resolution, shown.Select(Math.Abs).DefaultIfEmpty().Max() / (double)short.MaxValue);
        json.WriteStartObject();
        json.WriteString("title", map.Title);
        json.WriteNumber("step", step);
        json.WriteNumber("low", Packing.Quantile(shown, 0.02));
        json.WriteNumber("high", Packing.Quantile(shown, 0.98));
        json.WriteBase64String("values", Packing.Pack(writer =>
            Array.ForEach(map.Values, value => writer.Write(float.IsFinite(value) ? (short)Math.Round(value / step) : NoValue))));
        json.WriteEndObject();
    }

    private static void WriteProbe(Utf8JsonWriter json, ResultView model)
    {
        if (model.Probe is not { } probe)
        {
            return;
        }

        // A recording may be far longer than the run, and the page reads it only where some delay reaches.
        double reach = model.Maps[0].Values.Where(float.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        double start = Math.Max(probe.Start, -reach), end = Math.Min(probe.End, (model.Scans * model.Tr) + reach), rate = 2 / model.Tr;
        json.WriteStartObject("probe");
        json.WriteNumber("start", start);
        json.WriteNumber("rate", rate);
        json.WriteNumbers("values", probe.Resampled(start, rate, 1 + (int)((end - start) * rate)).Standardized().Values.Select(value => double.IsFinite(value) ? Math.Round(value, 2) : 0));
        json.WriteEndObject();
    }
}
