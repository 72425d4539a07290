using System.IO.Hashing;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Bids;

/// <summary>Tells whether an input has changed. The hash lets a file be touched or copied; the time spares reading a whole study on each start.</summary>
/// <param name="Name">From the study's folder where it lies within, so that the study can move.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Modified">In UTC ticks.</param>
/// <param name="Hash">The XXH128 of its content.</param>
internal sealed record FileStamp(string Name, long Bytes, long Modified, string Hash)
{
    /// <summary>Up to this size a file is read whatever its time says: an edited sidecar may well keep its size and its second.</summary>
    private const int AlwaysHashed = 1 << 20;

    public static string NameOf(string path, string source) =>
        FileReference.Relative(source, path) is var relative && !relative.StartsWith("../", StringComparison.Ordinal) ? relative : Path.GetFullPath(path);

    public static FileStamp Of(string path, string source, CancellationToken cancellation) =>
        Read(path, file => new FileStamp(NameOf(path, source), file.Length, TimeOf(file), HashOf(file, cancellation)));

    public static FileStamp From(JsonRecord json) => new(json.Text("Name"), json.LargeWhole("Bytes"), json.LargeWhole("Modified"), json.Text("Hash"));

    public Fields ToFields() => new() { ["Name"] = Name, ["Bytes"] = Bytes, ["Modified"] = Modified, ["Hash"] = Hash };

    /// <summary>A file that DataLad has dropped since counts as unchanged.</summary>
    public bool IsCurrent(string source, CancellationToken cancellation) => Annex.IsUnfetched(Path.Combine(source, Name)) || Read(
        Path.Combine(source, Name), file => file.Length == Bytes && ((Bytes > AlwaysHashed && TimeOf(file) == Modified) || HashOf(file, cancellation) == Hash));

    // An open file gives the size and time of a link's target, as a DataLad study needs.
    private static T Read<T>(string path, Func<FileStream, T> read) => FileErrors.WhileReading(path, () =>
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        return read(file);
    });

    private static long TimeOf(FileStream file) => File.GetLastWriteTimeUtc(file.SafeFileHandle).Ticks;

    private static string HashOf(FileStream file, CancellationToken cancellation)
    {
        var hash = new XxHash128();
        byte[] buffer = new byte[1 << 16];
        for (int count = file.Read(buffer); count > 0; count = file.Read(buffer))
        {
            cancellation.ThrowIfCancellationRequested();
            hash.Append(buffer.AsSpan(0, count));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
