using PfmSharp.IO;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Testing;

internal static class Volumes
{
    /// <summary>All of a dataset, as <c>frames[t][voxel]</c>.</summary>
    public static float[][] Read(string path) => Dataset.Open(path, default).Load(null, new Workers(1, default));

    public static void Write(string path, float[][] frames, Space space, double tr)
    {
        using var outputs = new OutputSet(overwrite: true, new Provenance("test", Path.GetFileName(path)), default);
        outputs.PlanDataset(path, new OutputTemplate(space, null, tr), isTimeSeries: frames.Length > 1).Write(OutputContent.Frames(frames), Workers.Single);
        outputs.Commit();
    }

    public static float[] SeriesOf(this float[][] frames, int voxel) => [.. frames.Select(frame => frame[voxel])];
}
