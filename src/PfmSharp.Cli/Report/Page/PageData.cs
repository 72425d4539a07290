using System.Text.Json;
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

    /// <summary>A longer list is of no use in a menu.</summary>
    private const int MostMaps = 500;

    /// <param name="content">What to show.</param>
    /// <param name="omissions">Gains a sentence for each thing that was left out.</param>
    /// <param name="loop">Threads and cancellation.</param>
    /// <param name="budget">The most characters.</param>
    public static MemoryStream Format(PageContent content, List<string> omissions, VoxelLoop loop, int budget)
    {
        ResultView model = content.Model;
        var choice = new MemberChoice(model, content.Named);
        var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteNumber("first", choice.First);
            json.WriteNumber("firstMap", model.FirstMap);
            TimeData.Write(json, model, content.Timeline, omissions);
            WritePlaces(json, content, budget / 5, omissions);
            WriteRegions(json, content.Regions);
            CortexData.Write(json, content.Meshes, model.Voxels);
            if (content.Anatomy is { } anatomy)
            {
                anatomy.Write(json, model.Grid!);
            }
            else
            {
                WriteBackground(json, model);
            }

            WriteMaps(json, model.Maps, budget / 4, omissions);
            var panels = new PanelData(json, omissions);
            json.WriteObjects("panels", model.Panels, panel => panels.Write(panel, budget / 10 / model.Panels.Length));
            if (model.Activity is { } activity)
            {
                ActiveScans.Write(json, activity, (int)((long)ActiveScans.MostEntries * budget / Budget), omissions);
            }

            // The series take what is left, and base64 spends four characters on three bytes.
            StoredSeries.Write(json, model, choice, (budget - json.Written()) * 3 / 4, omissions, loop);
            json.WriteEndObject();
        }

        return bytes;
    }

    private static void WritePlaces(Utf8JsonWriter json, PageContent content, int roomForNames, List<string> omissions)
    {
        ResultView model = content.Model;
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
        omissions.AddRange(namesFit ? [] : [$"Its {model.Unit} go by their places in the file, from 0, and not by their names."]);
        json.WriteStrings("names", namesFit ? names : []);
        if (model.Grid is { } grid)
        {
            json.WriteStartObject("grid");
            json.WriteNumbers("size", [grid.Nx, grid.Ny, grid.Nz]);
            json.WriteBoolean("isOriented", grid.IsOriented);
            json.WriteString("space", content.SpaceName);
            json.WriteNumbers("affine", grid.Affine.Values);
            json.WriteNumbers("worldAxes", grid.Affine.WorldAxes().Select(axis => (double)axis));
            json.WriteEndObject();
        }
    }

    private static void WriteRegions(Utf8JsonWriter json, string?[] regions)
    {
        var numbers = regions.OfType<string>().Distinct().Index().ToDictionary(name => name.Item, name => name.Index + 1);
        json.WriteStrings("regionNames", numbers.Keys.Select(InertText.OneLine));
        if (numbers.Count > 0)
        {
            json.WriteBase64String("regions", Packing.Pack(writer =>
                Array.ForEach(regions, name => writer.Write7BitEncodedInt(name is null ? 0 : numbers[name]))));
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

    private static void WriteMaps(Utf8JsonWriter json, MapView[] maps, int room, List<string> omissions)
    {
        // The page draws the moving signal from the first two.
        long limit = json.Written() + room;
        IEnumerable<MapView> fitting = maps.Take(MostMaps).TakeWhile((_, index) => index < 2 || json.Written() < limit);
        int written = json.WriteObjects("maps", fitting, map => WriteMap(json, map));
        if (written < maps.Length)
        {
            omissions.Add($"It holds the first {written:N0} of the {maps.Length:N0} maps.");
        }
    }

    private static void WriteMap(Utf8JsonWriter json, MapView map)
    {
        float[] values = map.Values(), shown = Array.FindAll(values, value => float.IsFinite(value) && value != 0);
        double finest = Array.TrueForAll(shown, float.IsInteger) ? Math.Max(1, map.Resolution) : map.Resolution;
        double step = Math.Max(finest, shown.Select(Math.Abs).DefaultIfEmpty().Max() / (double)short.MaxValue);
        json.WriteString("title", map.Title);
        json.WriteString("valueTitle", map.ValueTitle ?? map.Title);
        json.WriteBoolean("isZeroEmpty", map.IsZeroEmpty);
        json.WriteBoolean("isOneOfMany", map.IsOneOfMany);
        json.WriteFinite("onset", map.Span?.Onset);
        json.WriteFinite("duration", map.Span?.Duration);
        json.WriteNumber("step", step);
        json.WriteNumber("low", Packing.Quantile(shown, map.Outliers));
        json.WriteNumber("high", Packing.Quantile(shown, 1 - map.Outliers));
        json.WriteBase64String("packed", Packing.Pack(writer =>
            Array.ForEach(values, value => writer.Write(float.IsFinite(value) ? (short)Math.Round(value / step) : NoValue))));
    }
}
