using System.Runtime.InteropServices;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.IO;

namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>A folder with a synthetic run of 48 voxels and 120 scans (sim.nii.gz), its mask and three motion regressors.</summary>
public abstract class SmallRun : IDisposable
{
    private static readonly string Inputs = Repository.Data("3dpfm/inputs");

    protected SmallRun()
    {
        foreach (var file in (string[])["sim.nii.gz", "sim_mask.nii.gz", "sim_motion.1D"])
        {
            File.Copy(Path.Join(Inputs, file), Folder[file]);
        }
    }

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected Outcome Pfm(string line) => PfmProcess.Run(Folder.Path, line.Split(' '));

    /// <summary>Quicker, for lines whose file names all have an extension.</summary>
    private protected Outcome PfmInProcess(string line) =>
        InProcess.Pfm([.. line.Split(' ').Select(word => word.Contains(".nii") || word.Contains(".1D") ? Folder[word] : word)]);

    protected float[][] Read(string name) => Volumes.Read(Folder[name]);

    /// <summary>Writes a .nii file on the grid of another dataset of the folder.</summary>
    protected void Write(string name, float[][] frames, string like = "sim.nii.gz")
    {
        Volumes.Write(Folder[name], frames, Dataset.Open(Folder[like]).Header.Space, tr: 2);

        // The writer lets no NaN through, so the values go in once more as they are.
        var values = MemoryMarshal.AsBytes(frames.SelectMany(frame => frame).ToArray().AsSpan());
        File.WriteAllBytes(Folder[name], [.. File.ReadAllBytes(Folder[name]).AsSpan(..^values.Length), .. values]);
    }

    /// <summary>The outputs of <c>-outALL suffix</c>, by name.</summary>
    protected Dictionary<string, float[][]> ReadAll(string suffix) =>
        Folder.Names().Where(name => name.Contains($"_{suffix}_")).ToDictionary(name => name[..name.IndexOf($"_{suffix}_", StringComparison.Ordinal)], Read);

    protected static void AssertSameBits(Dictionary<string, float[][]> expected, Dictionary<string, float[][]> actual, Func<int, bool> isCompared = null)
    {
        Assert.Equal(expected.Keys, actual.Keys);
        foreach (var (name, frames) in expected)
        {
            int[] Bits(float[][] values) => [.. values.SelectMany(frame => frame.Where((_, voxel) => isCompared?.Invoke(voxel) ?? true)).Select(BitConverter.SingleToInt32Bits)];
            Assert.True(Bits(frames).SequenceEqual(Bits(actual[name])), $"{name} differs.");
        }
    }
}
