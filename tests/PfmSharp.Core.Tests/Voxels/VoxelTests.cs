using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Voxels;

public sealed class VoxelTests
{
    [Fact]
    public void A_table_of_frames_keeps_every_finite_value_that_is_not_zero()
    {
        const int Voxels = 700, Scans = 9;
        var random = new Random(1);
        float[][] frames = [.. Enumerable.Range(0, Scans).Select(_ => random.GetItems([0, 0, 0, 1.5f, -2, float.NaN], Voxels))];
        var expected =
            from scan in Enumerable.Range(0, Scans)
            from voxel in Enumerable.Range(0, Voxels)
            where frames[scan][voxel] is 1.5f or -2
            select (Scan: scan, Voxel: voxel, Value: frames[scan][voxel]);

        var table = EventTable.OfFrames(Voxels, Scans, (scan, frame) => frames[scan].CopyTo(frame, 0));

        var visited = new List<(int, int, float)>();
        table.ForEach(0, (scan, voxel, value) => visited.Add((scan, voxel, value)));
        Assert.Equal(expected, visited);
        Assert.Equal(expected.Where(one => one.Scan == 4).Select(one => one.Voxel), table.VoxelsIn(4));
    }

    [Fact]
    public void A_survey_leaves_out_censored_scans_and_series_that_do_not_vary()
    {
        float[][] frames = [[1e6f, 1e6f, 1e6f, 0, 0, float.NaN], [99, 197, -1, 0, 0, 1], [101, 203, 1, 0, 0, 2]];

        var survey = SeriesSurvey.Of(frames, VoxelLoop.Serial, kept: [false, true, true]);

        Assert.Equal([100, 200, 0, 0, 0, 1.5], survey.Mean);
        Assert.Equal([1, 3, 1, 0, 0, 0.5], survey.Deviation);
        Assert.Equal(1, survey.TypicalDeviation);
        Assert.True(survey.LooksRaw);
        Assert.False(SeriesSurvey.Of([[99, -1], [101, 1]], VoxelLoop.Serial).LooksRaw);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_loop_visits_each_item_once_and_passes_on_a_failure_as_it_was_thrown(int jobs)
    {
        var visits = new int[1000];
        var loop = new VoxelLoop(jobs);

        loop.Run(visits.Length, 7, tile => Array.ForEach([.. Enumerable.Range(tile.Start, tile.Count)], item => visits[item]++));

        Assert.All(visits, count => Assert.Equal(1, count));
        Assert.Throws<FormatException>(() => loop.Run(100, 1, tile => throw new FormatException()));
    }
}
