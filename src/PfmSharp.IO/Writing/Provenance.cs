using System.Text.Json;

namespace PfmSharp.IO.Writing;

/// <summary>What made an output. It has no date, user or host, so that the same command gives the same bytes.</summary>
internal sealed record Provenance(string Version, string CommandLine)
{
    public string Software => $"PfmSharp {Version}";

    /// <summary>One line for a history.</summary>
    public string Line => InertText.OneLine($"[{Software}] {CommandLine}");

    /// <summary>Adds its properties to the open object.</summary>
    public void WriteTo(Utf8JsonWriter json)
    {
        json.WriteString("SoftwareName", "PfmSharp");
        json.WriteString("SoftwareVersion", Version);
        json.WriteString(nameof(CommandLine), CommandLine);
    }
}
