using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// The evidence that a share α of empty voxels exceeds, found by running the very same search on simulated noise. It is set for each
/// estimated AR coefficient: given that estimate the true one hardly matters, so the rate holds for white and coloured voxels alike.
/// </summary>
internal static class NullThresholds
{
    private const int FewestDraws = 4000;

    /// <summary>Draws above each threshold, at the least. The rate is then right to about a seventh of itself, or better.</summary>
    private const int Exceedances = 50;

    /// <summary>A level's threshold comes from the nearest levels that together hold one in this many of the draws.</summary>
    private const int Windows = 3;

    private const int TileSize = 50;

    /// <summary>Gives the threshold for each <see cref="JointSearch.EmptyLevel"/>.</summary>
    public static double[] Simulate(Func<JointSearch> newSearch, Design design, EventPrior prior, NullSeries noise, double alpha, VoxelLoop loop)
    {
        int count = Math.Max(FewestDraws, (int)(Windows * Exceedances / alpha));
        var evidence = new double[count];
        var levels = new int[count];
        loop.Run(count, TileSize, () => Tuple.Create(newSearch(), new VoxelSeries(design), new double[design.Scans]), (worker, tile) =>
        {
            (JointSearch search, VoxelSeries series, double[] scratch) = worker;
            for (int draw = tile.Start; draw < tile.Start + tile.Count; draw++)
            {
                evidence[draw] = search.Run(series, prior, noise.Fill(draw, series, scratch));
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
