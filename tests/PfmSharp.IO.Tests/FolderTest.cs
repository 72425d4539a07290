using PfmSharp.Fuzz;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Tests;

/// <summary>A test with a folder of its own.</summary>
public abstract class FolderTest : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static Dataset Open(string name) => Dataset.Open(name, TestContext.Current.CancellationToken);

    private protected static float[][] Load(string name, int[] voxels = null) => Open(name).Load(voxels, new Workers(3));

    /// <summary>Asserts that reading is refused with these words, and without much memory.</summary>
    private protected static void Refused(string name, string words)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(words, Assert.Throws<DatasetException>(() => Open(name).Load(null, Workers.Single)).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 250_000_000);
    }

    private protected static float[][] Noise(Random random, int frames, int count) =>
        [.. Enumerable.Range(0, frames).Select(_ => Enumerable.Range(0, count).Select(_ => random.Next(3) == 0 ? 0 : (random.NextSingle() - 0.5f) * 1e3f).ToArray())];

    private protected string Put(string name, string text) => Put(name, System.Text.Encoding.UTF8.GetBytes(text));

    private protected string Put(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name]));
        File.WriteAllBytes(Folder[name], bytes);
        return Folder[name];
    }

    private protected string Write(string prefix, Space space, float[][] frames, int[] voxels = null, double tr = 2) =>
        Seeds.Write(Folder[prefix], new OutputTemplate(space, voxels, tr), isTimeSeries: true, OutputContent.Frames(frames));
}
