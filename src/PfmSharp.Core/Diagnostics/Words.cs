namespace PfmSharp.Core.Diagnostics;

/// <summary>Phrases that many messages need.</summary>
internal static class Words
{
    /// <summary>A number with its noun: "1 voxel", "9,035 voxels".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 || noun == "series" ? "" : "s")}";
}
