using System.Numerics;
using PfmSharp.Fuzz;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Nifti;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Tests;

public class RoundTripTests : FolderTest
{
    private static readonly CiftiSpace Dense = new(5, false, Seeds.DenseMap, "");

    public static TheoryData<string> VolumePrefixes => ["a.nii", "a.nii.gz", "a.hdr", "a.img.gz", "a", "a.1D", "a.1D.dset"];

    [Theory]
    [MemberData(nameof(VolumePrefixes))]
    public void Values_grid_and_TR_survive_in_all_48_orientations_and_a_second_format(string prefix)
    {
        var random = new Random(1);
        foreach (var affine in Orientations(random))
        {
            var grid = new VolumeSpace(random.Next(2, 5), random.Next(2, 5), random.Next(1, 4), affine).InTemplate(random.Next(2) == 0 ? "ORIG" : "MNI");
            int[] voxels = [.. Enumerable.Range(0, grid.Count).Where(voxel => voxel == 1 || random.Next(3) > 0)];
            float[][] frames = Noise(random, random.Next(2, 6), voxels.Length);
            double tr = random.Next(300, 4000) / 1000.0;

            var first = Open(Write(prefix, grid, frames, voxels, tr));
            var second = Open(Write(random.GetItems(["b.nii", "b", "b.1D"], 1)[0], first.Space, first.Load(null, Workers.Single), tr: first.Header.Tr.Value));

            var read = (VolumeSpace)second.Space;
            Assert.Equal((grid.Nx, grid.Ny, grid.Nz, grid.View, grid.Template, tr), (read.Nx, read.Ny, read.Nz, read.View, read.Template, second.Header.Tr));
            Assert.Equal(affine.Values, read.Affine.Values, (a, b) => Math.Abs(a - b) < 1e-4);
            Assert.Equal(frames, second.Load(voxels, Workers.Single));
            Assert.All(second.Load([.. Enumerable.Range(0, grid.Count).Except(voxels)], Workers.Single), frame => Assert.All(frame, value => Assert.Equal(0, value)));
            Assert.Empty(second.Header.Warnings);
        }
    }

    [Fact]
    public void The_qform_that_we_write_is_the_affine()
    {
        foreach (var affine in Orientations(new Random(2)))
        {
            Assert.Equal(affine.Values, NiftiGeometry.For(new VolumeSpace(2, 2, 2, affine)).Qform().Values, (a, b) => Math.Abs(a - b) < 2e-3);
        }
    }

    [Fact]
    public void A_grid_in_any_axis_order_maps_each_voxel_to_the_same_place()
    {
        var grid = new VolumeSpace(3, 4, 5, Seeds.Grid.Affine);
        int[] size = [3, 4, 5];
        foreach (var (axes, flips) in from axes in Affine.AxisOrders() from flips in Enumerable.Range(0, 8) select (axes, flips))
        {
            int Last(int axis) => ((flips >> axis) & 1) * (size[axis] - 1);
            var (x, y, z) = grid.Affine.Apply(Last(0), Last(1), Last(2));
            double[] origin = [x, y, z];
            var affine = new Affine([.. Enumerable.Range(0, 12).Select(n => n % 4 == 3 ? origin[n / 4] : grid.Affine[n / 4, axes[n % 4]] * (Last(axes[n % 4]) > 0 ? -1 : 1))]);
            var other = new VolumeSpace(size[axes[0]], size[axes[1]], size[axes[2]], affine);
            float[] tags = [.. Enumerable.Range(0, 60).Select(voxel => Tag(other.Position(voxel)))];

            Assert.True(grid.Matches(other, out var map));
            float[] read = Load(Write("tags.nii", other, [tags]), [.. Enumerable.Range(0, 60).Select(voxel => map?.Invoke(voxel) ?? voxel)])[0];
            Assert.Equal(Enumerable.Range(0, 60).Select(voxel => Tag(grid.Position(voxel))), read, (a, b) => Math.Abs(a - b) < 0.01);
        }

        static float Tag((double X, double Y, double Z) at) => (float)(at.X + (17 * at.Y) + (311 * at.Z));
    }

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a.nii.gz")]
    [InlineData("a")]
    [InlineData("a.gii")]
    [InlineData("a.dtseries.nii")]
    public void Large_sparse_outputs_have_the_same_bytes_for_any_threads_and_read_back(string prefix)
    {
        const int Count = 150_000;
        var random = new Random(3);
        Space space = prefix.Contains("dtseries") ? new CiftiSpace(Count, false, Seeds.DenseMap.Replace("IndexCount=\"3\"", $"IndexCount=\"{Count - 2}\""), "")
            : new VolumeSpace(100, 50, 30, Seeds.Grid.Affine);
        int[] voxels = [.. Enumerable.Range(0, Count).Where(voxel => voxel is < 70_000 or > 120_000 && (voxel < 66_000 || random.Next(4) == 0))];
        float[][] frames = [.. Noise(random, 3, voxels.Length), new float[voxels.Length], .. Noise(random, 2, voxels.Length), new float[voxels.Length]];

        byte[] Bytes(int jobs, out string path)
        {
            using var outputs = new OutputSet(true, new Provenance("1", "pfm"), CancellationToken.None);
            var planned = outputs.PlanDataset(Folder[prefix], new OutputTemplate(space, voxels, 2), isTimeSeries: true);
            planned.Write(OutputContent.Frames(frames), new Workers(jobs));
            path = planned.Path;
            return [.. outputs.Commit().SelectMany(File.ReadAllBytes)];
        }

        Assert.True(Bytes(1, out _).AsSpan().SequenceEqual(Bytes(4, out string name)));
        Assert.All(Load(name, voxels).Zip(frames), pair => Assert.True(pair.First.AsSpan().SequenceEqual(pair.Second)));
        Assert.Equal(frames[5].Sum(value => (double)value), Load(name + "[5]")[0].Sum(value => (double)value));
    }

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a")]
    public void Labels_statistics_and_history_survive_as_text(string prefix)
    {
        const string Command = "pfm -x '</AFNI_atr> \"é\" & \\n name = \ntype'";
        using var outputs = new OutputSet(false, new Provenance("9.9", Command), CancellationToken.None);
        var planned = outputs.PlanDataset(Folder[prefix], new OutputTemplate(Seeds.Grid, null, 2) { History = "one\ntwo" }, isTimeSeries: false);
        Statistic[] statistics = [Statistic.T(57), null, Statistic.F(3, 56), Statistic.Z];
        planned.Write(new OutputContent(4, (_, _) => { }) { Labels = ["<t>", "a~b", "F \"x\"", "zé"], Statistics = statistics }, Workers.Single);
        outputs.Commit();

        var header = Open(planned.Path).Header;
        Assert.Equal(["<t>", "a*b", "F \"x\"", "zé"], header.Labels);
        Assert.Equal(statistics, header.Statistics);
        Assert.Equal("one\ntwo\n[PfmSharp 9.9] " + Command.Replace("\n", "\\u000a"), header.History);
        Assert.Null(header.Tr);
    }

    [Fact]
    public void Surfaces_keep_their_structure_nodes_and_brain_models()
    {
        float[][] frames = Noise(new Random(4), 40, 5);
        var gifti = Open(Write("s", new SurfaceSpace(5, "CortexRight", [1, 3, 5, 7, 9]), frames, tr: 0.72));
        var cifti = Open(Write("c", Dense, frames, tr: 0.72));
        var again = Open(Write("d", cifti.Space, frames, tr: 0.72));

        Assert.Equal([1, 3, 5, 7, 9], ((SurfaceSpace)gifti.Space).NodeIndices);
        Assert.False(gifti.Space.Matches(new SurfaceSpace(5, "CortexLeft", [1, 3, 5, 7, 9]), out _));
        Assert.False(gifti.Space.Matches(new SurfaceSpace(5, "CortexRight"), out _));
        Assert.True(cifti.Space.Matches(again.Space, out _));
        Assert.False(cifti.Space.Matches(Open(Write("e", Dense with { MapXml = Seeds.DenseMap.Replace("0 2 4", "0 2 5") }, frames)).Space, out _));
        Assert.All([gifti, cifti, again], dataset => Assert.Equal(0.72, dataset.Header.Tr));
        Assert.All([gifti, cifti, again], dataset => Assert.Equal(frames, dataset.Load(null, Workers.Single)));
    }

    [Theory]
    [InlineData("t.csv")]
    [InlineData("t.tsv")]
    [InlineData("t.tsv.gz")]
    [InlineData("t.1D")]
    public void Tables_keep_their_values_and_names_which_stay_text(string prefix)
    {
        float[][] frames = Noise(new Random(5), 9, 4);
        var table = Open(Write(prefix, new TableSpace(4, false, ".1D") { Names = ["=1+1", "a, \"b\"", "é #1", "x;y"] }, frames));

        Assert.Equal(frames, table.Load(null, Workers.Single));
        Assert.Equal([prefix.EndsWith('D') ? "=1+1" : "'=1+1", "a, \"b\"", "é #1", "x;y"], table.Space.Names);
    }

    [Fact]
    public void A_table_with_series_in_rows_is_written_so()
    {
        var input = Open(Put("rows.1D", "1 2 3\n4 5 6\n") + "'");
        string path = Write("out", input.Space, input.Load(null, Workers.Single));
        Assert.Equal(["1 2 3", "4 5 6"], File.ReadAllLines(path).Where(line => line[0] != '#'));
    }

    [Theory]
    [InlineData("a.nii.gz", 2)]
    [InlineData("a.nii", 8)]
    [InlineData("a", 4)]
    public void Whole_number_types_round(string prefix, int type)
    {
        var content = OutputContent.Map("mask", [0, 1, 1.9f, 255]) with { Type = (SampleType)type };
        var dataset = Open(Seeds.Write(Folder[prefix], new OutputTemplate(new VolumeSpace(4, 1, 1, Seeds.Grid.Affine), null, 2), false, content));
        Assert.Equal([0, 1, 2, 255], dataset.Load(null, Workers.Single)[0]);
        Assert.Contains("int", dataset.Header.Storage);
    }

    [Fact]
    public void No_output_holds_NaN_or_infinity() => Assert.Equal(
        [0, float.MaxValue, float.MinValue, 1],
        Load(Write("a.nii", new VolumeSpace(4, 1, 1, Seeds.Grid.Affine), [[float.NaN, float.PositiveInfinity, float.NegativeInfinity, 1]]))[0]);

    [Fact]
    public void A_long_axis_is_written_as_NIfTI_2() =>
        Assert.Equal("NIfTI-2", Open(Write("a.nii", new SurfaceSpace(40_000), [new float[40_000]])).Header.Format);

    /// <summary>Every order and direction of the axes; half of them tilted.</summary>
    private static IEnumerable<Affine> Orientations(Random random)
    {
        foreach (var (axes, flips) in from axes in Affine.AxisOrders() from flips in Enumerable.Range(0, 8) select (axes, flips))
        {
            var tilt = random.Next(2) == 0 ? Matrix4x4.Identity : Matrix4x4.CreateFromYawPitchRoll(random.NextSingle(), random.NextSingle() / 2, -random.NextSingle() / 2);
            double Entry(int row, int axis) => tilt[row, axes[axis]] * (((flips >> axis) & 1) == 0 ? 1 : -1) * (1.5 + axis);
            yield return new Affine([.. Enumerable.Range(0, 12).Select(n => n % 4 == 3 ? random.Next(-900, 900) / 10.0 : Entry(n / 4, n % 4))]);
        }
    }
}
