using System.Globalization;
using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>A run of over 256 MiB stays on disk. Here it is the phantom in a corner of a large grid.</summary>
public sealed class LargeRunTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const int Side = 80;

    [Fact]
    public void It_needs_less_memory_than_its_size_and_gives_the_bits_of_a_run_in_memory()
    {
        var space = LagStudy.Space with { Nx = Side, Ny = Side, Nz = Side };
        var positions = Enumerable.Range(0, LagStudy.Grid.Count).Select(LagStudy.Grid.Position);
        int[] places = [.. positions.Select(at => at.X + (Side * (at.Y + (Side * at.Z))))];
        float[] Placed(float[] values, float far)
        {
            var frame = new float[space.Count];
            places.Zip(values).ToList().ForEach(voxel => frame[voxel.First] = voxel.Second);
            frame[^1] = far;
            return frame;
        }

        study.Save("wide.nii.gz", [.. study.Phantom.Frames().Select((frame, t) => Placed(frame, t))], space);
        study.Save("wide_mask.nii", [Placed([.. places.Select(_ => 1f)], 0)], space);
        string Lag(string input, string folder, long heap, params string[] wrapper)
        {
            Directory.CreateDirectory(study[folder]);
            string[] words = ["lag", input, $"{folder}/x", .. "--brainmask wide_mask.nii --numnull 0 --timerange 3 138 -jobs 2".Split(' ')];
            var start = wrapper.Length == 0
                ? PfmProcess.StartInfo(study[""], words)
                : Shell.StartInfo(study[""], wrapper[0], [.. wrapper[1..], PfmProcess.Executable, .. words]);
            start.Environment["DOTNET_GCHeapHardLimit"] = heap.ToString("X", CultureInfo.InvariantCulture);
            start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
            PfmProcess.Run(start).Succeeds();
            Assert.Empty(Directory.GetFiles(study[folder], ".*"));
            return study[$"{folder}/x_desc-"];
        }

        // A range of values, however wide, has the run loaded as a whole.
        var inMemory = Lag("wide.nii.gz<-1e30..1e30>", "held", 2_000_000_000);
        var onDisk = Lag("wide.nii.gz", "disk", 200_000_000);
        var withoutRoom = OperatingSystem.IsLinux()
            ? Lag("wide.nii.gz", "full", 2_000_000_000, "bash", "-c", "ulimit -f 50000; exec \"$@\"", "-")
            : onDisk;

        foreach (var name in (string[])["maxtimerefined_map", "mean_map", "unfiltmean_map", "lfofilterCleaned_bold"])
        {
            var expected = Volumes.Read($"{inMemory}{name}.nii.gz");
            Assert.Contains(expected[^1], value => value != 0);
            Assert.All([onDisk, withoutRoom], root =>
                Assert.All(expected.Zip(Volumes.Read($"{root}{name}.nii.gz")), pair => Assert.True(pair.First.SequenceEqual(pair.Second))));
        }
    }
}
