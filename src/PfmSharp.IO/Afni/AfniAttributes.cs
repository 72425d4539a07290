using System.Text;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Afni;

/// <summary>One attribute: either text, with '~' between its strings, or numbers.</summary>
internal sealed record AfniAttribute(string Name, string? Text, double[] Values, bool IsInteger = false);

/// <summary>AFNI's named attributes, as a .HEAD file or a NIfTI extension holds them.</summary>
internal sealed class AfniAttributes
{
    public const string ManifestName = "PFMSHARP_MANIFEST";

    private readonly OrderedDictionary<string, AfniAttribute> byName = [];

    public IEnumerable<AfniAttribute> All => byName.Values;

    public string History => Unescape(Text("HISTORY_NOTE") ?? "");

    /// <summary>The labels, statistics, template, history and manifest of an output.</summary>
    public static AfniAttributes Describing(OutputData data, VolumeSpace grid)
    {
        var attributes = new AfniAttributes();
        var content = data.Content;
        if (content.Labels.Count > 0)
        {
            attributes.Add(new AfniAttribute("BRICK_LABS", string.Join('~', content.Labels.Select(OneString)), []));
        }

        var records = new List<double>();
        for (int frame = 0; frame < content.Statistics.Count; frame++)
        {
            if (content.Statistics[frame] is { } statistic)
            {
                records.AddRange([frame, (int)statistic.Kind, statistic.Parameters.Length, .. statistic.Parameters]);
            }
        }

        if (records.Count > 0)
        {
            attributes.AddFloats("BRICK_STATAUX", [.. records]);
        }

        attributes.AddText("TEMPLATE_SPACE", grid.Template);
        attributes.AddText("HISTORY_NOTE", data.History.Replace("\\", "\\\\").Replace("\n", "\\n").Replace("\t", "\\t").Replace("\"", "\\\""));
        if (data.Manifest is { } manifest)
        {
            attributes.AddText(ManifestName, manifest);
        }

        return attributes;
    }

    public void Add(AfniAttribute attribute) => byName[attribute.Name] = attribute;

    public void AddText(string name, string text) => Add(new AfniAttribute(name, OneString(text), []));

    public void AddFloats(string name, params double[] values) => Add(new AfniAttribute(name, null, values));

    public void AddIntegers(string name, params double[] values) => Add(new AfniAttribute(name, null, values, IsInteger: true));

    public string? Text(string name) => byName.GetValueOrDefault(name)?.Text?.TrimEnd('~');

    /// <summary>Empty where the attribute is absent.</summary>
    public double[] Numbers(string name) => byName.GetValueOrDefault(name)?.Values ?? [];

    /// <summary>One for each frame, or none.</summary>
    public string[] Labels(int frames)
    {
        string[] given = Text("BRICK_LABS")?.Split('~', frames + 1) ?? [];
        var labels = new string[given.Length == 0 ? 0 : frames];
        for (int frame = 0; frame < labels.Length; frame++)
        {
            labels[frame] = frame < given.Length ? given[frame] : $"#{frame}";
        }

        return labels;
    }

    /// <summary>One for each frame, or none. The records are: frame, code, n, and n parameters.</summary>
    public Statistic?[] Statistics(int frames)
    {
        ReadOnlySpan<double> records = Numbers("BRICK_STATAUX");
        var statistics = new Statistic?[records.IsEmpty ? 0 : frames];
        while (records is [var frame, var code, >= 0 and var count, .. var rest] && count <= rest.Length)
        {
            if (frame >= 0 && frame < frames)
            {
                statistics[(int)frame] = Statistic.FromCode(code, rest[..(int)count]);
            }

            records = rest[(int)count..];
        }

        return statistics;
    }

    // '~' ends a string, so AFNI writes '*' for a real one.
    private static string OneString(string text) => InertText.OneLine(text).Replace('~', '*');

    private static string Unescape(string text)
    {
        var plain = new StringBuilder(text.Length);
        for (int at = 0; at < text.Length; at++)
        {
            int escape = text[at] == '\\' && at + 1 < text.Length ? "nt\"\\".IndexOf(text[at + 1]) : -1;
            plain.Append(escape < 0 ? text[at] : "\n\t\"\\"[escape]);
            at += escape < 0 ? 0 : 1;
        }

        return plain.ToString();
    }
}
