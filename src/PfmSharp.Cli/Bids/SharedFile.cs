using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>A small file that the tasks of a job array may read and write at once: it is always whole, and the last writer wins.</summary>
internal static class SharedFile
{
    public static void Write(string path, string text)
    {
        var file = new PlannedFile(path, CancellationToken.None);
        FileErrors.WhileWriting(path, () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            try
            {
                file.WriteText(text);
                File.Move(file.TemporaryPath!, path, overwrite: true);
            }
            finally
            {
                if (File.Exists(file.TemporaryPath))
                {
                    File.Delete(file.TemporaryPath);
                }
            }
        });
    }
}
