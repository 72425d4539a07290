using System.Text.Json;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report.Results;

/// <summary>The record of a run of detect or lag. A page takes its words from it, so that they are the same during the run and after it.</summary>
/// <param name="Path">For messages.</param>
/// <param name="Json">The record, or an object in it.</param>
internal sealed record RunRecordReader(string Path, JsonElement Json)
{
    public RunRecordReader this[string name] => this with { Json = Field(name, value => value) };

    /// <summary>The record that a running command is about to write.</summary>
    public static RunRecordReader Of(Action<Utf8JsonWriter> write) => new("the run's record", JsonElement.Parse(JsonText.Format(write)));

    public bool Has(string name) => Json.ValueKind == JsonValueKind.Object && Json.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null;

    public string Text(string name) => Field(name, TextOf);

    public string? OptionalText(string name) => Has(name) ? Text(name) : null;

    public string[] Texts(string name) => Field(name, list => list.EnumerateArray().Select(TextOf).ToArray());

    public bool Is(string name) => Field(name, value => value.GetBoolean());

    public double Number(string name) => Field(name, NumberOf);

    public double Positive(string name) => Number(name) is > 0 and double value ? value : throw Damaged(name);

    public double[] Numbers(string name, int fewest = 0) =>
        Field(name, list => list.EnumerateArray().Select(NumberOf).ToArray()) is var numbers && numbers.Length >= fewest ? numbers : throw Damaged(name);

    public int Whole(string name, int least = 0, int most = int.MaxValue) =>
        Field(name, value => value.GetInt32()) is var whole && whole >= least && whole <= most ? whole : throw Damaged(name);

    public int Length(string name) => Field(name, list => list.GetArrayLength());

    public DatasetException Damaged(string name) => new(Path, $"the record is damaged: its field '{name}' is missing or has an impossible value");

    private static string TextOf(JsonElement value) => value.GetString() ?? throw new FormatException();

    private static double NumberOf(JsonElement value) => value.GetDouble() is var number && double.IsFinite(number) ? number : throw new FormatException();

    private T Field<T>(string name, Func<JsonElement, T> read)
    {
        try
        {
            return read(Json.GetProperty(name));
        }
        catch (Exception error) when (error is KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw Damaged(name);
        }
    }
}
