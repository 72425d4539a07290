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
}
