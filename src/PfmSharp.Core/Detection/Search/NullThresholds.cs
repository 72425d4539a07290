using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// The <see cref="JointSearch.Score"/> that a share α of empty voxels exceeds, found by running the very same search on simulated noise. It is set for each
/// estimated AR coefficient: given that estimate the true one hardly matters, so the rate holds for white and coloured voxels alike.
/// </summary>
internal static class NullThresholds
{
    /// <summary>At α = 0.05 and above, and more in proportion below. The rate over a run is then right to about 7 % of itself.</summary>
    private const int FullDraws = 4000, FewestDraws = 400;

    private const double UsualAlpha = 0.05;

    /// <summary>A search costs about the square of the scans. Beyond this many, draws are fewer, though never fewer than the voxels that they serve.</summary>
    private const double CheapScans = 400;

    /// <summary>A level's threshold comes from the nearest levels that together hold one in this many of the draws.</summary>
    private const int Windows = 4;

    private const int TileSize = 20;

    /// <summary>Gives the threshold for each <see cref="JointSearch.EmptyLevel"/>.</summary>
    public static double[] Simulate(DetectionProblem problem, EventPrior prior, NullSeries noise, int voxels, VoxelLoop loop)
    {
        (Design design, double alpha) = (problem.Design, problem.Settings.Alpha);
        double affordable = Math.Max(voxels, FullDraws * Math.Pow(CheapScans / design.Scans, 2));
        int count = (int)(Math.Clamp(affordable, FewestDraws, FullDraws) * Math.Max(1, UsualAlpha / alpha));
        var evidence = new double[count];
        var levels = new int[count];
        loop.Run(count, TileSize, () => Tuple.Create(problem.NewSearch(), new VoxelSeries(design), new double[design.Scans]), (worker, tile) =>
        {
            (JointSearch search, VoxelSeries series, double[] scratch) = worker;
            for (int draw = tile.Start; draw < tile.Start + tile.Count; draw++)
            {
                evidence[draw] = search.Score(search.Run(series, prior, noise.Fill(draw, series, scratch)));
                levels[draw] = search.EmptyLevel;
            }
        });

        Array.Sort(evidence, levels);
        var perLevel = new int[Design.Levels];
        foreach (int level in levels)
        {
            perLevel[level]++;
        }

        var thresholds = new double[Design.Levels];
        for (int level = 0; level < thresholds.Length; level++)
        {
            int reach = 0, inside = perLevel[level];
            while (inside * Windows < count)
            {
                reach++;
                inside += (level >= reach ? perLevel[level - reach] : 0) + (level + reach < perLevel.Length ? perLevel[level + reach] : 0);
            }

            int draw = count;
            for (int above = 0; above <= alpha * inside;)
            {
                above += Math.Abs(levels[--draw] - level) <= reach ? 1 : 0;
            }

            thresholds[level] = evidence[draw];
        }

        return thresholds;
    }
}
