using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>A small file that the tasks of a job array may read and write at once: it is always whole, and the last writer wins.</summary>
internal static class SharedFile
{
    public static void Write(string path, string text) => FileErrors.WhileWriting(path, () =>
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var temporaries = new TemporaryFiles();
        var file = new PlannedFile(path, temporaries, CancellationToken.None);
        file.WriteText(text);
        TemporaryFiles.Undisturbed(() => File.Move(file.TemporaryPath!, path, overwrite: true));
    });
}
