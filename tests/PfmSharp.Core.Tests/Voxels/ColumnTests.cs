using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Voxels;

public sealed class ColumnTests
{
    [Fact]
    public void Series_are_copied_whole_in_runs_and_in_any_order_and_no_other_is_touched()
    {
        const int scans = 5, voxels = 101;
        float[][] source = [.. Enumerable.Range(0, scans).Select(t => Enumerable.Range(1, voxels).Select(v => (1000f * t) + v).ToArray())];
        int[] order = [.. Enumerable.Range(0, 40), 77, 3, .. Enumerable.Range(80, 21), 50, 51, 53];
        var target = Rows.Frames(scans, voxels);
        var (reader, writer, series) = (new ColumnReader(source), new ColumnWriter(target), new double[scans]);

        foreach (var voxel in order)
        {
            reader.Read(voxel, series);
            writer.Write(voxel, series);
        }

        writer.Flush();
        Assert.Equal(source.Select(frame => frame.Select((value, voxel) => order.Contains(voxel) ? value : 0).ToArray()), target);
    }
}
