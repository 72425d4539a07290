using System.IO.Compression;
using System.Text;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.IO.Writing;

/// <summary>One file of an <see cref="OutputSet"/>. It is written once, under a temporary name; a name that ends in .gz is compressed.</summary>
internal sealed class PlannedFile(string path, TemporaryFiles temporaries, CancellationToken cancellation)
{
    /// <summary>The final name, as the user gave it.</summary>
    public string Path => path;

    public bool IsGzip => Extensions.Has(path, ".gz");

    /// <summary>Where the content is until the set is committed. Null before it is written.</summary>
    public string? TemporaryPath { get; private set; }

    /// <summary>Whether all of the content is there.</summary>
    public bool IsComplete { get; private set; }

    public void Write(Action<Stream> write) => WriteRaw(file =>
    {
        using Stream? compressed = IsGzip ? Compress(file) : null;
        write(compressed ?? file);
    });

    /// <summary>UTF-8, with LF line ends.</summary>
    public void WriteText(Action<TextWriter> write) => Write(stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 14, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    public void WriteText(string text) => WriteText(writer => writer.Write(text));

    /// <summary>Separated as the extension says.</summary>
    public void WriteTable(Action<TableWriter> write) => WriteText(writer => write(new TableWriter(writer, TableWriter.SeparatorFor(path))));

    public void WriteJson(Fields fields) => WriteText(JsonText.Format(fields, path));

    /// <summary>For writers that compress by themselves.</summary>
    public void WriteRaw(Action<FileStream> write) => FileErrors.WhileWriting(path, () =>
    {
        cancellation.ThrowIfCancellationRequested();
        if (TemporaryPath is not null)
        {
            throw new InvalidOperationException($"{path} is written twice.");
        }

        using (FileStream file = temporaries.CreateBeside(path))
        {
            TemporaryPath = file.Name;
            write(file);

            // A network file system may report a full disk only when its cache is flushed, and .NET ignores errors on closing.
            file.Flush(flushToDisk: IsOnNetwork(file.Name));
        }

        IsComplete = true;
    });

    private static GZipStream Compress(Stream file) => new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true);

    private static bool IsOnNetwork(string file) =>
        !OperatingSystem.IsWindows() && new DriveInfo(System.IO.Path.GetDirectoryName(file)!).DriveType == DriveType.Network;
}
