namespace PfmSharp.IO.Bids;

/// <summary>Knows the stand-ins that git-annex, and so DataLad, leaves for files whose content is elsewhere.</summary>
internal static class Annex
{
    private const int LongestPointer = 1024;

    private static ReadOnlySpan<byte> Pointer => "/annex/objects/"u8;

    /// <summary>Whether it is a link that leads nowhere, or the small text that stands for an unlocked file.</summary>
    public static bool IsUnfetched(string path)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            Span<byte> start = stackalloc byte[Pointer.Length];
            return file.CanSeek && file.Length <= LongestPointer && file.Read(start) == start.Length && start.SequenceEqual(Pointer);
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error))
        {
            return error is FileNotFoundException or DirectoryNotFoundException && new FileInfo(path).LinkTarget is not null;
        }
    }
}
