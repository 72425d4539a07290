using System.Formats.Tar;
using System.IO.Compression;

namespace PfmSharp.Cli.Tests.Stored;

internal static class StoredResults
{
    /// <summary>A new folder with what that version wrote.</summary>
    public static TempFolder Of(string version)
    {
        var folder = new TempFolder();
        using var archive = new GZipStream(File.OpenRead(Repository.Data($"results-{version}.tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, folder.Path, overwriteFiles: false);
        return folder;
    }
}
