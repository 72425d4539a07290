using System.IO.Compression;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>Reads a page's words and numbers without a browser.</summary>
internal sealed class WrittenPage(string path)
{
    private readonly string html = File.ReadAllText(path);

    public JsonElement Data => JsonElement.Parse(Inner("data", "script"));

    public string Warnings => Text("warnings", "ul");

    public string Lacks => Text("lacks", "ul");

    public string Notes => Text("notes", "ul");

    public string Methods => Text("methods", "div");

    /// <summary>Each member's place in the input.</summary>
    public int[] Places()
    {
        JsonElement data = Data;
        using BinaryReader reader = Unpack(data.GetProperty("places"));
        int place = 0;
        return [.. Enumerable.Range(0, data.GetProperty("count").GetInt32()).Select(_ => place += reader.Read7BitEncodedInt())];
    }

    public double[] Map(int index)
    {
        JsonElement map = Data.GetProperty("maps")[index];
        using BinaryReader reader = Unpack(map.GetProperty("packed"));
        double step = map.GetProperty("step").GetDouble();
        return Array.ConvertAll(Places(), _ => reader.ReadInt16() is not short.MinValue and short code ? code * step : double.NaN);
    }

    public List<StoredMember> Series()
    {
        (JsonElement data, int[] places) = (Data, Places());
        JsonElement series = data.GetProperty("series");
        int scans = data.GetProperty("scans").GetInt32();
        var stored = new List<StoredMember>();
        foreach ((int block, int[] members) in series.GetProperty("members").Deserialize<int[]>().Chunk(series.GetProperty("perBlock").GetInt32()).Index())
        {
            using BinaryReader reader = Unpack(series.GetProperty("blocks")[block]);
            foreach (int member in members)
            {
                var curves = series.Strings("curves").ToDictionary(name => name, _ => ReadCurve(reader, scans));
                ListedEvent[] listed = Array.ConvertAll(new int[reader.Read7BitEncodedInt()], _ =>
                    new ListedEvent(reader.Read7BitEncodedInt(), reader.Read7BitEncodedInt(), reader.ReadSingle(), reader.ReadSingle()));
                int sign = listed.Length > 0 ? data.GetProperty("activity").GetProperty("sign").GetInt32() : 1;
                float Sum(int scan) => (float)listed.Where(one => one.Scan <= scan && scan < one.Scan + one.Scans).Sum(one => sign * (double)one.Amplitude);
                double[] Curve(string name) => curves.GetValueOrDefault(name).Values;
                double step = curves.Values.FirstOrDefault().Step;
                stored.Add(new StoredMember(places[member], Curve("data"), Curve("fit"), [.. Enumerable.Range(0, scans).Select(Sum)], step)
                {
                    Baseline = Curve("baseline"),
                    Neural = curves.GetValueOrDefault("neural"),
                    Listed = listed,
                });
            }
        }

        Assert.NotEmpty(stored);
        return stored;
    }

    private static (double[] Values, double Step) ReadCurve(BinaryReader reader, int scans)
    {
        (double origin, double step, int level) = (reader.ReadSingle(), reader.ReadSingle(), 0);
        double Value(int code) => code == 0 ? double.NaN : origin + (step * (level += code % 2 == 1 ? code / 2 : -code / 2));
        return (Array.ConvertAll(new int[scans], _ => Value(reader.Read7BitEncodedInt())), step);
    }

    private static BinaryReader Unpack(JsonElement text) => new(new ZLibStream(new MemoryStream(text.GetBytesFromBase64()), CompressionMode.Decompress));

    private string Text(string id, string tag) => WebUtility.HtmlDecode(Inner(id, tag));

    private string Inner(string id, string tag) => Assert.Single(Regex.Matches(html, $"<{tag} id=\"{id}\"[^>]*>(.*?)</{tag}>")).Groups[1].Value;
}

internal sealed record StoredMember(int Place, double[] Data, double[] Fit, float[] Events, double Step)
{
    public double[] Baseline { get; init; }

    public (double[] Values, double Step) Neural { get; init; }

    public ListedEvent[] Listed { get; init; }

    /// <summary>The same for the fit with any baseline, which is the sum of two stored curves.</summary>
    public void HasWholeFit(IEnumerable<float> expected) => Matches(expected, [.. Fit.Select((value, scan) => value + (Baseline?[scan] ?? 0))], 2);

    /// <summary>Likewise for the data less the baseline.</summary>
    public void HasCleanData(IEnumerable<float> expected) => Matches(expected, [.. Data.Zip(Baseline, (value, level) => value - level)], 2);

    /// <summary>Asserts that a curve is right to half a level for each stored curve in it, but for the rounding of float32.</summary>
    public void Matches(IEnumerable<float> expected, double[] curve, int parts = 1)
    {
        foreach ((int scan, float value) in expected.Index())
        {
            if (float.IsNaN(value) != double.IsNaN(curve[scan]) || Math.Abs(value - curve[scan]) > (0.501 * parts * Step) + (1e-6 * Math.Abs(value)))
            {
                Assert.Fail($"Place {Place} has {curve[scan]} at scan {scan}, and not {value}.");
            }
        }
    }
}
