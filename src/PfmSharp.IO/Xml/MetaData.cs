namespace PfmSharp.IO.Xml;

/// <summary>The list of names and values that GIFTI and CIFTI share.</summary>
internal static class MetaData
{
    /// <summary>Workbench's name for a file's history.</summary>
    public const string HistoryName = "Provenance";

    public const string ManifestName = "PfmSharpManifest";

    /// <summary>Leaves out the entries without a value. Line breaks in a value are kept.</summary>
    public static string Format(params (string Name, string? Value)[] entries) =>
        "<MetaData>"
        + string.Concat(
            from entry in entries
            where entry.Value is not null
            select $"<MD><Name>{entry.Name}</Name><Value>{string.Join('\n', entry.Value!.Split('\n').Select(InertText.Xml))}</Value></MD>")
        + "</MetaData>";

    /// <summary>Notes the current element if it is an entry of a label table. Old GIFTI files call its key Index.</summary>
    public static void ReadLabel(SafeXml xml, Dictionary<int, string> names)
    {
        if (xml.Reader is { Name: "Label", NodeType: System.Xml.XmlNodeType.Element } && Numbers.Integer(xml["Key"] ?? xml["Index"]) is { } key)
        {
            names.TryAdd((int)key, xml.Text());
        }
    }
}
