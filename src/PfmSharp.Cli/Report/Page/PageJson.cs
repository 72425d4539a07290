using System.Globalization;
using System.Text.Json;

namespace PfmSharp.Cli.Report.Page;

/// <summary>The forms that recur in a page's JSON.</summary>
internal static class PageJson
{
    public static long Written(this Utf8JsonWriter json) => json.BytesCommitted + json.BytesPending;

    /// <summary>An array with an object for each item. Gives their number.</summary>
    public static int WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields)
    {
        int count = 0;
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
            count++;
        }

        json.WriteEndArray();
        return count;
    }

    /// <summary>An array of numbers in five digits, with null for what is not finite. No values leave the field out.</summary>
    public static void WriteRounded(this Utf8JsonWriter json, string name, IEnumerable<double>? values)
    {
        if (values is not null)
        {
            IEnumerable<string> words = values.Select(value => double.IsFinite(value) ? value.ToString("G5", CultureInfo.InvariantCulture) : "null");
            json.WritePropertyName(name);
            json.WriteRawValue($"[{string.Join(',', words)}]");
        }
    }

    /// <summary>Leaves the field out unless the value is finite.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
    }
}
