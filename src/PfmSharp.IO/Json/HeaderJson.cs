using System.Collections;
using System.Text;

namespace PfmSharp.IO.Json;

/// <summary>
/// JSON for an image's header: one line of ASCII, free of the characters that AFNI's attributes or XML would change. It does without the JSON
/// library, which would add a fifth to the start-up of a small run.
/// </summary>
internal static class HeaderJson
{
    private const string Reserved = "\"\\~<>&'";

    /// <inheritdoc cref="JsonText.Format(Fields, string)"/>
    public static string Format(Fields fields, string path)
    {
        var json = new StringBuilder();
        Append(json, fields, path);
        return json.ToString();
    }

    private static void Append(StringBuilder json, object? value, string path)
    {
        switch (value)
        {
            case bool truth:
                json.Append(truth ? "true" : "false");
                break;
            case int or long:
                json.Append(value);
                break;
            case double number when double.IsFinite(number):
                json.Append(Numbers.Exact(number));
                break;
            case null or double:
                json.Append("null");
                break;
            case string text:
                AppendText(json, text);
                break;
            case Enum choice:
                AppendText(json, JsonText.Word(choice));
                break;
            case FileReference file:
                AppendText(json, file.SeenFrom(path));
                break;
            case Field field:
                AppendText(json, field.Key);
                Append(json.Append(':'), field.Value, path);
                break;
            default:
                AppendItems(json, (IEnumerable)value, value is Fields ? "{}" : "[]", path);
                break;
        }
    }

    private static void AppendItems(StringBuilder json, IEnumerable items, string brackets, string path)
    {
        string separator = "";
        json.Append(brackets[0]);
        foreach (object? item in items)
        {
            Append(json.Append(separator), item, path);
            separator = ",";
        }

        json.Append(brackets[1]);
    }

    private static void AppendText(StringBuilder json, string text)
    {
        json.Append('"');
        foreach (char letter in text)
        {
            if (letter is >= ' ' and < '\u007f' && !Reserved.Contains(letter))
            {
                json.Append(letter);
            }
            else
            {
                json.Append("\\u").Append(((int)letter).ToString("x4", null));
            }
        }

        json.Append('"');
    }
}
