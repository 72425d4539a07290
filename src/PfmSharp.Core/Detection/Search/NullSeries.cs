using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Simulated voxels without events: stationary AR(1) noise.</summary>
/// <param name="Levels">The levels of the AR grid that the series take in turn.</param>
/// <param name="Highest">The highest level that a search may estimate; null if it is told each series' own, as where the user gives them.</param>
/// <param name="Seed">With a series' number, fixes its values.</param>
internal sealed record NullSeries(int[] Levels, int? Highest, long Seed)
{
    /// <summary>A prime above the length of <see cref="Levels"/>, so that even the first few series take levels from all over it.</summary>
    private const long Stride = 7919;

    /// <summary>Fills the series of a given number, and tells how to search it.</summary>
    public ArChoice Fill(int number, VoxelSeries series, Span<double> scratch)
    {
        int level = Levels[number * Stride % Levels.Length];
        double phi = Design.PhiOf(level), fresh = Math.Sqrt(1 - (phi * phi));
        new SeededRandom(Seed, number).FillNormal(scratch);
        foreach ((int start, int end) in series.Design.Layout.Runs)
        {
            for (int t = start + 1; t < end; t++)
            {
                scratch[t] = (phi * scratch[t - 1]) + (fresh * scratch[t]);
            }
        }

        series.Set(scratch);
        return new ArChoice(Highest ?? level, IsKnown: Highest is null);
    }
}
