using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Networks;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Moments;

/// <summary>The tests of moments and of their number, on noise that is correlated in time and between series.</summary>
public sealed class MomentNullTests
{
    private const int Scans = 120, SeriesCount = 8, Runs = 200;

    private static readonly Shape[] Shapes = Shape.Family([.. Enumerable.Range(0, 14).Select(scan => ResponseShape.Canonical.At(2 * scan))], 0, 2, Scans);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_family_wise_error_is_that_which_was_asked_for(bool censors)
    {
        int withMoments = Enumerable.Range(0, Runs).Count(seed => Find(seed, censors, fwe: 0.1).Moments.Length > 0);

        // 20 are expected, with an s.d. of 4.2.
        Assert.InRange(withMoments, 8, 30);
    }

    [Fact]
    public void A_study_of_noise_has_no_more_moments_than_its_surrogates()
    {
        MomentSet[] study = [.. Enumerable.Range(0, 60).Select(seed => Find(seed, censors: false, fwe: 1))];
        var chance = new ChanceCount();
        Array.ForEach(study, run => chance.Add(run.SurrogateCounts));

        Assert.InRange(chance.AtLeast(study.Sum(run => run.Moments.Length)), 0.1, 1);
    }

    [Fact]
    public void The_chance_of_a_count_is_that_of_the_sum_over_runs()
    {
        var chance = new ChanceCount();
        chance.Add([90, 10]);
        chance.Add([50, 30, 20]);

        Assert.Equal(0.8, chance.Mean, 1e-12);
        Assert.Equal(0.2 + (0.1 * 0.3), chance.AtLeast(2), 1e-12);
    }

    private static MomentSet Find(int seed, bool censors, double fwe)
    {
        var random = new SeededRandom(seed);
        double[] Slow()
        {
            double value = random.NextNormal();
            return [.. Enumerable.Range(0, Scans).Select(_ => value = (0.6 * value) + (0.8 * random.NextNormal()))];
        }

        var layout = new ScanLayout(Scans, [0], [.. Enumerable.Range(0, Scans).Select(scan => !censors || scan % 23 is < 10 or > 12)]);
        var design = new Design(layout, new Response([ResponseShape.Canonical.Sample(2)]), layout.Drifts(2));
        double[] shared = Slow();
        double[][] series = [.. Enumerable.Range(0, SeriesCount).Select(_ => Slow().Zip(shared, (own, all) => own + all).ToArray())];
        Array.ForEach(series, one => design.RemoveNuisance(one));
        var run = new CleanRun(design, 2, SeriesCount, () => voxel => series[voxel], VoxelLoop.Serial);
        return MomentFinder.Find(run, Shapes, null, 1, new MomentSettings(fwe, Surrogates: 39) { Seed = seed }, VoxelLoop.Serial);
    }
}
