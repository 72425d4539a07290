using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// The <see cref="JointSearch.Score"/> that a share α of empty voxels exceeds, found by running the very same search on simulated noise. It is set for each
/// estimated noise model: given that estimate the true one hardly matters, so the rate holds for white and coloured voxels alike.
/// </summary>
internal static class NullThresholds
{
    /// <summary>At α = 0.05 and above, and more in proportion below. The rate over a run is then right to about 7 % of itself.</summary>
    private const int FullDraws = 4000, FewestDraws = 400;

    private const double UsualAlpha = 0.05;

    /// <summary>Beyond this many scans draws are fewer, though never fewer than <see cref="DrawsPerVoxel"/> for each voxel that they serve.</summary>
    private const double CheapScans = 400, DrawsPerVoxel = 3;

    /// <summary>A level's threshold comes from the levels nearest in slowness that together hold one in this many of the draws.</summary>
    private const int Windows = 4;

    private const int TileSize = 20;

    /// <summary>Gives the threshold for each <see cref="JointSearch.EmptyLevel"/>.</summary>
    public static double[] Simulate(DetectionProblem problem, EventPrior prior, NullSeries noise, int voxels, VoxelLoop loop)
    {
        (Design design, double alpha) = (problem.Design, problem.Settings.Alpha);
        double affordable = Math.Max(DrawsPerVoxel * voxels, FullDraws * Math.Pow(CheapScans / design.Scans, 2));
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
        double[] slowness = design.Noise.Slowness;
        return Array.ConvertAll(slowness, own =>
            Threshold(evidence, levels, Array.ConvertAll(slowness, other => Math.Abs(other - own)), alpha / noise.Optimism));
    }

    // From the draws, in rising order, whose levels are at the least distances.
    private static double Threshold(double[] evidence, int[] levels, double[] distances, double alpha)
    {
        var counts = new int[distances.Length];
        foreach (int level in levels)
        {
            counts[level]++;
        }

        double[] sorted = [.. distances];
        Array.Sort(sorted, counts);
        int last = 0, inside = counts[0];
        while (last + 1 < sorted.Length && (inside * Windows < levels.Length || sorted[last + 1] == sorted[last]))
        {
            inside += counts[++last];
        }

        int draw = levels.Length;
        for (int above = 0; above <= alpha * inside;)
        {
            above += distances[levels[--draw]] <= sorted[last] ? 1 : 0;
        }

        return evidence[draw];
    }
}
