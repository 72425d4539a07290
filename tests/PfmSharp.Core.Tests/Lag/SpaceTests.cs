using PfmSharp.Core.Space;
using static PfmSharp.Core.Tests.Lag.Textbook;

namespace PfmSharp.Core.Tests.Lag;

public sealed class SpaceTests
{
    [Theory]
    [InlineData(9, 7, 5, 2)]
    [InlineData(3, 2, 1, 6)]
    public void The_blur_keeps_the_sum_even_where_it_is_wider_than_the_volume(int nx, int ny, int nz, double sigma)
    {
        double[] volume = Noise(nx * ny * nz, 1), blurred = [.. volume];
        new GaussianBlur(new VoxelGrid(nx, ny, nz, 2, 3, 4), sigma).Apply(blurred);
        Assert.Equal(volume.Sum(), blurred.Sum(), 1e-10);
        Assert.InRange(blurred.Max(), volume.Average(), 0.8 * volume.Max());
    }

    [Fact]
    public void A_point_spreads_by_sigma_millimetres_along_each_axis()
    {
        var grid = new VoxelGrid(31, 21, 17, 1, 2, 2.5);
        var volume = new double[grid.Count];
        volume[grid.Index(15, 10, 8)] = 1;
        new GaussianBlur(grid, 3).Apply(volume);
        double Spread(Func<(int X, int Y, int Z), double> mm) =>
            Math.Sqrt(volume.Select((value, voxel) => value * Math.Pow(mm(grid.Position(voxel)), 2)).Sum());
        AssertClose([3, 3, 3], [Spread(at => at.X - 15), Spread(at => 2 * (at.Y - 10)), Spread(at => 2.5 * (at.Z - 8))], 0.01);
    }

    [Fact]
    public void The_head_mask_fills_a_hole_and_drops_an_island()
    {
        var grid = new VoxelGrid(30, 20, 20, 3, 3, 3);
        double[] image = [.. Enumerable.Range(0, grid.Count).Select(voxel => grid.Position(voxel) switch
        {
            (10, 10, 10) => 0.0,
            (>= 3 and <= 17, >= 3 and <= 17, >= 3 and <= 17) or (>= 22 and <= 27, >= 7 and <= 12, >= 7 and <= 12) => 1000,
            _ => 0,
        })];
        bool[] mask = HeadMask.Find(image, grid);
        Assert.Equal((true, true, false, false),
            (mask[grid.Index(10, 10, 10)], mask[grid.Index(3, 10, 10)], mask[grid.Index(2, 10, 10)], mask[grid.Index(24, 9, 9)]));
    }
}
