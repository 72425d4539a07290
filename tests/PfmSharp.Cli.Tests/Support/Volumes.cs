using PfmSharp.IO;

namespace PfmSharp.Testing;

internal static class Volumes
{
    /// <summary>All of a dataset, as <c>frames[t][voxel]</c>.</summary>
    public static float[][] Read(string path) => Dataset.Open(path, default).Load(null, new Workers(1, default));

    public static float[] SeriesOf(this float[][] frames, int voxel) => [.. frames.Select(frame => frame[voxel])];
}
