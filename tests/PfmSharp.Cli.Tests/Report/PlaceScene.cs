using System.Buffers.Binary;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>Runs with known places: two cubes of 27 voxels of 4 mm in MNI space, and a patch of a bent sheet.</summary>
internal static class PlaceScene
{
    public const int Side = 16;

    private static readonly VolumeSpace Grid = new VolumeSpace(16, 10, 8, new Affine([-4, 0, 0, 30, 0, 4, 0, -20, 0, 0, 4, -12])).InTemplate("MNI");

    /// <summary>bold.nii, in which the left cube acts at 30, 90 and 150 s and the right one at 90 s; and a_dseg.nii, on a finer grid.</summary>
    public static void WriteVolume(Workspace work, string atlasSpace = "MNI")
    {
        static bool Near((double X, double Y, double Z) at, double x, double reach) => Math.Max(Math.Abs(at.X - x), Math.Max(Math.Abs(at.Y), Math.Abs(at.Z))) <= reach;
        Write(work["bold.nii"], Grid, voxel => Near(Grid.Position(voxel), -18, 4) ? [30, 90, 150] : Near(Grid.Position(voxel), 18, 4) ? [90] : []);
        VolumeSpace fine = new VolumeSpace(33, 21, 17, new Affine([2, 0, 0, -32, 0, 2, 0, -20, 0, 0, 2, -14])).InTemplate(atlasSpace);
        float[] labels = [.. Enumerable.Range(0, fine.Count).Select(fine.Position).Select(at => Near(at, -18, 8) ? 1f : Near(at, 18, 8) ? 2 : -1)];
        Volumes.Write(work["a_dseg.nii"], [labels], fine, 2);
        Volumes.Write(work["t1.nii"], [Array.ConvertAll(labels, label => label > 0 ? 100f : 20)], fine, 2);
        work.Write("a_dseg.tsv", ["index\tname", "1\tLeft insula", "2\tRight insula"]);
    }

    /// <summary>lh.func.gii, in which the 4 x 4 vertices at the front and top act at 30, 90 and 150 s; lh.white, with edges of 2 mm; and lh.a.annot.</summary>
    public static void WriteSurface(Workspace work)
    {
        static bool IsActive(int vertex) => vertex % Side is >= 10 and < 14 && vertex / Side is >= 10 and < 14;
        IEnumerable<int> vertices = Enumerable.Range(0, Side * Side);
        Write(work["lh.func.gii"], new SurfaceSpace(Side * Side), vertex => IsActive(vertex) ? [30, 90, 150] : []);
        int[] corners = [.. vertices.Where(v => v % Side < Side - 1 && v / Side < Side - 1).SelectMany(v => new[] { v, v + 1, v + Side, v + 1, v + Side + 1, v + Side })];
        IEnumerable<int> points = vertices.SelectMany(v => new float[] { -40, 2 * (v % Side), 2 * (v / Side) }).Select(BitConverter.SingleToInt32Bits);
        File.WriteAllBytes(work["lh.white"], [0xFF, 0xFF, 0xFE, .. "made\n\n"u8, .. BigEndian([Side * Side, corners.Length / 3, .. points, .. corners])]);
        File.WriteAllBytes(work["lh.a.annot"],
        [
            .. BigEndian([Side * Side, .. vertices.SelectMany(v => new[] { v, v % Side >= 8 ? 7 + (1 << 8) : 0 }), 1, -2, 2, 0, 1, 1, 7]),
            .. "cuneus\0"u8, .. BigEndian([7, 1, 0, 0]),
        ]);
    }

    private static IEnumerable<byte> BigEndian(int[] words) => words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)));

    private static void Write(string path, Space space, Func<int, int[]> onsets)
    {
        var random = new SeededRandom(1);
        float Value(int scan, int place) => (float)(1000 + (250 * onsets(place).Sum(onset => ResponseShape.Canonical.At((2 * scan) - onset))) + (4 * random.NextNormal()));
        Volumes.Write(path, [.. Enumerable.Range(0, 100).Select(scan => Enumerable.Range(0, space.Count).Select(place => Value(scan, place)).ToArray())], space, 2);
    }
}
