using System.Text.Json;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Json;

/// <summary>
/// The one reader of JSON: sidecars, manifests and a study's records. It forgives what editors leave (a byte order mark, UTF-16, comments,
/// trailing commas), and its errors name the file and the field.
/// </summary>
internal sealed record JsonRecord
{
    // Boxed, so that a run which reads no JSON does not load its library.
    private readonly object json;

    private JsonRecord(string path, JsonElement json) => (Path, this.json) = (path, json);

    /// <summary>For messages, and for the files that it names.</summary>
    public string Path { get; init; }

    /// <summary>The whole object, or a value in it.</summary>
    public JsonElement Json
    {
        get => (JsonElement)json;
        init => json = value;
    }

    public JsonRecord this[string name] => this with { Json = Read(name, value => value) };

    /// <summary>The names of an object's fields.</summary>
    public IEnumerable<string> Keys => Json.ValueKind == JsonValueKind.Object ? Json.EnumerateObject().Select(member => member.Name) : [];

    public static JsonRecord Read(string path)
    {
        byte[] bytes = FileErrors.WhileReading(path, () => InputFile.Inspect(path).ReadHeaderFile());
        using var text = new StreamReader(new MemoryStream(bytes));
        return Parse(text.ReadToEnd(), path);
    }

    /// <summary>As it will read when it has been written to <paramref name="path"/>.</summary>
    public static JsonRecord Of(Fields fields, string path) => Parse(JsonText.Format(fields, path), path);

    public static JsonRecord Parse(string text, string path)
    {
        JsonElement root;
        try
        {
            root = JsonElement.Parse(text, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        }
        catch (JsonException error)
        {
            throw new DatasetException(path, $"is not valid JSON{(error.LineNumber is { } line ? $" (line {line + 1})" : "")}", error);
        }

        if (root.ValueKind != JsonValueKind.Object)
        {
            throw new DatasetException(path, "is not a valid JSON object");
        }

        return new JsonRecord(path, root);
    }

    /// <summary>Whether the field is there, and is not null.</summary>
    public bool Has(string name) =>
        Json.ValueKind == JsonValueKind.Object && Json.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null;

    public string Text(string name) => Read(name, TextOf);

    public string? OptionalText(string name) => Has(name) ? Text(name) : null;

    public string[] Texts(string name) => Read(name, list => list.EnumerateArray().Select(TextOf).ToArray());

    /// <summary>The name by which to open the file of a field that was written as a <see cref="FileReference"/>.</summary>
    public string File(string name) => FileReference.Resolve(Path, Text(name));

    /// <inheritdoc cref="File"/>
    public string? OptionalFile(string name) => Has(name) ? File(name) : null;

    /// <inheritdoc cref="File"/>
    public string[] Files(string name) => Array.ConvertAll(Texts(name), file => FileReference.Resolve(Path, file));

    public JsonRecord[] Items(string name) => Read(name, list => list.EnumerateArray().Select(item => this with { Json = item }).ToArray());

    public bool Is(string name) => Read(name, value => value.GetBoolean());

    public double Number(string name) => Read(name, NumberOf);

    public double? OptionalNumber(string name) => Has(name) ? Number(name) : null;

    public double Positive(string name) => Checked(name, Number(name), value => value > 0);

    public double[] Numbers(string name, int fewest = 0) =>
        Checked(name, Read(name, list => list.EnumerateArray().Select(NumberOf).ToArray()), numbers => numbers.Length >= fewest);

    public int Whole(string name, int least = 0, int most = int.MaxValue) =>
        Checked(name, Read(name, value => value.GetInt32()), whole => whole >= least && whole <= most);

    public long LargeWhole(string name) => Read(name, value => value.GetInt64());

    public int Length(string name) => Read(name, list => list.GetArrayLength());

    public DatasetException Damaged(string name) => new(Path, $"is damaged: its field '{name}' is missing or has an impossible value");

    private static string TextOf(JsonElement value) => value.GetString() ?? throw new FormatException();

    private static double NumberOf(JsonElement value)
    {
        double number = value.GetDouble();
        return double.IsFinite(number) ? number : throw new FormatException();
    }

    private T Checked<T>(string name, T value, Predicate<T> isPossible) => isPossible(value) ? value : throw Damaged(name);

    private T Read<T>(string name, Func<JsonElement, T> read)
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
