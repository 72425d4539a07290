using System.Collections;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace PfmSharp.IO.Json;

/// <summary>The one style of our JSON.</summary>
internal static class JsonText
{
    /// <summary>Indented and with a final line end. Quotes, plus signs and accents stay readable, so the text is for files, not for use inside HTML.</summary>
    public static string Format(Action<Utf8JsonWriter> write)
    {
        var bytes = new MemoryStream();
        var style = new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(bytes, style))
        {
            write(json);
        }

        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length) + "\n";
    }

    /// <param name="fields">The object.</param>
    /// <param name="path">Of the file that will hold it, from where its <see cref="FileReference"/>s are seen.</param>
    public static string Format(Fields fields, string path) => Format(json => WriteValue(json, fields, path));

    /// <summary>How a record spells a member of an enum: <c>mad_update</c> for <c>MadUpdate</c>.</summary>
    public static string Word(Enum choice)
    {
        var word = new StringBuilder();
        foreach (char letter in choice.ToString())
        {
            word.Append(word.Length > 0 && char.IsUpper(letter) ? "_" : "").Append(char.ToLowerInvariant(letter));
        }

        return word.ToString();
    }

    /// <summary>Null where there is no finite number, which JSON cannot hold.</summary>
    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (string value in values)
        {
            json.WriteStringValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double>? values)
    {
        if (values is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteNumberValue(value + 0.0);
        }

        json.WriteEndArray();
    }

    private static void WriteValue(Utf8JsonWriter json, object? value, string path)
    {
        switch (value)
        {
            case bool truth:
                json.WriteBooleanValue(truth);
                break;
            case int or long:
                json.WriteNumberValue(Convert.ToInt64(value, null));
                break;
            case double number when double.IsFinite(number):
                json.WriteNumberValue(number + 0.0);
                break;
            case float number when float.IsFinite(number):
                json.WriteNumberValue(number + 0f);
                break;
            case null or double or float:
                json.WriteNullValue();
                break;
            case string text:
                json.WriteStringValue(text);
                break;
            case Enum choice:
                json.WriteStringValue(Word(choice));
                break;
            case FileReference file:
                json.WriteStringValue(file.SeenFrom(path));
                break;
            case JsonRecord read:
                read.Json.WriteTo(json);
                break;
            case Fields fields:
                WriteObject(json, fields, path);
                break;
            default:
                WriteArray(json, (IEnumerable)value, path);
                break;
        }
    }

    private static void WriteObject(Utf8JsonWriter json, Fields fields, string path)
    {
        json.WriteStartObject();
        foreach (Field field in fields)
        {
            json.WritePropertyName(field.Key);
            WriteValue(json, field.Value, path);
        }

        json.WriteEndObject();
    }

    private static void WriteArray(Utf8JsonWriter json, IEnumerable items, string path)
    {
        json.WriteStartArray();
        foreach (object? item in items)
        {
            WriteValue(json, item, path);
        }

        json.WriteEndArray();
    }
}
