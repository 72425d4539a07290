using System.IO.Compression;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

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
        using BinaryReader reader = Unpack(map.GetProperty("values"));
        return Array.ConvertAll(Places(), _ => reader.ReadInt16() is not short.MinValue and short code ? code * map.GetProperty("step").GetDouble() : double.NaN);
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
                (double low, double step) = (reader.ReadSingle(), reader.ReadSingle());
                byte sum = 0;
                double Value(byte level) => level == byte.MaxValue ? double.NaN : low + (step * level);
                double[] values = series.GetProperty("hasData").GetBoolean() ? Array.ConvertAll(reader.ReadBytes(scans), Value) : null;
                double[] fit = series.GetProperty("hasFit").GetBoolean() ? Array.ConvertAll(reader.ReadBytes(scans), change => Value(sum += change)) : null;
                var events = new float[scans];
                for (int left = reader.Read7BitEncodedInt(); left > 0; left--)
                {
                    events[reader.Read7BitEncodedInt()] = reader.ReadSingle();
                }

                stored.Add(new StoredMember(places[member], values, fit, events, step));
            }
        }

        Assert.NotEmpty(stored);
        return stored;
    }

    private static BinaryReader Unpack(JsonElement text) => new(new ZLibStream(new MemoryStream(text.GetBytesFromBase64()), CompressionMode.Decompress));

    private string Text(string id, string tag) => WebUtility.HtmlDecode(Inner(id, tag));

    private string Inner(string id, string tag) => Assert.Single(Regex.Matches(html, $"<{tag} id=\"{id}\"[^>]*>(.*?)</{tag}>")).Groups[1].Value;
}

internal sealed record StoredMember(int Place, double[] Data, double[] Fit, float[] Events, double Step)
{
    /// <summary>Asserts that a stored curve is right to half a level, but for the rounding of float32.</summary>
    public void Matches(IEnumerable<float> expected, double[] curve)
    {
        foreach ((int scan, float value) in expected.Index())
        {
            if (float.IsNaN(value) != double.IsNaN(curve[scan]) || Math.Abs(value - curve[scan]) > (0.501 * Step) + (1e-6 * Math.Abs(value)))
            {
                Assert.Fail($"Place {Place} has {curve[scan]} at scan {scan}, and not {value}.");
            }
        }
    }
}
