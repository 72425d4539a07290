using System.Globalization;

namespace PfmSharp.Analyses.Inputs;

/// <summary>rapidtide's way to name a part of a file: FILE:PART, where the part lists columns or labels.</summary>
internal sealed record NamedPart(string File, string? Part)
{
    /// <summary>There is no part where the whole names a file, or where the colon belongs to a path or to inline text.</summary>
    public static NamedPart Parse(string text)
    {
        int colon = text.LastIndexOf(':');
        bool whole = colon <= 0 || System.IO.File.Exists(text) || text.AsSpan(colon).ContainsAny("/\\]") || text[..colon] == "1D";
        return whole ? new NamedPart(text, null) : new NamedPart(text[..colon], text[(colon + 1)..]);
    }

    /// <summary>Reads "7" or "7-9"; null for anything else.</summary>
    public static (int Low, int High)? ParseRange(string item)
    {
        static int? End(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;
        string[] ends = item.Split('-');
        return ends.Length <= 2 && End(ends[0]) is { } low && End(ends[^1]) is { } high && low <= high ? (low, high) : null;
    }
}
